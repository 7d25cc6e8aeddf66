// The verbs that sum the kernel's rows up: `between`, `sizes` and `spread`.
#pragma once

#include "verbs/result.hpp"
#include "verbs/undecided.hpp"

namespace restless {

inline void answer_between(const Asking &asking) {
    Request &request = asking.request;
    Rows found = request.solve_all();
    vector<std::pair<uint32_t, bool>> edges;  // each row, and whether it is open
    for (size_t i = 0; i < found.rows.size(); i++) edges.push_back({found.steps[i].row, !found.rows[i].proven});
    sort_stoppably(edges.begin(), edges.end(), std::less<>());
    edges.erase(std::unique(edges.begin(), edges.end(), [](auto a, auto b) { return a.first == b.first; }),
                edges.end());
    Faults open(edges.size(), [&](size_t i) { return edges[i].second; });
    if (open && request.call.is("undecided", "raise")) refuse_undecided(request.call, open.count, "edge");
    Result result = asking.result(edges.size());
    result.add(result.edge_columns ? "_restless_text" : "_restless_row", Meaning::edge,
               [&](size_t i) { return edges[i].first; });
    result.add("proven", Meaning::plain, [&](size_t i) { return !edges[i].second; });
    asking.give(std::move(result));
}

inline void answer_sizes(const Asking &asking) {
    Request &request = asking.request;
    vector<restless_size> sizes(request.edges.ids.size());
    if (request.call.is("merge_sources")) {
        Merge merge(request);
        for (const Row &row : merge.merged.rows) {
            sizes[row.source].reaches += row.proven, sizes[row.source].reaches_bound++;
            sizes[row.target].reached_by += row.found, sizes[row.target].reached_by_bound++;
        }
        for (const Row &rival : merge.rivals) sizes[rival.source].reaches_bound++;
    } else {
        for (const restless_size &size : request.solve_all().sizes) sizes[size.vertex] = size;
    }
    size_t n_open = 0;
    for (const restless_size &size : sizes) n_open += size.reaches_bound - size.reaches;
    if (n_open && request.call.is("undecided", "raise")) refuse_undecided(request.call, n_open, "pair");
    Result result = asking.result(sizes.size());
    result.add("vertex", Meaning::id, [](size_t vertex) { return vertex; });
    result.add("proven", Meaning::plain, [&](size_t i) {
        return sizes[i].reaches == sizes[i].reaches_bound && sizes[i].reached_by == sizes[i].reached_by_bound;
    });
    for (auto count : {std::pair{"reaches", &restless_size::reaches},
                       {"reached_by", &restless_size::reached_by},
                       {"reaches_bound", &restless_size::reaches_bound},
                       {"reached_by_bound", &restless_size::reached_by_bound}})
        result.add(count.first, Meaning::plain, [&](size_t i) { return sizes[i].*count.second; });
    asking.give(std::move(result));
}

// One row wherever a source surely, or possibly, reaches more. Among merged rows only a proven one is sure of its
// source.
inline Result growth_of(const Asking &asking, const Rows &batch, const Large<Row> &rivals) {
    struct Event {
        uint32_t source;
        int64_t time;
        uint32_t sure, possible;
    };
    const Request &request = asking.request;
    bool is_merged = request.call.is("merge_sources"), is_proven = !batch.n_unproven();
    // A loose bound may lie outside the column's type, and the table's own extremes hold as well.
    auto range = is_proven ? std::pair<int64_t, int64_t>() : request.edges.range(false);
    vector<Event> events, counts;
    for (const Row &row : batch.rows)
        if (is_merged ? row.proven : row.found) events.push_back({row.source, row.time, 1, is_proven});
    for (const Large<Row> *rows : {&batch.rows, &rivals})
        for (size_t i = 0; !is_proven && i < rows->size(); i++)
            events.push_back({(*rows)[i].source, std::clamp((*rows)[i].bound, range.first, range.second), 0, 1});
    sort_stoppably(events.begin(), events.end(), [](const Event &a, const Event &b) {
        return std::pair(a.source, a.time) < std::pair(b.source, b.time);
    });
    for (Event event : events) {
        if (!counts.empty() && counts.back().source == event.source) {
            event.sure += counts.back().sure, event.possible += counts.back().possible;
            if (counts.back().time == event.time) counts.pop_back();
        }
        counts.push_back(event);
    }
    double n_others = request.edges.ids.size() - 1.0 - request.n_blocked();
    Result result = asking.result(counts.size());
    result.add("source", Meaning::id, [&](size_t i) { return counts[i].source; });
    result.add("time", Meaning::arrival, [&](size_t i) { return counts[i].time; });
    result.add("reached", Meaning::plain, [&](size_t i) { return counts[i].sure; });
    result.add("share", Meaning::real, [&](size_t i) { return restless_key_of(counts[i].sure / n_others); });
    result.add("proven", Meaning::plain, [&](size_t i) { return counts[i].sure == counts[i].possible; });
    result.add("bound", Meaning::plain, [&](size_t i) { return counts[i].possible; });
    return result;
}

inline void answer_spread(const Asking &asking) {
    Request &request = asking.request;
    size_t n_open = 0;
    auto take = [&](const Rows &batch, const Large<Row> &rivals) {
        if (request.call.is("undecided", "raise")) n_open += batch.n_unproven();
        if (!n_open) asking.give(growth_of(asking, batch, rivals)), asking.rest();
    };
    if (request.call.is("merge_sources")) {
        Merge merge(request);
        take(merge.merged, merge.rivals);
    } else {
        request.batches([&](Rows batch) { take(batch, {}); });
    }
    if (n_open) refuse_undecided(request.call, n_open, "pair");
}

}  // namespace restless
