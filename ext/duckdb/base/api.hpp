// The two interfaces that the extension stands between: DuckDB's stable C API, and the kernel's header.
#pragma once

#include <duckdb_extension.h>
#include <restless.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

DUCKDB_EXTENSION_EXTERN

namespace restless {

using i128 = __int128;
using u128 = unsigned __int128;
using std::optional;
using std::shared_ptr;
using std::string;
using std::string_view;
using std::vector;
using Names = vector<string>;

// One of DuckDB's objects, destroyed with its scope.
template <class Handle> class Owned {
  public:
    Owned(Handle handle, void (*destroy)(Handle *)) : handle_(handle), destroy_(destroy) {}
    Owned(Owned &&other) noexcept : handle_(other.handle_), destroy_(other.destroy_) { other.handle_ = nullptr; }
    ~Owned() {
        if (handle_) destroy_(&handle_);
    }
    operator Handle() const { return handle_; }
    Handle *place() { return &handle_; }

  private:
    Handle handle_;
    void (*destroy_)(Handle *);
};

using LogicalType = Owned<duckdb_logical_type>;

inline LogicalType owned(duckdb_logical_type type) { return {type, duckdb_destroy_logical_type}; }
inline LogicalType logical(duckdb_type id) { return owned(duckdb_create_logical_type(id)); }

inline string taken(char *text) {
    std::unique_ptr<char, void (*)(void *)> held(text, duckdb_free);
    return text ? text : "";
}

template <class T> T *data_of(duckdb_vector values) { return static_cast<T *>(duckdb_vector_get_data(values)); }
inline bool is_valid(const uint64_t *validity, size_t row) { return !validity || validity[row / 64] >> row % 64 & 1; }
inline bool is_valid(duckdb_vector values, size_t row) { return is_valid(duckdb_vector_get_validity(values), row); }

inline string_view view_of(const duckdb_string_t &text) {
    uint32_t length = text.value.inlined.length;
    return {length <= sizeof text.value.inlined.inlined ? text.value.inlined.inlined : text.value.pointer.ptr, length};
}

inline void write_text(duckdb_vector values, size_t row, string_view text) {
    duckdb_vector_assign_string_element_len(values, row, text.empty() ? "" : text.data(), text.size());
}

template <class Items, class Item> bool has(const Items &items, const Item &item) {
    return std::find(items.begin(), items.end(), item) != items.end();
}

template <class Values> auto data_or_null(const Values &values) { return values.empty() ? nullptr : values.data(); }

}  // namespace restless
