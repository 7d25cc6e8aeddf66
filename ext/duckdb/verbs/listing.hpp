// The verbs that list the kernel's rows, or the edges of their paths, and so give them a few sources at a time.
#pragma once

#include "verbs/result.hpp"
#include "verbs/undecided.hpp"

namespace restless {

class Listing {
  public:
    explicit Listing(const Asking &asking)
        : asking_(asking), request_(asking.request), call_(request_.call), question_(request_.question) {}

    void answer() {
        if (call_.is("merge_sources")) take(Merge(request_).merged);
        else request_.batches([&](Rows rows) { take(std::move(rows)); });
        if (n_open_)
            refuse_undecided(call_, n_open_, question_.rows == RESTLESS_PER_PAIR ? "pair" : "arrival", n_found_);
    }

  private:
    void take(Rows batch) {
        if (call_.is("undecided", "raise"))
            for (const Row &row : batch.rows) n_open_ += !row.proven, n_found_ += !row.proven && row.found;
        if (n_open_ || batch.rows.empty()) return;
        if (question_.rows != RESTLESS_PER_PAIR && batch.n_unproven()) {  // nulls first
            auto place = [](const Row &row) {
                return std::tuple(row.source, row.target, row.hops, row.found, row.bound);
            };
            std::stable_sort(batch.rows.begin(), batch.rows.end(),
                             [&](const Row &a, const Row &b) { return place(a) < place(b); });
        }
        asking_.give(call_.verb.shows_edges.empty() ? by_row(batch) : by_step(batch));
        batch = {};
        asking_.rest();
    }

    bool wants(const string &name) const { return named(call_.verb.columns, name); }

    // The columns about a whole path. `row_of` gives the kernel's row for each of the result's.
    template <class RowOf> void describe(Result &result, const Rows &batch, RowOf row_of) const {
        auto always = [&](const string &name, Meaning meaning, auto Row::*field) {
            if (wants(name)) result.add(name, meaning, [&](size_t i) { return row_of(i).*field; });
        };
        auto where_found = [&](const string &name, Meaning meaning, auto Row::*field) {
            if (wants(name)) result.add(name, meaning, [&](size_t i) { return if_found(row_of(i), row_of(i).*field); });
        };
        bool is_backward = question_.backward;
        Meaning time = is_backward ? Meaning::departure : Meaning::arrival;
        if (call_["starts"]) always("start", result.keys ? Meaning::key : Meaning::plain, &Row::start);
        always("run", Meaning::plain, &Row::start);
        always(is_backward ? "vertex" : "source", Meaning::id, &Row::source);
        if (wants("parent"))
            where_found("vertex", Meaning::id, &Row::target), where_found("parent", Meaning::id, &Row::parent);
        else always(is_backward ? "target" : "vertex", Meaning::id, &Row::target);
        always("chain", Meaning::plain, &Row::chain);
        where_found(is_backward ? "departure" : "arrival", time, &Row::time);
        if (question_.rows == RESTLESS_PER_PAIR) where_found("hops", Meaning::plain, &Row::hops);
        else always("hops", Meaning::plain, &Row::hops);
        if (call_.has_cost()) where_found("cost", Meaning::cost, &Row::cost);
        if (!call_.is("undecided", "keep")) return;
        always("proven", Meaning::plain, &Row::proven);
        if (call_.has_cost() || call_.is("objective", "fewest_hops"))
            return always("bound", call_.has_cost() ? Meaning::cost : Meaning::plain, &Row::bound);
        // A loose bound may lie outside the column's type, and the table's own extremes hold as well.
        auto range =
            batch.n_unproven() ? request_.edges.range(is_backward) : std::pair<int64_t, int64_t>(INT64_MIN, INT64_MAX);
        if (!request_.edges.is_static)
            result.add("bound", time, [&](size_t i) { return std::clamp(row_of(i).bound, range.first, range.second); });
    }

    Result by_row(const Rows &batch) const {
        Result result = asking_.result(batch.rows.size());
        describe(result, batch, [&](size_t i) -> const Row & { return batch.rows[i]; });
        if (!call_.is("paths")) return result;
        Values &paths = result.columns["path"] = {Meaning::id, {}, {}, {0}};
        for (const Row &row : batch.rows) {
            if (row.found) paths.numbers.push_back(row.source);
            for (size_t hop = 0; row.found && hop < row.hops; hop++)
                paths.numbers.push_back(batch.steps[row.first_step + hop].dst);
            paths.is_null.push_back(!row.found), paths.starts.push_back(paths.numbers.size());
        }
        return result;
    }

    // A pair with no path yet keeps one row, so that it does not look unreachable.
    Result by_step(const Rows &batch) const {
        vector<std::pair<const Row *, uint32_t>> places;
        for (const Row &row : batch.rows)
            for (uint32_t hop = 0; hop < (row.found ? row.hops : 1); hop++) places.push_back({&row, hop});
        Result result = asking_.result(places.size());
        describe(result, batch, [&](size_t i) -> const Row & { return *places[i].first; });
        auto add = [&](const string &name, Meaning meaning, auto of_step) {
            result.add(name, meaning, [&](size_t i) -> optional<int64_t> {
                auto [row, hop] = places[i];
                if (!row->found) return {};
                return of_step(&batch.steps[row->first_step + hop], hop, row->source);
            });
        };
        add("hop", Meaning::plain, [](const Step *, uint32_t hop, uint32_t) { return hop + 1; });
        add("src", Meaning::id,
            [](const Step *step, uint32_t hop, uint32_t source) { return hop ? step[-1].dst : source; });
        add("dst", Meaning::id, [](const Step *step, uint32_t, uint32_t) { return step->dst; });
        add("time", Meaning::departure, [](const Step *step, uint32_t, uint32_t) { return step->departure; });
        if (request_.edges.arrays.end)
            add("time_edge", Meaning::departure,
                [&](const Step *step, uint32_t, uint32_t) { return request_.edges.arrays.departure[step->row]; });
        add(result.edge_columns ? "_restless_text" : "_restless_row", Meaning::edge,
            [](const Step *step, uint32_t, uint32_t) { return step->row; });
        return result;
    }

    const Asking &asking_;
    Request &request_;
    const Call &call_;
    const restless_question &question_;
    size_t n_open_ = 0, n_found_ = 0;
};

}  // namespace restless
