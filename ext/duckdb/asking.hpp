// `ask` makes one job of a chunk's rows, and gives each a ticket: the job's number, and its own place in the chunk.
#pragma once

#include <set>

#include "gathering.hpp"

constexpr int PLACE_BITS = 16;

// A macro hands over {'rows': {'handle': ..., 'model': ...}, 'types': ...}. The worker gets the types, each question's
// handle, where the rows that come with each question start, and those rows. A table comes with the first that has it.
inline void add_table(Message &message, duckdb_vector tables, const Type &type, size_t n_questions) {
    require(type.children.size() >= 2 && type.children[0].layout == Layout::fields &&
                type.children[0].children.size() == 2 && type.children[0].children[0].id == DUCKDB_TYPE_UBIGINT,
            "a table has a handle and types");
    duckdb_vector rows = duckdb_struct_vector_get_child(tables, 0);
    vector<uint64_t> handles, starts{0};
    vector<shared_ptr<Table>> distinct;
    std::set<uint64_t> seen{0};  // which has no rows
    for (size_t question = 0; question < n_questions; question++) {
        handles.push_back(value_at<uint64_t>(duckdb_struct_vector_get_child(rows, 0), question));
        bool is_new = seen.insert(handles.back()).second;
        if (is_new) distinct.push_back(Table::find(handles.back()));
        starts.push_back(starts.back() + (is_new ? distinct.back()->sealed().length : 0));
    }
    message.add(duckdb_struct_vector_get_child(tables, 1), 0, 1, type.name), message.add(handles), message.add(starts);
    if (distinct.size() == 1) return message.add(distinct[0]->sealed());
    shared_ptr<const Type> row = row_type(duckdb_struct_vector_get_child(rows, 1));
    Column joined(*row, message.store);
    for (const auto &table : distinct) {
        require(table->sealed().type == *row, "a job's tables have one type");
        joined.add(table->sealed());
    }
    joined.seal(), message.add(joined);
}

inline void ask(const Database &database, const Arguments &arguments, duckdb_vector tickets) {
    enum { OWNER, WATCHES_CTRL_C, DESCRIPTION, OPTIONS, TABLES };
    auto owner = Owner::find(value_at<uint64_t>(arguments[OWNER], 0));
    Type tables(arguments[TABLES]);
    require(tables.layout == Layout::fields, "the tables are a struct");
    Message message;
    message.add(arguments[DESCRIPTION], 0, 1), message.add(arguments[OPTIONS], 0, arguments.size);
    for (size_t i = 0; i < tables.children.size(); i++)
        if (tables.children[i].layout == Layout::fields)
            add_table(message, duckdb_struct_vector_get_child(arguments[TABLES], i), tables.children[i],
                      arguments.size);
    uint64_t job = owner->ask(message, arguments.size, database, value_at<bool>(arguments[WATCHES_CTRL_C], 0));
    for (size_t row = 0; row < arguments.size; row++) data_of<uint64_t>(tickets)[row] = job << PLACE_BITS | row;
}

inline void add_asking(duckdb_connection connection, const shared_ptr<Database> &database) {
    add_scalar(connection, "ask",
               {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_BOOLEAN, DUCKDB_TYPE_ANY, DUCKDB_TYPE_ANY, DUCKDB_TYPE_ANY},
               logical(DUCKDB_TYPE_UBIGINT),
               [database](const Arguments &arguments, duckdb_vector tickets) { ask(*database, arguments, tickets); });
}
