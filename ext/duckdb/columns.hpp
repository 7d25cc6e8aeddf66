// Vectors of any type, copied end to end.
#pragma once

#include "buffers.hpp"
#include "dictionary.hpp"
#include "types.hpp"

class Column {
  public:
    const Type &type;
    size_t length = 0;
    Buffer data;  // the values, or for text and lists where each starts, and the last ends
    Buffer text;
    Buffer nulls;  // a byte for each row up to the last that is null
    vector<Column> children;

    Column(const Type &type, Store &store) : type(type), data(store), text(store), nulls(store) {
        for (const Type &child : type.children) children.emplace_back(child, store);
        for (Column &child : children)
            if (child.type.layout == Layout::codes) child.keeper_ = &children[child.type.size];
        if (type.layout == Layout::text || type.layout == Layout::list) data.add_number(0);
    }

    void add(duckdb_vector values, size_t first, size_t count) {
        const uint64_t *validity = duckdb_vector_get_validity(values);
        auto word = [&, words = data_of<char>(values)](size_t i) -> string_view {
            bool is_text = type.layout == Layout::text || type.children[0].layout == Layout::text;
            if (!is_text) return {words + (first + i) * sizeof(duckdb_hugeint), sizeof(duckdb_hugeint)};
            return is_valid(validity, first + i) ? view_of(reinterpret_cast<duckdb_string_t *>(words)[first + i]) : "";
        };
        for (size_t i = 0; validity && type.layout != Layout::none && i < count; i++)
            if (!is_valid(validity, first + i)) note_nulls(length + i, "\1");
        switch (type.layout) {
        case Layout::none: break;
        case Layout::fixed: data.add(data_of<char>(values) + first * type.width, count * type.width); break;
        case Layout::codes: add_codes(count, word); break;
        case Layout::text:
            for (size_t i = 0; i < count; i++) text.add(word(i)), data.add_number(text.size());
            break;
        case Layout::list:
            for (size_t row = first; row < first + count; row++) {
                auto items = value_at<duckdb_list_entry>(values, row);
                children[0].add(duckdb_list_vector_get_child(values), items.offset, items.length);
                data.add_number(children[0].length);
            }
            break;
        case Layout::array:
            children[0].add(duckdb_array_vector_get_child(values), first * type.size, count * type.size);
            break;
        case Layout::fields:
            for (size_t i = 0; i < children.size(); i++)
                children[i].add(duckdb_struct_vector_get_child(values, i), first, count);
        }
        length += count;
    }

    // The other is sealed, and has the same type.
    void add(const Column &other) {
        vector<char> others_nulls = other.nulls.contents<char>();
        if (!others_nulls.empty()) note_nulls(length, {others_nulls.data(), others_nulls.size()});
        length += other.length;
        if (type.layout == Layout::codes) return add_recoded(other);
        if (type.layout == Layout::text || type.layout == Layout::list) {
            size_t shift = type.layout == Layout::text ? text.size() : children[0].length;
            vector<uint64_t> starts = other.data.contents<uint64_t>();
            for (size_t i = 1; i < starts.size(); i++) data.add_number(starts[i] + shift);
        }
        vector<char> bytes = (type.layout == Layout::fixed ? other.data : other.text).contents<char>();
        (type.layout == Layout::fixed ? data : text).add(bytes.data(), bytes.size());
        for (size_t i = 0; i < children.size(); i++) children[i].add(other.children[i]);
    }

    void add_word(string_view word) {
        if (type.layout == Layout::text) text.add(word), data.add_number(text.size());
        else data.add(word);
        length++;
    }

    // It takes no more after this.
    void seal() {
        words_.each_word([&](string_view word, size_t) { children[0].add_word(word); });
        Dictionary spent = std::exchange(words_, {});
        for (Buffer *buffer : {&data, &text, &nulls}) buffer->flush();
        for (Column &child : children) child.seal();
    }

  private:
    void note_nulls(size_t row, string_view flags) {
        if (row > nulls.size()) nulls.add(string(row - nulls.size(), 0));
        nulls.add(flags);
    }

    template <class Word> void add_codes(size_t count, Word word) {
        vector<uint32_t> codes(count);
        keeper_->words_.encode(count, word, codes.data());
        data.add(codes.data(), count);
    }

    void add_recoded(const Column &other) {
        const Column &words = other.keeper_->children[0];
        bool is_text = words.type.layout == Layout::text;
        vector<char> bytes = (is_text ? words.text : words.data).contents<char>();
        vector<uint64_t> starts = words.data.contents<uint64_t>();
        vector<uint32_t> codes = other.data.contents<uint32_t>();
        add_codes(codes.size(), [&](size_t i) -> string_view {
            if (!is_text) return {bytes.data() + codes[i] * words.type.width, words.type.width};
            return {bytes.data() + starts[codes[i]], starts[codes[i] + 1] - starts[codes[i]]};
        });
    }

    Column *keeper_ = nullptr;  // of the words that its codes stand for
    Dictionary words_;
};
