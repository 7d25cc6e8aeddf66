// `merge_sources` as two questions from one new vertex. `_runtime/joining.py` says why that is sound.
#pragma once

#include "runtime/request.hpp"

namespace restless {

class Joining {
  public:
    explicit Joining(Request &request)
        : request_(request), edges_(request.edges.arrays), sources_(request.starts), question_(request.question),
          root_(edges_.n_vertices + sources_.size()) {}

    // The merged rows that are proven, and in `open` the vertices that the time limit left. None if it does not pay.
    optional<Rows> solve(Numbers &open) {
        if (sources_.size() < FEWEST_JOINED_SOURCES || !is_sound()) return {};
        const Graph &own = request_.graph();
        try {
            if (!is_worthwhile(own)) return {};
            request_.supervisor.require(JOINING_BYTES_PER_EDGE * edges_.n_edges * (edges_.directed ? 1 : 2));
            return solve(Graph(joined_index(), joined_rule(), request_.supervisor), open);
        } catch (const OutOfMemory &) {  // the sources alone may be within the limit
        } catch (const Error &error) {
            if (error.kind != "LimitError") throw;
        }
        return {};
    }

  private:
    double largest_time() const {
        return std::max({std::abs(restless_time_of(request_.edges.range(true).first)),
                         std::abs(restless_time_of(request_.edges.range(false).second)), 1.0});
    }

    bool is_sound() const {
        bool limits_paths = question_.min_hops > 1 || question_.motif_length || question_.max_duration;
        bool wants_earliest = question_.rows == RESTLESS_PER_PAIR && question_.objective == RESTLESS_EARLIEST &&
                              question_.method != RESTLESS_SIEVE;
        if (limits_paths || question_.walks || !wants_earliest || edges_.end || request_.edges.details.are_there ||
            question_.leave_by)
            return false;
        // There must be room for times before all others, and for the costs from them.
        return edges_.float_times ? std::isfinite(4 * largest_time())
                                  : i128(request_.edges.range(true).first) - sources_.size() > INT64_MIN;
    }

    // Whether the walks of a few sources say that all would cost more than another index.
    bool is_worthwhile(const Graph &graph) {
        size_t stride = sources_.size() / SAMPLED_SOURCES + 1;
        Numbers sample;
        for (size_t i = 0; i < sources_.size(); i += stride) sample.push_back(sources_[i]);
        restless_question walks = question_;
        walks.sources = {sample.data(), sample.size()}, walks.later_starts = sources_.size(), walks.walks = true,
        walks.paths = false;
        for (int number = 0; const char *name = restless_technique_name(number);
             number++)  // or the steps would depend on the threads
            if (has(Names{"many_walks", "from_ends"}, name)) walks.switches.techniques_off |= uint64_t(1) << number;
        return request_.solve(graph, walks).n_steps_taken * stride >=
               JOINING_STEPS_PER_ARC * restless_facts_of(graph.index.get()).n_arcs;
    }

    // The stand-ins are numbered after the vertices, and the new vertex last.
    Index joined_index() {
        Numbers stand_in(edges_.n_vertices), src, dst;
        vector<int64_t> departure, arrival;
        auto add = [&](uint32_t from, uint32_t to, int64_t leaves, int64_t arrives) {
            src.push_back(from), dst.push_back(to), departure.push_back(leaves), arrival.push_back(arrives);
        };
        int64_t first = request_.edges.range(true).first;
        double step = edges_.float_times ? largest_time() / sources_.size() : 0;
        for (size_t i = 0; i < sources_.size(); i++) {
            int64_t early =
                edges_.float_times ? restless_key_of(restless_time_of(first) - (i + 1) * step) : first - int64_t(i + 1);
            add(root_, stand_in[sources_[i]] = edges_.n_vertices + i, early, early);
        }
        for (int turned = 0; turned <= !edges_.directed; turned++)
            for (size_t row = 0; row < edges_.n_edges; row++) {
                uint32_t from = (turned ? edges_.dst : edges_.src)[row], to = (turned ? edges_.src : edges_.dst)[row];
                int64_t leaves = edges_.departure[row],
                        since =
                            std::max(question_.since, question_.leave_since ? question_.leave_since[from] : INT64_MIN);
                add(from, to, leaves, request_.edges.last_times[row]);
                if (stand_in[from] && from != to && leaves >= since) add(stand_in[from], to, leaves, arrival.back());
                if (!uint16_t(row)) poll();
            }
        restless_edges joined{};
        joined.n_vertices = root_ + 1, joined.n_edges = src.size(), joined.directed = true,
        joined.float_times = edges_.float_times;
        joined.src = src.data(), joined.dst = dst.data(), joined.departure = departure.data(),
        joined.arrival = edges_.arrival ? arrival.data() : nullptr;
        return build_index(joined, false, request_.supervisor);
    }

