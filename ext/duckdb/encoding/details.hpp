// What tells edges apart beyond their ends and times: an amount, columns that must stay the same, a trip, an id.
#pragma once

#include "encoding/ids.hpp"
#include "options/call.hpp"

namespace restless {

struct Details {
    Numbers same, trip, by_id;
    Ids edge_ids;  // numbered as `by_id` lists their rows
    bool are_there = false;

    static void check_types(const Call &call, const Table &table) {
        if (const Column *amounts = call["amount"] ? table.find(call["amount"].text) : nullptr)
            if (!amounts->type->is_numeric() && amounts->type->kind != Kind::null)
                refuse("column ", quoted(amounts->name), " has type ", amounts->type->name(),
                       ", which cannot hold an `amount`; cast it "
                       "to an integer, a Decimal or a float, or name it as the `amount` when the file is read");
        if (call["edge_id"]) check_id_type(*table.find(call["edge_id"].text));
    }

    static void check_id_type(const Column &column) {
        if (id_family(*column.type).empty())
            refuse("column ", quoted(column.name), " has type ", column.type->name(),
                   ", which cannot hold ids; use integers or strings");
    }

    void encode(const Call &call, const Table &table, restless_edges &edges) {
        are_there = call["amount"] || call["same"] || call["trip"] || call["edge_id"];
        if (call["amount"]) encode_amounts(*table.find(call["amount"].text), edges);
        if (call["same"]) {
            vector<Column> columns;
            for (const string &name : call["same"].names) columns.push_back(*table.find(name));
            edges.same = pointer(same = ranks_of(columns, table.size()));
        }
        if (call["trip"]) edges.trip = pointer(trip = trips_of(*table.find(call["trip"].text)));
        if (call["edge_id"]) edges.by_id = pointer(by_id = ordered_rows(*table.find(call["edge_id"].text)));
    }

    // An array without entries is still there.
    template <class T> static const T *pointer(const T *values) {
        static const T nothing{};
        return values ? values : &nothing;
    }

    static const uint32_t *pointer(const Numbers &numbers) { return pointer(numbers.data()); }

  private:
    // A decimal's scale is the same for all, so it drops out.
    static void encode_amounts(const Column &column, restless_edges &edges) {
        bool is_float = column.type->kind == Kind::floating;
        edges.float_amounts = is_float;
        auto report = [&](const char *fault, Faults faults) {
            if (faults)
                refuse("column ", quoted(column.name), " is ", fault, faults.where(),
                       "; an `amount` is a finite number, 0 or more, "
                       "so fix or drop those rows (for a refund, swap the ends)");
        };
        if (column.type->is_signed)
            report("negative",
                   {column.size, [&](size_t row) { return is_float ? column.real(row) < 0 : column.ticks(row) < 0; }});
        if (is_float) report("infinite", {column.size, [&](size_t row) { return std::isinf(column.real(row)); }});
        edges.amount = pointer(reinterpret_cast<const restless_number *>(column.lows()));
        if (column.type->bits == 128 && Faults(column.size, [&](size_t row) { return column.high(row); }))
            edges.amount_high = reinterpret_cast<const uint64_t *>(column.cells->high.data());
    }

    static Numbers trips_of(const Column &column) {
        auto is_gap = [&](size_t row) {
            return column.is_null(row) || (column.type->kind == Kind::floating && std::isnan(column.real(row)));
        };
        Cells cells(*column.type);
        Dictionary words;
        for (size_t row = 0; row < column.size; row++)
            if (!is_gap(row)) cells.copy(*column.type, *column.cells, *column.words, row, words);
        Numbers ranks = ranks_of(Column{column.name, column.type, &cells, &words, 0, cells.size}), trips(column.size);
        for (size_t row = 0, next = 0; row < column.size; row++)
            trips[row] = is_gap(row) ? RESTLESS_NONE : ranks[next++];
        return trips;
    }

    Numbers ordered_rows(const Column &column) {
        Numbers numbers = edge_ids.number({column}, *column.type)[0], rows(numbers.size());
        if (auto row = first_repeat(numbers))
            refuse("column ", quoted(column.name), " has ", shown(column, *row), " a second time in row ", *row,
                   ", but an `edge_id` names one row; drop the repeats, or number the rows");
        for (size_t row = 0; row < numbers.size(); row++) rows[numbers[row]] = row;
        return rows;
    }
};

}  // namespace restless
