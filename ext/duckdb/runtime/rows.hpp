// The kernel's answers, a struct to a row, so that they can be picked and reordered.
#pragma once

#include "runtime/network.hpp"

namespace restless {

struct Step {
    uint32_t dst, row;
    int64_t departure;
};

// `restless_batch` documents the fields.
struct Row {
    uint32_t source, target, hops, start, chain, parent;
    int64_t time, cost, bound;
    size_t first_step;
    bool proven, found;
};

// Costs, hops and times in one order. A cost is never negative, so a float's bits have its order.
inline i128 bound_of(const Row &row, const restless_question &question) {
    bool has_cost = question.objective == RESTLESS_LEAST_WAITING || question.objective == RESTLESS_FASTEST;
    return has_cost ? i128(uint64_t(row.bound)) : row.bound;
}

inline i128 value_of(const Row &row, const restless_question &question) {
    if (question.objective == RESTLESS_LEAST_WAITING || question.objective == RESTLESS_FASTEST)
        return uint64_t(row.cost);
    return question.objective == RESTLESS_FEWEST_HOPS ? row.hops : row.time;
}

struct Rows {
    Large<Row> rows;
    Large<Step> steps;
    vector<restless_size> sizes;
    uint64_t n_steps_taken = 0;

    size_t n_bytes() const { return rows.size() * sizeof(Row) + steps.size() * sizeof(Step); }
    size_t n_unproven() const {
        return Faults(rows.size(), [&](size_t i) { return !rows[i].proven; }).count;
    }
};

inline Rows rows_in(const restless_batch &batch, const restless_question &question) {
    auto entry = [](const uint32_t *column, size_t i) { return column ? column[i] : 0; };
    Rows all;
    all.rows.reserve(batch.n_rows);
    for (size_t i = 0, first_step = 0; i < batch.n_rows; i++) {
        Row &row =
            all.rows.emplace_back(Row{entry(batch.source, i), entry(batch.target, i), entry(batch.hops, i),
                                      entry(batch.start, i), entry(batch.chain, i), entry(batch.parent, i),
                                      batch.time ? batch.time[i] : 0, batch.cost ? batch.cost[i].key : 0, 0, first_step,
                                      !batch.proven || batch.proven[i], !batch.found || batch.found[i]});
        row.bound = batch.bound ? batch.bound[i].key : int64_t(value_of(row, question));
        if (question.paths && row.found) first_step += row.hops;
    }
    all.steps.resize(question.listing == RESTLESS_EDGES ? batch.n_rows : batch.n_steps);
    for (size_t i = 0; i < all.steps.size(); i++)
        all.steps[i] = {entry(batch.step_dst, i), entry(batch.step_row, i),
                        batch.step_departure ? batch.step_departure[i] : 0};
    all.sizes.assign(batch.sizes, batch.sizes + batch.n_sizes);
    for (size_t i = 0; i < batch.n_counters; i++)
        if (string_view(batch.counters[i].name) == "steps") all.n_steps_taken = batch.counters[i].value;
    return all;
}

inline Rows solve(const Graph &graph, const restless_question &question, Supervisor &supervisor, bool alone) {
    restless_batch batch{};
    std::unique_ptr<restless_batch, void (*)(restless_batch *)> held(&batch, restless_batch_free);
    supervisor.run(
        [&](restless_control *control) {
            restless_cursor *cursor = nullptr;
            restless_status status = restless_ask(control, graph.handle, &question, &cursor);
            if (status == RESTLESS_OK) status = restless_next(control, cursor, SIZE_MAX, &batch);
            restless_cursor_free(cursor);
            return status;
        },
        alone);
    return rows_in(batch, question);
}

}  // namespace restless
