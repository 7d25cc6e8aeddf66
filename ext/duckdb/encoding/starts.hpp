// A table of questions, as the kernel's sources with limits of their own.
#pragma once

#include "encoding/listed.hpp"

namespace restless {

// In the order of their keys, without those that name an unknown vertex or edge.
class Starts {
  public:
    Numbers sources;
    vector<restless_start> own_limits;

    Starts(Call &call, const Edges &edges, const Listed &vertices) : table_(*call["starts"].table), edges_(edges) {
        Numbers order = in_order();
        Numbers firsts = look_up("source", &edges.ids),
                rows = look_up("edge", call["edge_id"] ? &edges.details.edge_ids : nullptr);
        if (Faults bare{table_.size(), [&](size_t row) { return !is_given("source", row) && !is_given("edge", row); }})
            refuse("row ", bare.first, " of `starts` has neither a source nor an edge; give it one");
        if (call.is("missing", "raise") && edges.table.size()) {
            refuse_unknown("edge", rows, nullptr, cat("no row of column ", quoted(call["edge_id"].text), " has"));
            refuse_unknown("source", firsts, &vertices, "is in neither the edges nor `vertices`");
        }
        follow_edges(firsts, rows);
        Numbers targets = look_up("target", &edges.ids);
        vector<restless_window> windows = windows_in("starts", call, edges);
        for (uint32_t row : order) {
            if (firsts[row] == RESTLESS_NONE || (targets[row] == RESTLESS_NONE && is_given("target", row))) continue;
            restless_window window = windows[row];
            if (uint32_t edge = rows[row]; edge != RESTLESS_NONE) {  // the kernel looks for it within the window
                window.leave_since = std::max(window.leave_since, edges.arrays.departure[edge]);
                window.leave_by =
                    std::min(window.leave_by, (edges.arrays.end ? edges.arrays.end : edges.arrays.departure)[edge]);
            }
            sources.push_back(firsts[row]);
            own_limits.push_back({row, rows[row], targets[row], window.leave_since, window.leave_by,
                                  window.arrive_since, window.arrive_by});
        }
    }

  private:
    static string label(const string &name) { return cat("column '", name, "' of `starts`"); }

    bool is_given(const string &name, size_t row) {
        const Column *column = columns_.count(name) ? columns_[name] : columns_[name] = table_.find(name);
        return column && !column->is_null(row);
    }

    Numbers in_order() const {
        Numbers order(table_.size());
        std::iota(order.begin(), order.end(), 0);
        const Column *keys = table_.find("start");
        if (!keys) return order;
        refuse_gaps(label("start"), *keys, "fill those in, or drop the column to have the rows numbered");
        Numbers ranks = ranks_of(*keys);
        if (auto row = first_repeat(ranks))
            refuse(label("start"), " has ", shown(*keys, *row), " a second time in row ", *row,
                   "; give each start a key of its own, or drop the column to have the rows numbered");
        for (size_t row = 0; row < ranks.size(); row++) order[ranks[row]] = row;
        return order;
    }

    // pandas turns integers with a gap into floats, and gaps are the rule here.
    static bool were_integers(const Column &column) {
        auto is_broken = [&](size_t row) {
            return !(std::abs(column.real(row)) < 0x1p53) || std::fmod(column.real(row), 1);
        };
        return column.type->name() == "Float64" && !Faults(column.size, is_broken);
    }

    Numbers look_up(const string &name, const Ids *ids) {
        Numbers numbers(table_.size(), RESTLESS_NONE);
        Faults given(table_.size(), [&](size_t row) { return is_given(name, row); });
        if (!given) return numbers;
        if (!ids) refuse(label(name), " names edges, so they need ids; name their column with `edge_id`");
        const Column &column = *table_.find(name);
        if (id_family(ids->type) != "integers" || !were_integers(column))
            ids->check_comparable(label(name), column, given.first);
        for (size_t row = 0; row < column.size; row++)
            if (!column.is_null(row)) poll(), numbers[row] = ids->look_up(column, row);
        return numbers;
    }

    void refuse_unknown(const string &name, const Numbers &numbers, const Listed *vertices, const string &which) {
        for (size_t row = 0; row < numbers.size(); row++)
            if (numbers[row] == RESTLESS_NONE && is_given(name, row) &&
                !(vertices && vertices->has_idle(*table_.find(name), row)))
                refuse("`starts` has the ", name, " ", shown(*table_.find(name), row), " in row ", row, ", which ",
                       which, "; check the id, or pass `missing='ignore'` to skip it");
    }

    // Turns the edges' numbers into rows, and has each start where its edge does.
    void follow_edges(Numbers &firsts, Numbers &rows) {
        for (size_t row = 0; row < rows.size(); row++) {
            if (!is_given("edge", row)) continue;
            bool is_known = rows[row] != RESTLESS_NONE;
            uint32_t tail = is_known ? edges_.arrays.src[rows[row] = edges_.details.by_id[rows[row]]] : RESTLESS_NONE;
            if (is_known && is_given("source", row) && firsts[row] != tail)
                refuse("row ", row, " of `starts` has the source ", shown(*table_.find("source"), row),
                       ", but its edge ", shown(*table_.find("edge"), row),
                       " leaves another vertex; give only one of the two");
            firsts[row] = tail;
        }
    }

    const Table &table_;
    const Edges &edges_;
    std::map<string, const Column *> columns_;
};

}  // namespace restless
