// A table's edges with what the kernel builds from them: an index each way in time, and the last waits on it.
#pragma once

#include "encoding/question.hpp"
#include "runtime/supervisor.hpp"

namespace restless {

using Index = shared_ptr<restless_index>;

inline Index build_index(const restless_edges &edges, bool is_backward, Supervisor &supervisor) {
    restless_index *built = nullptr;
    try {
        supervisor.run(
            [&](restless_control *control) { return restless_build_index(control, &edges, is_backward, &built); });
    } catch (const OutOfMemory &) {
        if (!edges.end) throw;
        past_limit("the contacts' crossings need more memory than the limit; raise `every`, keep fewer contacts, or "
                   "raise `memory_limit`");
    }
    return {built, restless_index_free};
}

struct Graph {
    const Index index;
    const Rule rule;
    restless_graph *handle = nullptr;

    Graph(Index index, Rule own_rule, Supervisor &supervisor) : index(std::move(index)), rule(std::move(own_rule)) {
        restless_waits waits = rule.waits();
        supervisor.run([&](restless_control *control) {
            return restless_apply_waits(control, this->index.get(), &waits, &handle);
        });
        supervisor.hold(restless_graph_bytes(handle));
    }

    Graph(const Graph &) = delete;
    ~Graph() { restless_graph_free(handle); }
};

// Any number of queries may share one.
class Network {
  public:
    const Edges edges;

    Network(const Table &table, Call &call, Supervisor &supervisor) : edges(with_room(table, supervisor), call) {
        supervisor.hold(edges.n_bytes());
    }

    size_t n_bytes() const { return edges.n_bytes() + index_bytes_[0] + index_bytes_[1]; }

    void build(Supervisor &supervisor) {
        auto lock = lock_unless_stopped(mutex_);
        was_asked_ = true;
        whole_index(false, true, supervisor);
    }

    // For this question and those that ask less. The first may be the only one, so its index may lack what is out of
    // reach.
    shared_ptr<Graph> graph_for(const Encoded &asked, bool keep_rows, Supervisor &supervisor) {
        auto lock = lock_unless_stopped(mutex_);
        const restless_question &question = asked.question;
        bool has_few_starts = asked.starts.size() * NARROWING_DIVISOR <= edges.ids.size();
        if (!std::exchange(was_asked_, true) && has_few_starts && edges.table.size() >= FEWEST_NARROWED_ROWS) {
            restless_scope scope{asked.starts.data(),
                                 asked.starts.size(),
                                 asked.rule.max_wait.data(),
                                 asked.rule.max_wait.size(),
                                 question.max_hops ? question.max_hops : question.motif_length,
                                 question.since,
                                 question.until,
                                 edges.table.size() / NARROWING_DIVISOR};
            return std::make_shared<Graph>(new_index(question.backward, keep_rows, &scope, supervisor), asked.rule,
                                           supervisor);
        }
        const Index &index = whole_index(question.backward, keep_rows, supervisor);
        shared_ptr<Graph> &graph = graphs_[question.backward];
        if (!graph || graph->index != index || !(graph->rule == asked.rule))
            graph.reset(), graph = std::make_shared<Graph>(index, asked.rule, supervisor);
        return graph;
    }

  private:
    static const Table &with_room(const Table &table, const Supervisor &supervisor) {
        supervisor.require(table.size() * (NUMBER_BYTES_PER_EDGE + SORTING_BYTES_PER_EDGE));
        return table;
    }

    Index new_index(bool is_backward, bool keep_rows, const restless_scope *scope, Supervisor &supervisor) const {
        restless_edges arrays = edges.arrays;
        arrays.keep_rows = keep_rows, arrays.scope = scope;
        Index index = build_index(arrays, is_backward, supervisor);
        supervisor.hold(restless_facts_of(index.get()).n_bytes);
        return index;
    }

    // One with rows serves every question, so it takes the place of one without.
    const Index &whole_index(bool is_backward, bool keep_rows, Supervisor &supervisor) {
        Index &index = indexes_[is_backward];
        if (!index || (keep_rows && !restless_facts_of(index.get()).has_rows))
            index = new_index(is_backward, keep_rows, nullptr, supervisor);
        index_bytes_[is_backward] = restless_facts_of(index.get()).n_bytes;
        return index;
    }

    std::timed_mutex mutex_;
    bool was_asked_ = false;
    Index indexes_[2];
    shared_ptr<Graph> graphs_[2];
    std::atomic<size_t> index_bytes_[2] = {0, 0};
};

}  // namespace restless
