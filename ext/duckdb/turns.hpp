// The way out. The C API has no function from a table to a table, and a scalar function must answer when it is called.
//
// So `turns` gives a list of flags, which UNNEST hands on a chunk at a time. Each chunk is one call of the next
// function: a turn, in which it waits a moment for some rows. Between turns DuckDB sees an interrupt or a LIMIT. Nested
// lists give millions of turns, and are empty once a question has no more. The very last flag is true, and its turn
// takes all that is left, so the answer does not depend on how DuckDB cuts its chunks.
#pragma once

#include "asking.hpp"

constexpr std::chrono::milliseconds TURN_TIME{50};
constexpr size_t FIRST_CHUNKS = 2, FEWEST_CHUNKS = 8, MOST_CHUNKS = 4096;  // of a list of turns
constexpr size_t TURNS_PER_LOOP = 32;

// `visit` gets each question once, and again for its last flag, and says how long that row's list is.
template <class Visit>
size_t each_turn(const Arguments &arguments, const bool *is_last, duckdb_vector lists, Visit visit) {
    const uint64_t *tickets = data_of<uint64_t>(arguments[0]), *validity = duckdb_vector_get_validity(arguments[0]);
    duckdb_list_entry *entries = data_of<duckdb_list_entry>(lists);
    size_t first = duckdb_list_vector_get_size(lists), total = 0;
    for (size_t row = 0; row < arguments.size; total += entries[row++].length) {
        require(is_valid(validity, row), "a ticket is never null");
        entries[row] = {first + total, 0};
        if (is_last && row && tickets[row] == tickets[row - 1] && !is_last[row]) continue;
        auto job = NumberedJob::find(tickets[row] >> PLACE_BITS);
        size_t question = tickets[row] % (1 << PLACE_BITS);
        require(question < job->questions.size(), "a ticket is one of its job's");
        std::lock_guard lock(job->mutex);
        entries[row].length = visit(*job, question, is_last && is_last[row], total);
    }
    return total;
}

inline bool *add_flags(duckdb_vector lists, size_t count) {
    size_t first = grow_list(lists, count);
    bool *flags = data_of<bool>(duckdb_list_vector_get_child(lists)) + first;
    return std::fill_n(flags, count, false), flags;
}

inline void give_turns(const Arguments &arguments, duckdb_vector lists) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    bool is_outermost = !value_at<int32_t>(arguments[2], 0);  // with a list for each row of a lateral call
    vector<size_t> last_flags;
    auto visit = [&](Job &job, size_t question, bool is_last, size_t place) -> size_t {
        Job::Question &state = job.questions[question];
        // Each would get only some of its rows.
        if (is_outermost) require(!std::exchange(state.is_claimed, true), "a question has two readers");
        job.advance(question, deadline, Job::Appetite::any_turn);
        if (job.is_finished(question) && !state.n_waiting) return 0;
        size_t n_chunks = is_outermost ? FIRST_CHUNKS : std::clamp(state.n_turns, FEWEST_CHUNKS, MOST_CHUNKS);
        size_t length = job.is_finished(question) ? 1 : n_chunks * duckdb_vector_size();
        if (is_last || length == 1) last_flags.push_back(place + length - 1);
        return length;
    };
    bool *flags = add_flags(lists, each_turn(arguments, data_of<bool>(arguments[1]), lists, visit));
    for (size_t place : last_flags) flags[place] = true;
}

// A group's rows are one value, so its macro waits in loops over these lists, which are empty once it has them all.
inline void wait_for_groups(const Arguments &arguments, duckdb_vector lists) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    add_flags(lists, each_turn(arguments, nullptr, lists, [&](Job &job, size_t question, bool, size_t) {
                  job.advance(question, deadline, Job::Appetite::all);
                  return job.is_finished(question) ? 0 : TURNS_PER_LOOP;
              }));
}

inline size_t take_all(Job &job, size_t question, vector<Slice> &slices) {
    do job.advance(question, Timer::now() + TURN_TIME, Job::Appetite::all);
    while (!job.is_finished(question));
    return job.take(question, slices);
}

inline size_t take_turns(const Arguments &arguments, duckdb_vector hits, vector<Slice> &slices) {
    Timer::time_point deadline = Timer::now() + TURN_TIME;
    return each_turn(arguments, data_of<bool>(arguments[1]), hits,
                     [&](Job &job, size_t question, bool is_last, size_t) {
                         if (is_last) return take_all(job, question, slices);
                         return job.advance(question, deadline, Job::Appetite::own_turn), job.take(question, slices);
                     });
}

// In place of a ticket, each row describes a job that has no tables.
inline size_t ask_briefly(const Database &database, const Arguments &arguments, duckdb_vector hits,
                          vector<Slice> &slices) {
    size_t first = duckdb_list_vector_get_size(hits), total = 0;
    duckdb_list_entry *entries = data_of<duckdb_list_entry>(hits);
    for (size_t row = 0; row < arguments.size; total += entries[row++].length) {
        Message message;
        message.add(arguments[0], row, 1);
        Job job(message, 1, database.number, 0, nullptr);
        entries[row] = {first + total, take_all(job, 0, slices)};
    }
    return total;
}

// `types` has a column for each function that gives rows, of the type that it returns.
inline void add_turns(duckdb_connection connection, const shared_ptr<Database> &database, duckdb_result &types) {
    LogicalType flags = owned(duckdb_create_list_type(logical(DUCKDB_TYPE_BOOLEAN)));
    add_scalar(connection, "wait", {DUCKDB_TYPE_UBIGINT}, flags, wait_for_groups);
    add_scalar(connection, "turns", {DUCKDB_TYPE_UBIGINT, DUCKDB_TYPE_BOOLEAN, DUCKDB_TYPE_INTEGER}, flags, give_turns);
    for (idx_t i = 0; i < duckdb_column_count(&types); i++) {
        auto type = std::make_shared<const Type>(duckdb_column_name(&types, i), duckdb_column_logical_type(&types, i));
        add_scalar(connection, type->name, {DUCKDB_TYPE_ANY, DUCKDB_TYPE_BOOLEAN}, type->logical,
                   [database, type](const Arguments &arguments, duckdb_vector hits) {
                       vector<Slice> slices;
                       size_t n_rows = Type(arguments[0]).id == DUCKDB_TYPE_UBIGINT
                                           ? take_turns(arguments, hits, slices)
                                           : ask_briefly(*database, arguments, hits, slices);
                       write_hits(hits, type->children[0], slices, n_rows);
                   });
    }
}
