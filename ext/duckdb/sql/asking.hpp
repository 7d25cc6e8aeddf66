// `ask` makes a job of each row's tables and options.
#pragma once

#include "sql/registering.hpp"

namespace restless {

// A macro hands a table over as {'rows': a handle, 'columns': a null row}, or as a null without the second.
class TableArgument {
  public:
    shared_ptr<LogicalType> row_type;

    TableArgument(duckdb_vector tables, const string &zone) : tables_(tables) {
        LogicalType type = logical_type_of(tables);
        if (duckdb_get_type_id(type) != DUCKDB_TYPE_STRUCT || duckdb_struct_type_child_count(type) != 2) return;
        if (duckdb_get_type_id(owned(duckdb_struct_type_child_type(type, 0))) != DUCKDB_TYPE_UBIGINT) return;
        row_type = std::make_shared<LogicalType>(owned(duckdb_struct_type_child_type(type, 1)));
        type_ = std::make_shared<Type>(type_of(*row_type, zone));
    }

    explicit operator bool() const { return type_ && type_->kind == Kind::structure; }

    Table at(size_t row) const {
        duckdb_vector handles = duckdb_struct_vector_get_child(tables_, 0);
        uint64_t handle = is_valid(handles, row) ? data_of<uint64_t>(handles)[row] : 0;
        return {type_, handle ? Handles<Gathered>::find(handle) : nullptr, {}};
    }

  private:
    duckdb_vector tables_;
    shared_ptr<const Type> type_;
};

inline void read_options(Handed &handed, duckdb_vector options, size_t row) {
    const vector<Type> &types = handed.option_types->children;
    handed.options.resize(types.size());
    for (size_t i = 0; i < types.size(); i++) {
        duckdb_vector values = duckdb_struct_vector_get_child(options, i);
        if (types[i].kind == Kind::text && is_valid(values, row) &&
            view_of(data_of<duckdb_string_t>(values)[row]) == LEFT_OUT)
            continue;
        handed.options[i].emplace(types[i]).read(types[i], values, row, 1, handed.words);
    }
}

inline void add_asking(duckdb_connection connection, const shared_ptr<Indexes> &indexes) {
    enum { OWNER, VERB, EDGES_NAME, THREADS, ZONE, HOST, OPTION_VALUES, EDGES, SIDES };
    vector<duckdb_type> parameters = {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_VARCHAR, DUCKDB_TYPE_VARCHAR,
                                      DUCKDB_TYPE_BIGINT,  DUCKDB_TYPE_VARCHAR, DUCKDB_TYPE_VARCHAR};
    parameters.resize(SIDES + TABLE_PARAMETERS.size(), DUCKDB_TYPE_ANY);
    add_scalar(
        connection, "ask", parameters, logical(DUCKDB_TYPE_UBIGINT),
        [indexes](const Arguments &arguments, duckdb_vector jobs) {
            if (!arguments.size) return;
            string zone = arguments.text(ZONE, 0);
            if (zone.find_first_not_of("0123456789") == zone.npos) zone = "UTC";  // the macro had no need to ask
            auto option_types = std::make_shared<const Type>(type_of(logical_type_of(arguments[OPTION_VALUES]), zone));
            TableArgument edges(arguments[EDGES], zone);
            vector<TableArgument> sides;
            for (size_t i = 0; i < TABLE_PARAMETERS.size(); i++) sides.emplace_back(arguments[SIDES + i], zone);
            if (option_types->kind != Kind::structure || !edges)
                throw std::logic_error("the options and the edges are structs");
            for (size_t row = 0; row < arguments.size; row++) {
                auto handed = std::make_shared<Handed>();
                handed->verb = arguments.text(VERB, row), handed->edges_name = arguments.text(EDGES_NAME, row);
                handed->zone = zone, handed->threads = arguments.at<int64_t>(THREADS, row);
                handed->option_types = option_types, handed->row_type = edges.row_type, handed->edges = edges.at(row);
                read_options(*handed, arguments[OPTION_VALUES], row);
                for (size_t i = 0; i < sides.size(); i++)
                    if (sides[i]) handed->side_tables[TABLE_PARAMETERS[i]] = sides[i].at(row);
                auto owner = Handles<Owner>::find(arguments.at<uint64_t>(OWNER, row));
                if (starts_with(arguments.text(HOST, row), "python"))
                    std::call_once(owner->workshop->is_watched, [&] { owner->workshop->ctrl_c.emplace(); });
                data_of<uint64_t>(jobs)[row] = owner->keep(std::make_shared<Job>(handed, indexes, owner->workshop));
            }
        });
}

}  // namespace restless
