// Which edges count and what may follow one, as `restless_apply_waits` takes it.
#pragma once

#include <cfloat>

#include "encoding/listed.hpp"

namespace restless {

constexpr restless_window NO_WINDOW = {INT64_MIN, INT64_MAX, INT64_MIN, INT64_MAX};

// The nearest fraction that fits in 128 bits, on the inner side. No two amounts have a ratio between it and the exact
// one. It comes from the continued fraction, where 1/0 stands above all the others.
inline restless_ratio encode_ratio(const Exact &ratio, bool is_lower) {
    using Fraction = std::pair<Big, Big>;
    const Big most(~u128(0), false);
    Fraction older{0, 1}, newer{1, 0};
    Big above = ratio.digits, below = ratio.denominator();
    for (bool newer_is_above = true; below.sign(); newer_is_above = !newer_is_above) {
        Big term = above / below, fitting = term;
        if (newer.first.sign()) fitting = std::min(fitting, (most - older.first) / newer.first);
        if (newer.second.sign()) fitting = std::min(fitting, (most - older.second) / newer.second);
        Fraction following{older.first + fitting * newer.first, older.second + fitting * newer.second};
        if (fitting < term) {
            if (newer_is_above != is_lower) newer = following;
            break;
        }
        older = std::exchange(newer, following);
        above = std::exchange(below, above % below);
    }
    u128 numerator = newer.first.low_bits(), denominator = newer.second.low_bits();
    return {{uint64_t(numerator), uint64_t(numerator >> 64)},
            {uint64_t(denominator), uint64_t(denominator >> 64)},
            std::min(ratio.to_double(), DBL_MAX)};
}

// An array that is empty is not there.
struct Rule {
    vector<restless_number> min_wait, max_wait;
    bool strict;
    vector<uint8_t> terminal;
    vector<restless_ratio> min_ratio, max_ratio;
    vector<restless_window> windows;

    Rule(Call &call, const Edges &edges, const Listed &vertices)
        : strict(call.is("strict")), terminal(Listed("terminal", call, edges).mask()) {
        Bounds waits{edges.clock, edges.departure_type, true, call.zone};
        const Quantity *least = call["min_wait"].limit(), *most = call["max_wait"].limit();
        Range common = waits.ranges({"`min_wait`", least}, {"`max_wait`", most})[0];
        min_wait = {common.low}, max_wait = {common.high};
        if (vertices.value.column("min_wait") || vertices.value.column("max_wait")) {
            auto own = waits.ranges(vertices.limit("min_wait", least), vertices.limit("max_wait", most),
                                    vertices.numbers.size());
            min_wait = vertices.per_vertex(common.low, [&](size_t row) { return own[row].low; });
            max_wait = vertices.per_vertex(common.high, [&](size_t row) { return own[row].high; });
        }
        if (call["min_ratio"]) min_ratio = {encode_ratio(call["min_ratio"].quantity.amount, true)};
        if (call["max_ratio"]) max_ratio = {encode_ratio(call["max_ratio"].quantity.amount, false)};
        if (Listed listed{"windows", call, edges}) {
            listed.refuse_repeats("keep one row for each vertex");
            auto own = windows_in("windows", call, edges);
            windows = listed.per_vertex(NO_WINDOW, [&](size_t row) { return own[row]; });
        }
    }

    restless_waits waits() const {
        return {min_wait.data(),        max_wait.data(),         min_wait.size(),         max_wait.size(),      strict,
                data_or_null(terminal), data_or_null(min_ratio), data_or_null(max_ratio), data_or_null(windows)};
    }

    bool operator==(const Rule &other) const {
        auto same = [](const auto &a, const auto &b) {
            return a.size() == b.size() && (a.empty() || !memcmp(a.data(), b.data(), a.size() * sizeof a[0]));
        };
        return strict == other.strict && same(min_wait, other.min_wait) && same(max_wait, other.max_wait) &&
               same(terminal, other.terminal) && same(min_ratio, other.min_ratio) && same(max_ratio, other.max_ratio) &&
               same(windows, other.windows);
    }
};

}  // namespace restless
