// A copy of a column's values, of any type, in one or two words each.
#pragma once

#include "tables/dictionary.hpp"
#include "tables/types.hpp"

namespace restless {

// `low` has a number, a float's bits as a double, a word's code, or where a list starts. `high` has the upper half of
// a value of 128 bits, or a list's length.
class Cells {
  public:
    size_t size = 0, n_nulls = 0;
    Buffer<int64_t> low, high;
    vector<Cells> children;

    explicit Cells(const Type &type) : children(type.children.begin(), type.children.end()) {}
    bool is_null(size_t row) const { return row < nulls_.size() && nulls_[row]; }

    size_t n_bytes() const {
        size_t total = 8 * (low.size() + high.size());
        for (const Cells &child : children) total += child.n_bytes();
        return total;
    }

    // The vector is flat.
    void read(const Type &type, duckdb_vector values, size_t first, size_t count, Dictionary &words) {
        bool has_values = type.kind != Kind::null && type.kind != Kind::unsupported;
        const uint64_t *validity = has_values ? duckdb_vector_get_validity(values) : nullptr;
        for (size_t row = first, stop = first + count; row < stop;) {
            size_t end = !has_values ? row : validity ? row : stop;
            while (has_values && end < stop && is_valid(validity, end)) end++;
            if (end == row) add_null(type), end++;
            else read_valid(type, values, row, end - row, words);
            row = end;
        }
    }

    void copy(const Type &type, const Cells &from, const Dictionary &its_words, size_t row, Dictionary &words) {
        if (from.is_null(row)) return add_null(type);
        if (type.kind == Kind::structure) {
            for (size_t i = 0; i < children.size(); i++)
                children[i].copy(type.children[i], from.children[i], its_words, row, words);
        } else if (type.is_nested()) {
            *low.grow(1) = children[0].size, *high.grow(1) = from.high[row];
            for (int64_t i = 0; i < from.high[row]; i++)
                children[0].copy(type.children[0], from.children[0], its_words, from.low[row] + i, words);
        } else {
            *low.grow(1) = type.is_in_dictionary() ? words.code_of(its_words[from.low[row]]) : from.low[row];
            if (type.bits == 128) *high.grow(1) = from.high[row];
        }
        size++;
    }

  private:
    void add_null(const Type &type) {
        nulls_.resize(++size), nulls_.back() = true, n_nulls++;
        if (type.kind == Kind::structure) {
            for (size_t i = 0; i < children.size(); i++) children[i].add_null(type.children[i]);
            return;
        }
        *low.grow(1) = 0;
        if (type.bits == 128 || type.is_nested()) *high.grow(1) = 0;
    }

    template <class Signed> void widen(const Type &type, duckdb_vector values, size_t first, size_t count) {
        if (type.is_signed) std::copy_n(data_of<Signed>(values) + first, count, low.grow(count));
        else std::copy_n(data_of<std::make_unsigned_t<Signed>>(values) + first, count, low.grow(count));
    }

    static string uuid_text(duckdb_hugeint uuid) {
        u128 bits = u128(uint64_t(uuid.upper) ^ uint64_t(1) << 63) << 64 | uuid.lower;
        string text(36, '-');
        for (int place = 36; place--;)
            if (place != 8 && place != 13 && place != 18 && place != 23)
                text[place] = "0123456789abcdef"[bits & 15], bits >>= 4;
        return text;
    }

    void read_valid(const Type &type, duckdb_vector values, size_t first, size_t count, Dictionary &words) {
        if (type.kind == Kind::structure) {
            for (size_t i = 0; i < children.size(); i++)
                children[i].read(type.children[i], duckdb_struct_vector_get_child(values, i), first, count, words);
        } else if (type.is_nested()) {
            bool is_array = type.kind == Kind::array;
            duckdb_vector items =
                is_array ? duckdb_array_vector_get_child(values) : duckdb_list_vector_get_child(values);
            for (size_t row = first; row < first + count; row++) {
                auto list = is_array ? duckdb_list_entry{row * type.length, type.length}
                                     : data_of<duckdb_list_entry>(values)[row];
                *low.grow(1) = children[0].size, *high.grow(1) = list.length;
                children[0].read(type.children[0], items, list.offset, list.length, words);
            }
        } else if (type.kind == Kind::uuid) {
            const duckdb_hugeint *uuids = data_of<duckdb_hugeint>(values) + first;
            for (size_t i = 0; i < count; i++) *low.grow(1) = words.code_of(uuid_text(uuids[i]));
        } else if (type.is_in_dictionary()) {
            const duckdb_string_t *texts = data_of<duckdb_string_t>(values) + first;
            words.encode(count, [=](size_t i) { return view_of(texts[i]); }, low.grow(count));
        } else if (type.bits == 128) {
            const duckdb_hugeint *halves = data_of<duckdb_hugeint>(values) + first;
            for (size_t i = 0; i < count; i++) *low.grow(1) = halves[i].lower, *high.grow(1) = halves[i].upper;
        } else if (type.kind == Kind::floating && type.bits == 32) {
            std::copy_n(data_of<float>(values) + first, count, reinterpret_cast<double *>(low.grow(count)));
        } else {
            auto read_numbers = type.bits == 8    ? &Cells::widen<int8_t>
                                : type.bits == 16 ? &Cells::widen<int16_t>
                                : type.bits == 32 ? &Cells::widen<int32_t>
                                                  : &Cells::widen<int64_t>;
            (this->*read_numbers)(type, values, first, count);
        }
        size += count;
    }

    vector<bool> nulls_;  // as far as the last
};

}  // namespace restless
