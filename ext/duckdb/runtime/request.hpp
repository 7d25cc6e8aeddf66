// A call on a network, put to the kernel a few starts at a time.
#pragma once

#include <functional>

#include "runtime/rows.hpp"

namespace restless {

class Request : public Encoded {
  public:
    Call &call;
    const Edges &edges;
    Supervisor &supervisor;
    const bool keeps_rows;
    uint64_t runs = 0;  // of each source, in an outbreak

    Request(Call &call, Network &network, const restless_question &outline, bool keeps_rows, Supervisor &supervisor)
        : Encoded(call, network.edges, outline), call(call), edges(network.edges), supervisor(supervisor),
          keeps_rows(keeps_rows), network_(network) {
        // Once a call is sure to raise, its other sources need only a short turn. When they are merged, it is not sure.
        bool will_raise = call.is("undecided", "raise") && !call.is("merge_sources");
        if (will_raise && (std::isfinite(question.time_limit) || call["total_time_limit"]))
            question.hurried_time_limit = HURRIED_SECONDS;
    }

    const Graph &graph() { return *(graph_ ? graph_ : graph_ = network_.graph_for(*this, keeps_rows, supervisor)); }

    Rows solve(const Graph &graph, restless_question part, bool alone = false) {
        if (call["total_time_limit"]) part.total_time_limit = call["total_time_limit"].real - supervisor.seconds();
        return restless::solve(graph, part, supervisor, alone);
    }

    Rows solve_all() { return solve_starts(question, 0, n_starts()); }

    // They grow to suit memory.
    void batches(const std::function<void(Rows)> &take) {
        restless_question asked = question;
        uint64_t at_once = supervisor.threads, size = FIRST_BATCH_PER_THREAD * at_once;
        uint64_t room = std::min(BATCH_BYTES, supervisor.memory_limit / BATCH_MEMORY_DIVISOR);
        if (asked.listing == RESTLESS_CHAINS || asked.listing == RESTLESS_CYCLES)
            asked.listing_bytes =
                std::clamp<uint64_t>(supervisor.memory_limit / LISTING_MEMORY_DIVISOR, 1, LISTING_BYTES);
        for (uint64_t start = 0; start < std::max<uint64_t>(n_starts(), 1);) {
            size = std::min(size, std::max<uint64_t>(n_starts() - start, 1));
            optional<Rows> rows =
                unless_too_large(asked, start, size, size > 1 || asked.listing_bytes != question.listing_bytes);
            if (!rows) {
                if (size == 1) in_halves(asked, start++, 0, edges.ids.size(), take);
                size = std::max<uint64_t>(size / BATCH_GROWTH, 1);
                continue;
            }
            start += size;
            uint64_t fitting = std::min(BATCH_GROWTH * size, size * room / std::max<size_t>(rows->n_bytes(), 1));
            uint64_t decoded = rows->rows.size() * asked.bytes_per_row + rows->steps.size() * asked.bytes_per_step;
            if (asked.listing_bytes != question.listing_bytes)  // leave half, since the next sources may have more
                fitting = std::min(fitting, size * asked.listing_bytes / std::max<uint64_t>(2 * decoded, 1));
            size = std::max(fitting, std::min(size, at_once));
            if (rows->n_unproven()) asked.time_limit = std::min(asked.time_limit, asked.hurried_time_limit);
            take(std::move(*rows));
        }
    }

  private:
    uint64_t n_starts() const { return starts.size() * std::max<uint64_t>(runs, 1); }

    Rows solve_starts(restless_question part, uint64_t first, uint64_t count) {
        count = std::min(count, n_starts() - first);
        Numbers chosen;
        vector<restless_start> limits;
        for (uint64_t start = first; start < first + count; start++) {
            chosen.push_back(starts[start % starts.size()]);
            if (runs)
                limits.push_back({uint32_t(start / starts.size()), RESTLESS_NONE, RESTLESS_NONE, INT64_MIN, INT64_MAX,
                                  INT64_MIN, INT64_MAX});
            else if (call["starts"]) limits.push_back(own_limits[start]);
        }
        (part.backward ? part.targets : part.sources) = {Details::pointer(chosen), chosen.size()};
        if (runs || call["starts"]) part.own_limits = Details::pointer(limits.data());
        part.later_starts = n_starts() - first - count;
        optional<Rows> tiny = solve_if_tiny(part, count);
        return tiny ? std::move(*tiny) : solve(graph(), part);
    }

    // Spares a tiny question the cost of starting threads. A small graph can still be hard, so the try is short.
    optional<Rows> solve_if_tiny(restless_question brief, uint64_t count) {
        bool is_tiny = count * restless_facts_of(graph().index.get()).n_arcs <= TINY_WORK;
        if (!is_tiny || count < 2 || supervisor.threads < 2 || call["threads"] ||
            brief.time_limit < TINY_SECONDS / count)
            return {};
        brief.time_limit = TINY_SECONDS / count, brief.hurried_time_limit = 0;
        Rows rows = solve(graph(), brief, true);
        auto is_open = [](const restless_size &size) { return size.reaches != size.reaches_bound; };
        if (rows.n_unproven() || std::any_of(rows.sizes.begin(), rows.sizes.end(), is_open)) return {};
        return rows;
    }

    optional<Rows> unless_too_large(const restless_question &part, uint64_t first, uint64_t count, bool can_be_split) {
        try {
            return solve_starts(part, first, count);
        } catch (const OutOfMemory &refusal) {
            if (!refusal.for_result || !can_be_split) throw;
            return {};
        }
    }

    // Lists one source's chains, which are too many for a batch, by ranges of their ends. A pair stays whole.
    void in_halves(restless_question part, uint64_t start, uint32_t first, uint32_t stop,
                   const std::function<void(Rows)> &take) {
        if (part.listing == RESTLESS_CYCLES || stop - first <= 1) {
            part.listing_bytes = question.listing_bytes;
            return take(solve_starts(part, start, 1));
        }
        uint32_t middle = first + (stop - first) / 2;
        for (auto [low, high] : {std::pair{first, middle}, {middle, stop}}) {
            part.first_listed = low, part.stop_listed = high;
            if (optional<Rows> rows = unless_too_large(part, start, 1, true)) take(std::move(*rows));
            else in_halves(part, start, low, high, take);
        }
    }

    Network &network_;
    shared_ptr<Graph> graph_;
};

}  // namespace restless
