// Columns as the worker reads them, in restless_polars/_sql/wire.py: a record for each, and then the small buffers.
#pragma once

#include "columns.hpp"

class Message {
  public:
    Store store;
    vector<int> files{store.file()};

    // It is sealed, and followed by its children.
    void add(const Column &column) {
        const Type &type = column.type;
        bool is_enum = type.id == DUCKDB_TYPE_ENUM;
        records_.insert(records_.end(), {uint64_t(type.id), column.length, type.width, type.size, type.scale,
                                         column.children.size() + is_enum});
        add_small(type.name);
        for (const Buffer *buffer : {&column.data, &column.text, &column.nulls}) add(*buffer);
        for (const Column &child : column.children) add(child);
        if (is_enum) add_members(type);
    }

    void add(duckdb_vector values, size_t first, size_t count, const string &name = "") {
        Type type(values, name);
        Column column(type, store);
        column.add(values, first, count), column.seal(), add(column);
    }

    void add(const vector<uint64_t> &numbers) {
        Type type("", duckdb_create_logical_type(DUCKDB_TYPE_UBIGINT));
        Column column(type, store);
        column.data.add(numbers.data(), column.length = numbers.size()), column.seal(), add(column);
    }

    // Gives the size of the records, and of all.
    std::pair<uint64_t, uint64_t> write() {
        string_view records(reinterpret_cast<const char *>(records_.data()), records_.size() * sizeof(uint64_t));
        store.write(0, records), store.write(records.size(), small_buffers_);
        return {records.size(), records.size() + small_buffers_.size()};
    }

  private:
    void add_small(string_view bytes) {
        records_.insert(records_.end(), {0, small_buffers_.size(), bytes.size()});
        small_buffers_ += bytes;
    }

    void add(const Buffer &buffer) {
        if (!buffer.region) return add_small(buffer.tail);
        size_t place = std::find(files.begin(), files.end(), buffer.store.file()) - files.begin();
        if (place == files.size()) files.push_back(buffer.store.file());
        records_.insert(records_.end(), {place + 1, buffer.region, buffer.size()});
    }

    void add_members(const Type &enumeration) {
        Type type("", duckdb_create_logical_type(DUCKDB_TYPE_VARCHAR));
        Column members(type, store);
        for (idx_t i = 0, n = duckdb_enum_dictionary_size(enumeration.logical); i < n; i++)
            members.add_word(taken(duckdb_enum_dictionary_value(enumeration.logical, i)));
        members.seal(), add(members);
    }

    vector<uint64_t> records_;
    string small_buffers_;
};
