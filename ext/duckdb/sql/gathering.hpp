// The way in: an owner for the query, and an aggregate that gathers a table's rows for it.
#pragma once

#include "sql/registering.hpp"

namespace restless {

inline Bound bind_owner(duckdb_bind_info info) {
    duckdb_bind_add_result_column(info, "_restless_owner", logical(DUCKDB_TYPE_UBIGINT));
    return []() -> Scan {
        auto owner = std::make_shared<Owner>();
        owner->handle = Handles<Owner>::add(owner);
        return [owner, is_first = true](duckdb_data_chunk output) mutable {
            *data_of<uint64_t>(duckdb_data_chunk_get_vector(output, 0)) = owner->handle;
            return std::exchange(is_first, false);
        };
    };
}

// The state is only a handle, or 0, because DuckDB may free a state before its result is used.
inline uint64_t &handle_in(duckdb_aggregate_state state) { return *reinterpret_cast<uint64_t *>(state); }

// Its arguments are an owner, the row's number, and the row as a struct.
inline void gather(const Arguments &arguments, duckdb_aggregate_state *states) {
    optional<Type> type;
    if (duckdb_get_type_id(logical_type_of(arguments[2])) != DUCKDB_TYPE_STRUCT)
        throw std::logic_error("a row is a struct");
    for (size_t first = 0, stop = 0; first < arguments.size; first = stop) {
        while (stop < arguments.size && states[stop] == states[first]) stop++;
        uint64_t &handle = handle_in(states[first]);
        if (!handle) {
            if (!type) type = type_of(logical_type_of(arguments[2]));
            handle = Handles<Owner>::find(arguments.at<uint64_t>(0, first))->keep(std::make_shared<Gathered>(*type));
        }
        Handles<Gathered>::find(handle)->add(arguments[2], data_of<int64_t>(arguments[1]), first, stop - first);
    }
}

inline void combine(uint64_t source, uint64_t &target) {
    if (!target) target = source;
    else if (source && source != target) Handles<Gathered>::find(target)->add(*Handles<Gathered>::find(source));
}

inline void add_gathering(duckdb_connection connection) {
    add_table_function(connection, "owner", 0, bind_owner);
    Owned<duckdb_aggregate_function> function(duckdb_create_aggregate_function(), duckdb_destroy_aggregate_function);
    duckdb_aggregate_function_set_name(function, (PREFIX + "gather").c_str());
    for (duckdb_type id : {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_BIGINT, DUCKDB_TYPE_ANY})
        duckdb_aggregate_function_add_parameter(function, logical(id));
    duckdb_aggregate_function_set_return_type(function, logical(DUCKDB_TYPE_UBIGINT));
    duckdb_aggregate_function_set_special_handling(function);
    duckdb_aggregate_function_set_functions(
        function, [](duckdb_function_info) -> idx_t { return sizeof(uint64_t); },
        [](duckdb_function_info, duckdb_aggregate_state state) { handle_in(state) = 0; },
        [](duckdb_function_info info, duckdb_data_chunk input, duckdb_aggregate_state *states) {
            guarded(duckdb_aggregate_function_set_error, info, [&] { gather({input}, states); });
        },
        [](duckdb_function_info info, duckdb_aggregate_state *sources, duckdb_aggregate_state *targets, idx_t count) {
            guarded(duckdb_aggregate_function_set_error, info, [&] {
                for (size_t i = 0; i < count; i++) combine(handle_in(sources[i]), handle_in(targets[i]));
            });
        },
        [](duckdb_function_info, duckdb_aggregate_state *states, duckdb_vector result, idx_t count, idx_t offset) {
            for (size_t i = 0; i < count; i++) data_of<uint64_t>(result)[offset + i] = handle_in(states[i]);
        });
    check_registered(duckdb_register_aggregate_function(connection, function), "gather");
}

}  // namespace restless
