// Named indexes as SQL sees them. To the macros, one is a table with the snapshot's columns and no rows.
#pragma once

#include "sql/registering.hpp"

namespace restless {

inline string name_parameter(duckdb_bind_info info) {
    Owned<duckdb_value> name(duckdb_bind_get_parameter(info, 0), duckdb_destroy_value);
    if (!name || duckdb_is_null_value(name)) refuse("the index's name is NULL; give it as text");
    return taken(duckdb_get_varchar(name));
}

inline Bound bind_stand_in(const shared_ptr<Indexes> &indexes, duckdb_bind_info info) {
    auto index = indexes->find(name_parameter(info));
    for (const Column &column : index->network->edges.table.columns) {
        size_t place = column.type - index->network->edges.table.type->children.data();
        duckdb_bind_add_result_column(info, column.name.c_str(),
                                      owned(duckdb_struct_type_child_type(*index->row_type, place)));
    }
    return [indexes, name = index->name, layout = index->layout]() -> Scan {
        if (indexes->find(name)->layout != layout)
            refuse("the index ", quoted(name),
                   " has other columns or options than it had; prepare the statement again");
        return [](duckdb_data_chunk) { return 0; };
    };
}

// A row for each index that `choose` gives when the query runs.
inline Bound bind_listing(duckdb_bind_info info, std::function<vector<shared_ptr<const NamedIndex>>()> choose) {
    for (const ColumnDeclaration &column : named(VERBS, "create_index")->columns)
        duckdb_bind_add_result_column(info, column.name.c_str(), type_of_kind(column.kind));
    return [choose]() -> Scan {
        return [choose, chosen = optional<vector<shared_ptr<const NamedIndex>>>(),
                next = size_t(0)](duckdb_data_chunk output) mutable {
            if (!chosen) chosen = choose();
            if (next == chosen->size()) return 0;
            const NamedIndex &index = *(*chosen)[next++];
            write_text(duckdb_data_chunk_get_vector(output, 0), 0, index.name);
            size_t place = 1;
            for (size_t count : {index.network->edges.table.size(), index.network->edges.ids.size(), index.n_bytes()})
                *data_of<int64_t>(duckdb_data_chunk_get_vector(output, place++)) = count;
            return 1;
        };
    };
}

// The column that an option names: as given, or for an index as it was given then. It is called while a query is bound.
inline void give_column(Indexes &indexes, const Arguments &arguments, duckdb_vector names) {
    Nulls nulls(names, 0, arguments.size);
    for (size_t row = 0; row < arguments.size; row++) {
        optional<string> name = is_valid(arguments[2], row) ? optional(arguments.text(2, row)) : std::nullopt;
        if (optional<string> index_name = Indexes::name_in(arguments.text(0, row))) {
            auto index = indexes.find(*index_name);
            const Value &value = index->table_options.at(arguments.text(1, row)).first;
            name = value ? optional(value.text) : std::nullopt;
        }
        if (name) write_text(names, row, *name), nulls.fill(row);
    }
}

inline void add_index_tables(duckdb_database database, duckdb_connection connection,
                             const shared_ptr<Indexes> &indexes) {
    add_table_function(connection, "index", 1,
                       [indexes](duckdb_bind_info info) { return bind_stand_in(indexes, info); });
    add_table_function(connection, "indexes", 0, [indexes](duckdb_bind_info info) {
        return bind_listing(info, [indexes] { return indexes->all(); });
    });
    add_table_function(connection, "drop_index", 1, [indexes](duckdb_bind_info info) {
        return bind_listing(info, [indexes, name = name_parameter(info)] { return vector{indexes->drop(name)}; });
    });
    add_scalar(connection, "column", vector(3, DUCKDB_TYPE_VARCHAR), logical(DUCKDB_TYPE_VARCHAR),
               [indexes](const Arguments &arguments, duckdb_vector names) { give_column(*indexes, arguments, names); });
    auto replace = [](duckdb_replacement_scan_info info, const char *table, void *) {
        guarded(duckdb_replacement_scan_set_error, info, [&] {
            optional<string> name = Indexes::name_in(table);
            if (!name) return;
            duckdb_replacement_scan_set_function_name(info, (PREFIX + "index").c_str());
            duckdb_replacement_scan_add_parameter(
                info, Owned<duckdb_value>(duckdb_create_varchar(name->c_str()), duckdb_destroy_value));
        });
    };
    duckdb_add_replacement_scan(database, replace, nullptr, nullptr);
}

}  // namespace restless
