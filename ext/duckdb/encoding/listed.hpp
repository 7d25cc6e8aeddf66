// The vertices that an option lists, as numbers.
#pragma once

#include <set>

#include "encoding/edges.hpp"

namespace restless {

struct Listed {
    const string label;
    const Value &value;
    const Edges &edges;
    Numbers numbers;  // by row; RESTLESS_NONE for an id that no edge has

    Listed(const string &option, const Call &call, const Edges &edges)
        : label(cat("`", option, "`")), value(call[option]), edges(edges) {
        if (!value) return;
        refuse_gaps("column 'vertex' of " + label, *value.ids, "drop those rows");
        edges.ids.check_comparable(label, *value.ids);
        for (size_t row = 0; row < value.ids->size; row++)
            poll(), numbers.push_back(edges.ids.look_up(*value.ids, row));
    }

    explicit operator bool() const { return bool(value); }

    Limit limit(const string &name, const Quantity *option = nullptr) const {
        return {cat("`", name, "`"), option, value.column(name), cat("column '", name, "' of ", label)};
    }

    // Never empty, so that it has an address.
    template <class T, class OfRow> vector<T> per_vertex(T elsewhere, OfRow of_row) const {
        vector<T> values(std::max<size_t>(edges.ids.size(), 1), elsewhere);
        for (size_t row = 0; row < numbers.size(); row++)
            if (numbers[row] != RESTLESS_NONE) values[numbers[row]] = of_row(row);
        return values;
    }

    vector<uint8_t> mask() const {
        return value ? per_vertex<uint8_t>(0, [](size_t) { return 1; }) : vector<uint8_t>();
    }

    Numbers distinct() const {
        Numbers known = numbers;
        std::sort(known.begin(), known.end());
        known.erase(std::unique(known.begin(), known.end()), known.end());
        if (!known.empty() && known.back() == RESTLESS_NONE) known.pop_back();
        return known;
    }

    void refuse_repeats(const char *fix) const {
        vector<bool> is_seen(value ? edges.ids.size() : 0);
        std::set<string> strangers;
        for (size_t row = 0; row < numbers.size(); row++) {
            bool is_known = numbers[row] != RESTLESS_NONE;
            if (is_known ? is_seen[numbers[row]] : !strangers.insert(edges.ids.spelling(*value.ids, row)).second)
                refuse(label, " lists vertex ", shown(*value.ids, row), " a second time in row ", row, "; ", fix);
            if (is_known) is_seen[numbers[row]] = true;
        }
    }

    // Whether it lists this id, which no edge has.
    bool has_idle(const Column &ids, size_t row) const {
        if (!idle_) {
            idle_.emplace();
            for (size_t own = 0; own < numbers.size(); own++)
                if (numbers[own] == RESTLESS_NONE) idle_->insert(edges.ids.spelling(*value.ids, own));
        }
        return idle_->count(edges.ids.spelling(ids, row));
    }

    // Whether only `vertices` knows one of them. Any other that no edge has is refused.
    bool check_strangers(const Listed &vertices, const Call &call) const {
        bool any_is_idle = false;
        for (size_t row = 0; row < numbers.size(); row++) {
            if (numbers[row] != RESTLESS_NONE) continue;
            if (vertices.has_idle(*value.ids, row)) any_is_idle = true;
            else if (call.is("missing", "raise") && edges.table.size())
                refuse(label, " has ", shown(*value.ids, row), " (entry ", row,
                       "), which is in neither the edges nor `vertices`; "
                       "check the id, or pass `missing='ignore'` to skip it");
        }
        return any_is_idle;
    }

  private:
    mutable optional<std::set<string>> idle_;
};

// The four bounds on leaving and arriving, which rows of `windows` and of `starts` both have.
inline vector<restless_window> windows_in(const string &option, Call &call, const Edges &edges) {
    const Value &value = call[option];
    auto limit = [&](const char *name) {
        return Limit{"", nullptr, value.column(name), cat("column '", name, "' of `", option, "`")};
    };
    Bounds times{edges.clock, edges.departure_type, false, call.zone};
    auto leaving = times.ranges(limit("leave_since"), limit("leave_by"), value.table->size());
    auto arriving = times.ranges(limit("arrive_since"), limit("arrive_by"), value.table->size());
    vector<restless_window> windows;
    for (size_t row = 0; row < leaving.size(); row++)
        windows.push_back({arriving[row].low.key, arriving[row].high.key, leaving[row].low.key, leaving[row].high.key});
    return windows;
}

}  // namespace restless
