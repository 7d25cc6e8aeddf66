// Writes results in the fixed types that the functions return. The macros cast them to the input's types.
#pragma once

#include "sql/jobs.hpp"

namespace restless {

inline LogicalType struct_type(const Names &names, const vector<LogicalType> &types) {
    vector<duckdb_logical_type> handles(types.begin(), types.end());
    vector<const char *> texts;
    for (const string &name : names) texts.push_back(name.c_str());
    return owned(duckdb_create_struct_type(handles.data(), texts.data(), names.size()));
}

inline LogicalType list_type(const LogicalType &item) { return owned(duckdb_create_list_type(item)); }

inline LogicalType type_of_kind(const string &kind) {
    if (kind == "ids") return list_type(type_of_kind("carrier"));
    if (kind != "carrier")
        return logical(kind == "count"    ? DUCKDB_TYPE_UINTEGER
                       : kind == "number" ? DUCKDB_TYPE_DOUBLE
                       : kind == "flag"   ? DUCKDB_TYPE_BOOLEAN
                       : kind == "text"   ? DUCKDB_TYPE_VARCHAR
                                          : DUCKDB_TYPE_BIGINT);
    vector<LogicalType> parts;
    for (duckdb_type id : {DUCKDB_TYPE_BIGINT, DUCKDB_TYPE_VARCHAR}) parts.push_back(logical(id));
    return struct_type({"whole", "text"}, parts);
}

inline LogicalType hits_type(const VerbDeclaration &verb) {
    Names names;
    vector<LogicalType> types;
    for (const ColumnDeclaration &column : verb.columns)
        names.push_back(column.name), types.push_back(type_of_kind(column.kind));
    return list_type(struct_type(names, types));
}

class Nulls {
  public:
    explicit Nulls(duckdb_vector values) {
        duckdb_vector_ensure_validity_writable(values);
        validity_ = duckdb_vector_get_validity(values);
    }

    // All are null to begin with.
    Nulls(duckdb_vector values, size_t first, size_t count) : Nulls(values) {
        for (size_t row = first, stop = first + count; row < stop;) {
            if (row % 64 || row + 64 > stop) validity_[row / 64] &= ~(uint64_t(1) << row % 64), row++;
            else validity_[row / 64] = 0, row += 64;
        }
    }

    void fill(size_t row) { validity_[row / 64] |= uint64_t(1) << row % 64; }

  private:
    uint64_t *validity_;
};

// Whole numbers are quick, so they carry all that fits in one. Text carries the rest exactly.
class CarrierWriter {
  public:
    CarrierWriter(duckdb_vector carriers, size_t first, size_t count)
        : texts_(duckdb_struct_vector_get_child(carriers, 1)),
          wholes_(data_of<int64_t>(duckdb_struct_vector_get_child(carriers, 0))),
          whole_nulls_(duckdb_struct_vector_get_child(carriers, 0), first, count), text_nulls_(texts_, first, count),
          first_(first), count_(count) {}

    void write(const Result &result, const Values &values, size_t first_number) {
        const Edges &edges = result.network->edges;
        const Type &time = values.meaning == Meaning::departure ? edges.departure_type : edges.arrival_type;
        i128 factor = edges.clock.factor(time);
        bool has_nulls = !values.is_null.empty() && values.starts.empty();
        for (size_t i = 0; i < count_; i++) {
            if (has_nulls && values.is_null[first_number + i]) continue;
            int64_t number = values.numbers[first_number + i];
            row_ = first_ + i;
            if (values.meaning == Meaning::id) write_id(edges.ids, number);
            else if (values.meaning == Meaning::plain) whole(number);
            else if (values.meaning == Meaning::key) text(sql_text(*result.keys, number));
            else if (values.meaning == Meaning::cost) write_cost(edges, number);
            else if (edges.clock.is_float) text(float_text(restless_time_of(number)));
            else if (!edges.is_static) write_time(time, edges.clock.ticks(number, factor));
        }
    }

  private:
    void whole(int64_t number) { wholes_[row_] = number, whole_nulls_.fill(row_); }
    void text(string_view words) { write_text(texts_, row_, words), text_nulls_.fill(row_); }

    void write_id(const Ids &ids, uint32_t number) {
        if (ids.type.is_string()) text(ids.word(number));
        else if (optional<int64_t> id = ids.whole(number)) whole(*id);
        else text(ids.sql_text(number));
    }

