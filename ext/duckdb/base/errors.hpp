// What may end a call early. Nothing that is thrown gets as far as DuckDB.
#pragma once

#include <atomic>
#include <stdexcept>

#include "base/text.hpp"

namespace restless {

// The tag names the class that `rp.register` turns the error into.
struct Error : std::runtime_error {
    Error(const char *kind, const string &message)
        : runtime_error(cat(message, " [restless ", kind, "]")), kind(kind) {}
    string_view kind;
};

struct OutOfMemory : std::bad_alloc {
    OutOfMemory(uint64_t needed, bool for_result) : needed(needed), for_result(for_result) {}
    uint64_t needed;
    bool for_result;
};

struct Cancelled : std::exception {};

template <class... Pieces> [[noreturn, gnu::cold]] void refuse(const Pieces &...pieces) {
    throw Error("InputError", cat(pieces...));
}

template <class... Pieces> [[noreturn, gnu::cold]] void past_limit(const Pieces &...pieces) {
    throw Error("LimitError", cat(pieces...));
}

// Set on a job's thread, so that long loops can ask whether the query has ended.
inline thread_local const std::atomic<bool> *stop_flag = nullptr;

inline void poll() {
    if (stop_flag && *stop_flag) throw Cancelled();
}

template <class Iterator, class IsBefore> void sort_stoppably(Iterator first, Iterator stop, IsBefore is_before) {
    uint16_t n_compared = 0;
    std::sort(first, stop, [&](const auto &a, const auto &b) {
        if (!++n_compared) poll();
        return is_before(a, b);
    });
}

// How many rows are wrong, and the first of them.
struct Faults {
    size_t count = 0, first = 0;
    template <class Test> Faults(size_t n_rows, Test is_wrong) {
        for (size_t row = 0; row < n_rows; row++)
            if (is_wrong(row) && !count++) first = row;
    }
    explicit operator bool() const { return count; }
    string where() const { return cat(" in ", count, " rows, first in row ", first); }
};

}  // namespace restless
