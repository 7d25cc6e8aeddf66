// DuckDB's callbacks, as functions that may throw.
#pragma once

#include "sql/carriers.hpp"
#include "sql/owners.hpp"

namespace restless {

template <class Info, class Work> void guarded(void (*set_error)(Info, const char *), Info info, Work work) noexcept {
    try {
        work();
    } catch (const Error &error) {
        set_error(info, error.what());
    } catch (const std::bad_alloc &) {
        set_error(info, "the work ran out of memory; use fewer edges, or ask for less [restless LimitError]");
    } catch (const std::exception &error) {
        char message[400];
        std::snprintf(message, sizeof message,
                      "the extension's own functions are only for its macros (%s); if a macro gave this, report it",
                      error.what());
        set_error(info, message);
    }
}

template <class T> void destroy(void *thing) { delete static_cast<T *>(thing); }

inline void check_registered(duckdb_state state, const string &name) {
    if (state != DuckDBSuccess)
        refuse("the function ", name, " cannot be added; open the database anew, and load the extension once");
}

struct Arguments {
    duckdb_data_chunk chunk;
    size_t size = duckdb_data_chunk_get_size(chunk);

    duckdb_vector operator[](size_t place) const { return duckdb_data_chunk_get_vector(chunk, place); }
    template <class T> T at(size_t place, size_t row) const {
        return is_valid((*this)[place], row) ? data_of<T>((*this)[place])[row] : T();
    }
    string text(size_t place, size_t row) const { return string(view_of(at<duckdb_string_t>(place, row))); }
};

using ScalarBody = std::function<void(const Arguments &, duckdb_vector)>;

// None is declared volatile, which would make a correlated subquery repeat the work for each outer row.
inline void add_scalar(duckdb_connection connection, const string &name, const vector<duckdb_type> &parameters,
                       const LogicalType &result, ScalarBody body) {
    Owned<duckdb_scalar_function> function(duckdb_create_scalar_function(), duckdb_destroy_scalar_function);
    duckdb_scalar_function_set_name(function, (PREFIX + name).c_str());
    for (duckdb_type parameter : parameters) duckdb_scalar_function_add_parameter(function, logical(parameter));
    duckdb_scalar_function_set_return_type(function, result);
    duckdb_scalar_function_set_special_handling(function);
    duckdb_scalar_function_set_extra_info(function, new ScalarBody(std::move(body)), destroy<ScalarBody>);
    duckdb_scalar_function_set_function(function, [](duckdb_function_info info, duckdb_data_chunk input,
                                                     duckdb_vector output) {
        guarded(duckdb_scalar_function_set_error, info,
                [&] { (*static_cast<ScalarBody *>(duckdb_scalar_function_get_extra_info(info)))({input}, output); });
    });
    check_registered(duckdb_register_scalar_function(connection, function), name);
}

// Binding a table function gives what starts each run of it, and that gives what writes each chunk.
using Scan = std::function<size_t(duckdb_data_chunk)>;
using Bound = std::function<Scan()>;
using Binder = std::function<Bound(duckdb_bind_info)>;

inline void add_table_function(duckdb_connection connection, const string &name, size_t n_texts, Binder binder) {
    Owned<duckdb_table_function> function(duckdb_create_table_function(), duckdb_destroy_table_function);
    duckdb_table_function_set_name(function, (PREFIX + name).c_str());
    while (n_texts--) duckdb_table_function_add_parameter(function, logical(DUCKDB_TYPE_VARCHAR));
    duckdb_table_function_set_extra_info(function, new Binder(std::move(binder)), destroy<Binder>);
    duckdb_table_function_set_bind(function, [](duckdb_bind_info info) {
        guarded(duckdb_bind_set_error, info, [&] {
            duckdb_bind_set_cardinality(info, 1, false);
            duckdb_bind_set_bind_data(info, new Bound((*static_cast<Binder *>(duckdb_bind_get_extra_info(info)))(info)),
                                      destroy<Bound>);
        });
    });
    duckdb_table_function_set_init(function, [](duckdb_init_info info) {
        guarded(duckdb_init_set_error, info, [&] {
            duckdb_init_set_init_data(info, new Scan((*static_cast<Bound *>(duckdb_init_get_bind_data(info)))()),
                                      destroy<Scan>);
        });
    });
    duckdb_table_function_set_function(function, [](duckdb_function_info info, duckdb_data_chunk output) {
        guarded(duckdb_function_set_error, info, [&] {
            duckdb_data_chunk_set_size(output, (*static_cast<Scan *>(duckdb_function_get_init_data(info)))(output));
        });
    });
    check_registered(duckdb_register_table_function(connection, function), name);
}

}  // namespace restless
