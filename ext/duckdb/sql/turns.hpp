// The way out. The C API has no function from a table to a table, and a scalar function must answer when it is called.
//
// So `turns` gives a list of flags, which UNNEST hands on a chunk at a time. Each chunk is one call of the next
// function: a turn, in which a job works for a moment and gives some rows. Between turns DuckDB sees an interrupt or a
// LIMIT. Nested lists give millions of turns, and are empty once the job has no more. The very last flag is true, and
// its turn takes all that is left, so the answer does not depend on how DuckDB cuts its chunks.
#pragma once

#include "sql/registering.hpp"

namespace restless {

// `visit` gets each job once, and again for its last flag, and says how long that row's list is.
template <class Visit> size_t each_turn(const Arguments &arguments, duckdb_vector lists, Visit visit) {
    const uint64_t *jobs = data_of<uint64_t>(arguments[0]);
    const bool *is_last = data_of<bool>(arguments[1]);
    const uint64_t *valid_jobs = duckdb_vector_get_validity(arguments[0]),
                   *valid_flags = duckdb_vector_get_validity(arguments[1]);
    duckdb_list_entry *entries = data_of<duckdb_list_entry>(lists);
    size_t first = duckdb_list_vector_get_size(lists), total = 0;
    for (size_t row = 0; row < arguments.size; row++) {
        if (!is_valid(valid_jobs, row) || !is_valid(valid_flags, row)) throw std::logic_error("a turn is never null");
        bool has_turn = !row || jobs[row] != jobs[row - 1] || is_last[row];
        entries[row] = {first + total, has_turn ? visit(*Handles<Job>::find(jobs[row]), is_last[row], total) : 0};
        total += entries[row].length;
    }
    return total;
}

inline void give_turns(const Arguments &arguments, duckdb_vector lists) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    bool is_outermost = arguments.size && !arguments.at<int32_t>(2, 0);  // with a list for each row of a lateral call
    size_t n_waiting = 0;
    vector<size_t> last_flags;
    size_t total = each_turn(arguments, lists, [&](Job &job, bool is_last, size_t place) -> size_t {
        if (is_outermost) job.claim();
        Job::State state = job.advance(n_waiting < ROWS_PER_TURN ? deadline : Timer::time_point());
        n_waiting += job.n_waiting();
        if (state == Job::State::drained) return 0;
        size_t n_chunks = std::clamp(is_outermost ? 0 : job.n_turns(), FEWEST_CHUNKS_OF_TURNS, MOST_CHUNKS_OF_TURNS);
        size_t length = state == Job::State::one_turn_left ? 1 : n_chunks * duckdb_vector_size();
        if (is_last || length == 1) last_flags.push_back(place + length - 1);
        return length;
    });
    size_t first = grow_list(lists, total);
    bool *flags = data_of<bool>(duckdb_list_vector_get_child(lists)) + first;
    std::fill_n(flags, total, false);
    for (size_t place : last_flags) flags[place] = true;
}

inline void give_rows(const VerbDeclaration &verb, const Arguments &arguments, duckdb_vector hits) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    vector<Slice> slices;
    each_turn(arguments, hits, [&](Job &job, bool is_last, size_t) {
        if (job.is_group) job.claim();
        if ((job.is_group ? "reach" : job.verb) != verb.name) throw std::logic_error("the job is another verb's");
        if (!is_last) return job.advance(deadline), job.take(ROWS_PER_TURN, slices);
        size_t count = 0;
        while (job.advance(Timer::now() + TURN_TIME) != Job::State::drained) count += job.take(SIZE_MAX, slices);
        return count;
    });
    write_hits(hits, verb, slices);
}

// A group's rows are one value, so its macro waits in loops over these lists, which are empty once the job is done.
inline void wait_for_groups(const Arguments &arguments, duckdb_vector lists) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    size_t first = duckdb_list_vector_get_size(lists), total = 0;
    for (size_t row = 0; row < arguments.size; row++) {
        bool is_going = Handles<Job>::find(arguments.at<uint64_t>(0, row))->advance(deadline) == Job::State::going;
        data_of<duckdb_list_entry>(lists)[row] = {first + total, is_going * TURNS_PER_LOOP};
        total += is_going * TURNS_PER_LOOP;
    }
    grow_list(lists, total);
    std::fill_n(data_of<bool>(duckdb_list_vector_get_child(lists)) + first, total, false);
}

inline void add_turns(duckdb_connection connection) {
    add_scalar(connection, "wait", {DUCKDB_TYPE_UBIGINT}, list_type(logical(DUCKDB_TYPE_BOOLEAN)), wait_for_groups);
    add_scalar(connection, "turns", {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_BOOLEAN, DUCKDB_TYPE_INTEGER},
               list_type(logical(DUCKDB_TYPE_BOOLEAN)), give_turns);
    for (const VerbDeclaration &verb : VERBS)
        add_scalar(connection, verb.name, {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_BOOLEAN}, hits_type(verb),
                   [&verb](const Arguments &arguments, duckdb_vector hits) { give_rows(verb, arguments, hits); });
}

}  // namespace restless