    // Temporal types go in microseconds, but for TIMESTAMP_NS.
    void write_time(const Type &type, i128 ticks) {
        i128 carried = type.nanoseconds > 1 ? ticks * (type.nanoseconds / 1'000) : ticks;
        bool needs_text = type.scale || type.kind == Kind::time || (type.nanoseconds == 1 && !type.zone.empty());
        if (needs_text || !fits_64_bits(carried)) text(time_text(type, ticks));
        else whole(carried);
    }

    void write_cost(const Edges &edges, int64_t bits) {
        const Clock &clock = edges.clock;
        if (clock.is_float) return text(float_text(restless_time_of(bits)));
        i128 units = uint64_t(bits) * clock.stride;
        bool is_temporal = edges.departure_type.is_temporal();
        i128 carried = is_temporal ? units * clock.nanoseconds / 1'000 : units;
        if (fits_64_bits(carried) && !clock.scale) return whole(carried);
        if (edges.departure_type.is_wide() || edges.arrival_type.is_wide())
            return text(Exact{units, clock.scale}.text());
        past_limit("a cost of ", Big(carried).text(), " does not fit in ",
                   is_temporal ? "Duration(time_unit='us')" : "Int64", "; cast the times to Int128");
    }

    duckdb_vector texts_;
    int64_t *wholes_;
    Nulls whole_nulls_, text_nulls_;
    size_t first_, count_, row_ = 0;
};

// Makes room for so many more items, and says where they start.
inline size_t grow_list(duckdb_vector lists, size_t count) {
    size_t size = duckdb_list_vector_get_size(lists);
    if (duckdb_list_vector_reserve(lists, size + count) != DuckDBSuccess ||
        duckdb_list_vector_set_size(lists, size + count) != DuckDBSuccess)
        throw std::bad_alloc();
    return size;
}

inline void write_lists(duckdb_vector lists, size_t first_row, const Slice &slice, const Values *values) {
    Nulls nulls(lists, first_row, slice.count);
    duckdb_list_entry *entries = data_of<duckdb_list_entry>(lists) + first_row;
    std::fill_n(entries, slice.count, duckdb_list_entry{0, 0});
    if (!values) return;
    const size_t *starts = &values->starts[slice.first];
    size_t count = starts[slice.count] - starts[0], first = grow_list(lists, count);
    for (size_t i = 0; i < slice.count; i++)
        if (!values->is_null[slice.first + i])
            nulls.fill(first_row + i), entries[i] = {first + starts[i] - starts[0], starts[i + 1] - starts[i]};
    CarrierWriter(duckdb_list_vector_get_child(lists), first, count).write(*slice.result, *values, starts[0]);
}

inline void write_plain(duckdb_vector column, const string &kind, size_t first_row, const Slice &slice,
                        const Values *values) {
    const Result &result = *slice.result;
    Nulls nulls(column, first_row, slice.count);
    void *data = duckdb_vector_get_data(column);
    auto each = [&](auto write) {
        for (size_t i = 0; values && i < slice.count; i++)
            if (values->is_null.empty() || !values->is_null[slice.first + i])
                nulls.fill(first_row + i), write(first_row + i, values->numbers[slice.first + i]);
    };
    bool is_edge = values && values->meaning == Meaning::edge;
    if (kind == "count") each([&](size_t row, int64_t number) { static_cast<uint32_t *>(data)[row] = number; });
    else if (kind == "flag") each([&](size_t row, int64_t number) { static_cast<bool *>(data)[row] = number; });
    else if (kind == "number")
        each([&](size_t row, int64_t key) { static_cast<double *>(data)[row] = restless_time_of(key); });
    else if (kind == "text")
        each([&](size_t row, int64_t number) {
            write_text(column, row, is_edge ? sql_struct(*result.edge_columns, number) : result.texts[number]);
        });
    else
        each([&](size_t row, int64_t number) {
            static_cast<int64_t *>(data)[row] =
                is_edge ? result.network->edges.table.rows->position_of(number) + 1 : number;
        });
}

inline void write_hits(duckdb_vector hits, const VerbDeclaration &verb, const vector<Slice> &slices) {
    size_t n_rows = 0;
    for (const Slice &slice : slices) n_rows += slice.count;
    size_t row = grow_list(hits, n_rows);
    for (const Slice &slice : slices) {
        for (size_t i = 0; i < verb.columns.size(); i++) {
            const auto &[name, kind] = verb.columns[i];
            duckdb_vector column = duckdb_struct_vector_get_child(duckdb_list_vector_get_child(hits), i);
            auto found = slice.result->columns.find(name);
            const Values *values = found == slice.result->columns.end() ? nullptr : &found->second;
            if (kind == "ids") write_lists(column, row, slice, values);
            else if (kind != "carrier") write_plain(column, kind, row, slice, values);
            else if (CarrierWriter writer(column, row, slice.count); values)
                writer.write(*slice.result, *values, slice.first);
        }
        row += slice.count;
    }
}

}  // namespace restless
