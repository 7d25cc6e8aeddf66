// The way in: an aggregate that gathers a table's rows, in the order in which a `list` beside it would.
#pragma once

#include "owners.hpp"

class Table : public Numbered<Table> {
  public:
    Table(shared_ptr<const Type> type, shared_ptr<Store> store)
        : type_(std::move(type)), store_(std::move(store)), rows_(*type_, *store_) {}

    template <class... Rows> void add(const Rows &...rows) {
        std::lock_guard lock(mutex_);
        require(std::exchange(is_open_, false), "these rows take no more");
        rows_.add(rows...);
        is_open_ = true;  // an addition that fails leaves the columns uneven
    }

    const Column &sealed() {
        std::lock_guard lock(mutex_);
        require(is_open_ || is_sealed_, "these rows are incomplete");
        if (std::exchange(is_open_, false)) rows_.seal(), is_sealed_ = true;
        return rows_;
    }

  private:
    const shared_ptr<const Type> type_;
    const shared_ptr<Store> store_;
    std::mutex mutex_;
    Column rows_;
    bool is_open_ = true, is_sealed_ = false;
};

inline shared_ptr<const Type> row_type(duckdb_vector rows) {
    auto type = std::make_shared<Type>(rows);
    return type->code_words(), type;
}

// The state is only a number, or 0, because DuckDB may free a state before its result is used.
inline uint64_t &number_in(duckdb_aggregate_state state) { return *reinterpret_cast<uint64_t *>(state); }

// Its arguments are an owner, and the row as a struct.
inline void gather(const Arguments &arguments, duckdb_aggregate_state *states) {
    shared_ptr<const Type> type;
    for (size_t first = 0, stop = 0; first < arguments.size; first = stop) {
        while (stop < arguments.size && states[stop] == states[first]) stop++;
        uint64_t &number = number_in(states[first]);
        if (!number) {
            if (!type) type = row_type(arguments[1]);
            auto owner = Owner::find(value_at<uint64_t>(arguments[0], first));
            number = owner->keep(Table::make(type, owner->store));
        }
        Table::find(number)->add(arguments[1], first, stop - first);
    }
}

inline void combine(uint64_t source, uint64_t &target) {
    if (!target) target = source;
    else if (source && source != target) Table::find(target)->add(Table::find(source)->sealed());
}

inline void add_gathering(duckdb_connection connection) {
    Owned<duckdb_aggregate_function> function(duckdb_create_aggregate_function(), duckdb_destroy_aggregate_function);
    duckdb_aggregate_function_set_name(function, function_name("gather").c_str());
    for (duckdb_type id : {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_ANY})
        duckdb_aggregate_function_add_parameter(function, logical(id));
    duckdb_aggregate_function_set_return_type(function, logical(DUCKDB_TYPE_UBIGINT));
    duckdb_aggregate_function_set_special_handling(function);
    duckdb_aggregate_function_set_functions(
        function, [](duckdb_function_info) -> idx_t { return sizeof(uint64_t); },
        [](duckdb_function_info, duckdb_aggregate_state state) { number_in(state) = 0; },
        [](duckdb_function_info info, duckdb_data_chunk input, duckdb_aggregate_state *states) {
            guarded(duckdb_aggregate_function_set_error, info, [&] { gather({input}, states); });
        },
        [](duckdb_function_info info, duckdb_aggregate_state *sources, duckdb_aggregate_state *targets, idx_t count) {
            guarded(duckdb_aggregate_function_set_error, info, [&] {
                for (size_t i = 0; i < count; i++) combine(number_in(sources[i]), number_in(targets[i]));
            });
        },
        [](duckdb_function_info, duckdb_aggregate_state *states, duckdb_vector result, idx_t count, idx_t offset) {
            for (size_t i = 0; i < count; i++) data_of<uint64_t>(result)[offset + i] = number_in(states[i]);
        });
    check_registered(duckdb_register_aggregate_function(connection, function), "gather");
}
