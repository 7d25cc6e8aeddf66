// Rows as the worker sends them, in restless_polars/_sql/replies.py: Arrow's buffers, each after its size.
#pragma once

#include "types.hpp"

template <class T> struct Span {
    const T *values;
    size_t size;

    T operator[](size_t place) const { return *slice(place, 1); }
    const T *slice(size_t first, size_t count) const {
        require(first <= size && count <= size - first, "a frame has all its values");
        return values + first;
    }
};

class FrameReader {
  public:
    explicit FrameReader(string_view bytes) : rest_(bytes) {}

    template <class T> Span<T> next() {
        Span<char> rest{rest_.data(), rest_.size()};
        uint64_t size = *reinterpret_cast<const uint64_t *>(rest.slice(0, sizeof size));
        const char *bytes = rest.slice(sizeof size, size);
        rest_.remove_prefix(std::min(sizeof size + size + -size % sizeof size, rest_.size()));
        return {reinterpret_cast<const T *>(bytes), size / sizeof(T)};
    }

  private:
    string_view rest_;
};

// Some rows of a frame. The reader is at the first field.
struct Slice {
    shared_ptr<const void> frame;
    FrameReader fields;
    size_t first, count;
};

inline bool bit_at(Span<uint8_t> bits, size_t place) { return bits[place / 8] >> place % 8 & 1; }

inline void write_nulls(duckdb_vector values, const Type &type, size_t row, size_t count) {
    if (type.layout == Layout::list) std::fill_n(data_of<duckdb_list_entry>(values) + row, count, duckdb_list_entry{});
    duckdb_vector_ensure_validity_writable(values);
    uint64_t *validity = duckdb_vector_get_validity(values);
    for (size_t stop = row + count; row < stop;) {
        if (row % 64 || row + 64 > stop) validity[row / 64] &= ~(uint64_t(1) << row % 64), row++;
        else validity[row / 64] = 0, row += 64;
    }
}

// Writes an array's values from `first` on, at `row`.
inline void write_values(duckdb_vector values, const Type &type, size_t row, FrameReader &reader, size_t first,
                         size_t count) {
    auto validity = reader.next<uint8_t>();
    if (type.id == DUCKDB_TYPE_BOOLEAN) {
        auto bits = reader.next<uint8_t>();
        for (size_t i = 0; i < count; i++) data_of<bool>(values)[row + i] = bit_at(bits, first + i);
    } else if (type.layout == Layout::fixed) {
        const char *bytes = reader.next<char>().slice(first * type.width, count * type.width);
        std::copy_n(bytes, count * type.width, data_of<char>(values) + row * type.width);
    } else if (const uint64_t *starts = reader.next<uint64_t>().slice(first, count + 1); type.layout == Layout::text) {
        auto text = reader.next<char>();
        for (size_t i = 0; i < count; i++) {
            size_t size = starts[i + 1] - starts[i];
            duckdb_vector_assign_string_element_len(values, row + i, text.slice(starts[i], size), size);
        }
    } else {
        require(std::is_sorted(starts, starts + count + 1), "a frame's lists are in order");
        size_t n_items = starts[count] - starts[0], item = grow_list(values, n_items);
        for (size_t i = 0; i < count; i++)
            data_of<duckdb_list_entry>(values)[row + i] = {item + starts[i] - starts[0], starts[i + 1] - starts[i]};
        write_values(duckdb_list_vector_get_child(values), type.children[0], item, reader, starts[0], n_items);
    }
    for (size_t i = 0; validity.size && i < count; i++)
        if (!bit_at(validity, first + i)) write_nulls(values, type, row + i, 1);
}

// `hits` is a vector of lists of structs, whose fields have plain types or are lists of those.
inline void write_hits(duckdb_vector hits, const Type &hit, const vector<Slice> &slices, size_t n_rows) {
    size_t row = grow_list(hits, n_rows);
    for (Slice slice : slices) {
        for (size_t i = 0; i < hit.children.size(); i++) {
            duckdb_vector values = duckdb_struct_vector_get_child(duckdb_list_vector_get_child(hits), i);
            bool is_there = slice.fields.next<uint64_t>()[0];
            if (is_there) write_values(values, hit.children[i], row, slice.fields, slice.first, slice.count);
            else write_nulls(values, hit.children[i], row, slice.count);
        }
        row += slice.count;
    }
}
