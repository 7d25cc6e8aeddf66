// DuckDB's stable C API, with objects that destroy themselves and callbacks that may throw.
#pragma once

#include <duckdb_extension.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

DUCKDB_EXTENSION_EXTERN

using std::shared_ptr;
using std::string;
using std::string_view;
using std::vector;

template <class Handle> class Owned {
  public:
    Owned(Handle handle, void (*destroy)(Handle *)) : handle_(handle), destroy_(destroy) {}
    Owned(Owned &&other) noexcept : handle_(std::exchange(other.handle_, nullptr)), destroy_(other.destroy_) {}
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

// A null is zero.
template <class T> T value_at(duckdb_vector values, size_t row) {
    return is_valid(duckdb_vector_get_validity(values), row) ? data_of<T>(values)[row] : T();
}

inline string_view view_of(const duckdb_string_t &text) {
    uint32_t length = text.value.inlined.length;
    return {length <= sizeof text.value.inlined.inlined ? text.value.inlined.inlined : text.value.pointer.ptr, length};
}

// Makes room for so many more items, and says where they start.
inline size_t grow_list(duckdb_vector lists, size_t count) {
    size_t size = duckdb_list_vector_get_size(lists);
    if (duckdb_list_vector_reserve(lists, size + count) != DuckDBSuccess ||
        duckdb_list_vector_set_size(lists, size + count) != DuckDBSuccess)
        throw std::bad_alloc();
    return size;
}

// What went wrong between the two processes. The tag names the class that `rp.register` turns it into.
inline std::runtime_error failure(const string &message, const char *kind = "RestlessError") {
    return std::runtime_error(message + " [restless " + kind + "]");
}

inline void require(bool holds, const char *rule) {
    if (!holds) throw std::logic_error(rule);
}

template <class Info, class Work> void guarded(void (*set_error)(Info, const char *), Info info, Work work) noexcept {
    try {
        work();
    } catch (const std::runtime_error &error) {
        set_error(info, error.what());
    } catch (const std::bad_alloc &) {
        set_error(info, "the extension ran out of memory; hand it smaller tables [restless LimitError]");
    } catch (const std::exception &error) {
        char message[400];
        std::snprintf(message, sizeof message,
                      "the extension's own functions are only for its macros (%s); if a macro gave this, report it",
                      error.what());
        set_error(info, message);
    }
}

template <class T> void destroy(void *thing) { delete static_cast<T *>(thing); }

inline string function_name(const string &name) { return "_restless_route_" + name; }

inline void check_registered(duckdb_state state, const string &name) {
    if (state != DuckDBSuccess)
        throw failure("the function " + name + " cannot be added; open the database anew, and load the extension once");
}

struct Arguments {
    duckdb_data_chunk chunk;
    size_t size = duckdb_data_chunk_get_size(chunk);

    duckdb_vector operator[](size_t place) const { return duckdb_data_chunk_get_vector(chunk, place); }
};

using ScalarBody = std::function<void(const Arguments &, duckdb_vector)>;

// None is declared volatile, which would make a correlated subquery repeat the work for each outer row.
inline void add_scalar(duckdb_connection connection, const string &name, const vector<duckdb_type> &parameters,
                       duckdb_logical_type result, ScalarBody body) {
    Owned<duckdb_scalar_function> function(duckdb_create_scalar_function(), duckdb_destroy_scalar_function);
    duckdb_scalar_function_set_name(function, function_name(name).c_str());
    for (duckdb_type parameter : parameters) duckdb_scalar_function_add_parameter(function, logical(parameter));
    duckdb_scalar_function_set_return_type(function, result);
    duckdb_scalar_function_set_special_handling(function);
    duckdb_scalar_function_set_extra_info(function, new ScalarBody(std::move(body)), destroy<ScalarBody>);
    duckdb_scalar_function_set_function(
        function, [](duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
            auto &call = *static_cast<ScalarBody *>(duckdb_scalar_function_get_extra_info(info));
            if (Arguments arguments{input}; arguments.size)
                guarded(duckdb_scalar_function_set_error, info, [&] { call(arguments, output); });
        });
    check_registered(duckdb_register_scalar_function(connection, function), name);
}