    Rule joined_rule() const {
        Rule rule = request_.rule;
        auto extend = [&](auto &values, auto value) {
            if (values.empty()) return;
            values.resize(edges_.n_vertices, std::decay_t<decltype(values[0])>(values[0]));
            values.resize(root_ + 1, value);
        };
        restless_number endless{UINT64_MAX};
        if (edges_.float_times) endless.real = INFINITY;
        extend(rule.min_wait, restless_number{0}), extend(rule.max_wait, endless), extend(rule.terminal, 0),
            extend(rule.windows, NO_WINDOW);
        for (size_t i = 0; i < sources_.size() && !rule.windows.empty(); i++) {
            restless_window &window = rule.windows[edges_.n_vertices + i];
            window.leave_since = rule.windows[sources_[i]].leave_since,
            window.leave_by = rule.windows[sources_[i]].leave_by;
        }
        return rule;
    }

    Rows solve(const Graph &graph, Numbers &open) {
        restless_question asked = question_;
        vector<uint8_t> blocked(question_.blocked ? root_ + 1 : 0);
        for (size_t vertex = 0; vertex + 1 < blocked.size(); vertex++)
            blocked[vertex] =
                question_.blocked[vertex < edges_.n_vertices ? vertex : sources_[vertex - edges_.n_vertices]];
        asked.sources = {&root_, 1}, asked.since = INT64_MIN, asked.leave_since = nullptr,
        asked.blocked = data_or_null(blocked);
        asked.max_hops = asked.max_hops ? std::min<uint64_t>(asked.max_hops, root_) + 1 : 0;
        asked.paths = false, asked.later_starts = sources_.size();
        Rows earliest = request_.solve(graph, asked);

        Numbers settled;
        vector<int64_t> arrive_at(root_ + 1);
        asked.until = INT64_MIN;
        for (const Row &row : earliest.rows)
            if (row.proven)
                settled.push_back(row.target), asked.until = std::max(asked.until, arrive_at[row.target] = row.time);
        asked.targets = {Details::pointer(settled), settled.size()}, asked.arrive_at = arrive_at.data();
        asked.objective = RESTLESS_FASTEST, asked.paths = true;
        Rows fastest = request_.solve(graph, asked);

        Large<Row> kept;
        vector<bool> is_done(root_);
        for (Row row : fastest.rows)
            if (row.proven) kept.push_back(from_source(row, fastest.steps)), is_done[row.target] = true;
        for (const Row &row : earliest.rows)
            if (!is_done[row.target]) open.push_back(row.target);
        fastest.rows = std::move(kept);
        return fastest;
    }

    // If a path meets its source again, the rest is one too.
    Row from_source(Row row, const Large<Step> &steps) const {
        size_t stop = row.first_step + row.hops;
        row.source = sources_[steps[row.first_step].dst - edges_.n_vertices];
        for (size_t i = row.first_step; i < stop; i++)
            if (steps[i].dst >= edges_.n_vertices || steps[i].dst == row.source) row.first_step = i + 1;
        row.hops = stop - row.first_step, row.bound = row.time;
        return row;
    }

    Request &request_;
    const restless_edges &edges_;
    const Numbers &sources_;
    const restless_question &question_;
    const uint32_t root_;
};

}  // namespace restless
