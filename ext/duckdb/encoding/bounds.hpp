// Limits on waits and on times, from options or from columns, in the clock's ticks. They round inward.
#pragma once

#include "encoding/clock.hpp"
#include "options/quantities.hpp"

namespace restless {

// One end of a range: an option, and a column whose entries take its place where they are not null.
struct Limit {
    string label;
    const Quantity *option = nullptr;
    const Column *column = nullptr;
    string column_label = "";
};

struct Range {
    restless_number low, high;
};

// Encodes bounds on waits, or on times, for one time column.
struct Bounds {
    const Clock &clock;
    const Type &type;
    bool of_waits;
    Zone &zone;

    // Inclusive ends: one range, or one for each row of the columns.
    vector<Range> ranges(const Limit &lower, const Limit &upper, size_t n_rows = 1) const {
        vector<Tick> lows = ticks(lower, true, n_rows), highs = ticks(upper, false, n_rows);
        i128 least = of_waits ? 0 : INT64_MIN, most = of_waits ? i128(UINT64_MAX) : INT64_MAX;
        vector<Range> all(n_rows);
        for (size_t row = 0; row < n_rows; row++) {
            auto &[low, high] = all[row];
            if (clock.is_float && of_waits) low.real = lows[row].real, high.real = highs[row].real;
            else if (clock.is_float)
                low.key = restless_key_of(lows[row].real), high.key = restless_key_of(highs[row].real);
            // Clipping a range that lies wholly outside would let the extreme value in.
            else if (lows[row].whole > most || highs[row].whole < least) low.whole = most, high.whole = least;
            else low.whole = std::max(lows[row].whole, least), high.whole = std::min(highs[row].whole, most);
        }
        return all;
    }

    Exact amount(const string &label, const Quantity &quantity) const {
        Family expected = family();
        if (expected == Family::none || are_comparable(expected, quantity.family) ||
            (of_waits && !quantity.amount.sign()))
            return quantity.amount;
        if (expected == Family::duration && quantity.family == Family::time_of_day) return quantity.amount;
        if (expected != Family::zoned || quantity.family != Family::local)
            refuse(label, " is ", quantity.written, ", which does not suit times of type ", type.name(), "; give ",
                   example());
        optional<int64_t> offset = zone.offset_of_local((quantity.amount.digits / SECOND).saturated());
        if (!offset)
            refuse(label, " is ", quantity.written, ", which a clock change in ", zone.name,
                   " skips or repeats; add its offset");
        return {quantity.amount.digits - *offset * SECOND};
    }

  private:
    struct Tick {
        i128 whole;
        double real;
    };

    Family family() const { return of_waits && type.is_temporal() ? Family::duration : type.family(); }

    const char *example() const {
        switch (family()) {
        case Family::duration: return "a timedelta or a duration with a unit, such as '5m'";
        case Family::time_of_day: return "a time of day";
        case Family::naive: return "a datetime without a time zone";
        case Family::zoned: return "a datetime with a time zone";
        case Family::local: return "a date";
        default: return "a number";
        }
    }

    Tick tick(const string &label, const Quantity &quantity, bool is_lower) const {
        Exact exact = amount(label, quantity);
        if (clock.is_float) return {0, exact.to_double()};
        auto [units, divisor] = clock.units_in(exact);
        if (!of_waits) units = units - divisor * clock.origin;
        divisor = divisor * clock.stride;
        return {(is_lower ? -(-units / divisor) : units / divisor).saturated(), 0};
    }

    // For the usual entries, which need no exact arithmetic and raise no complaint.
    optional<Tick> quick_tick(const Column &column, size_t row, bool is_lower) const {
        const Type &its = *column.type;
        if (its.family() != family() || its.family() == Family::none || its.is_wide()) return {};
        double real = column.real(row);
        if (!(real >= (of_waits ? 0 : -INFINITY))) return {};
        if (clock.is_float) return Tick{0, real};
        if (!clock.is_plain() || clock.scale) return {};
        if (its.kind == Kind::floating)
            return std::abs(real) <= 0x1p62 ? optional(Tick{i128(is_lower ? std::ceil(real) : std::floor(real)), 0})
                                            : std::nullopt;
        i128 nanoseconds = column.ticks(row) * its.nanoseconds;
        return Tick{is_lower ? -floor_divide(-nanoseconds, clock.nanoseconds)
                             : floor_divide(nanoseconds, clock.nanoseconds),
                    0};
    }

    vector<Tick> ticks(const Limit &limit, bool is_lower, size_t n_rows) const {
        int sign = is_lower ? -1 : 1;
        vector<Tick> all(n_rows, limit.option ? tick(limit.label, *limit.option, is_lower)
                                              : Tick{sign * (i128(1) << 126), sign * INFINITY});
        std::map<std::pair<int64_t, int64_t>, Tick> known;
        for (size_t row = 0; limit.column && row < n_rows; row++) {
            const Column &column = *limit.column;
            if (column.is_null(row)) continue;
            if (auto quick = quick_tick(column, row, is_lower)) {
                all[row] = *quick;
                continue;
            }
            if (column.type->is_nested())
                refuse(limit.column_label, " has type ", column.type->name(), "; each entry must be ", example());
            auto [entry, is_new] =
                known.try_emplace({column.low(row), column.type->bits == 128 ? column.high(row) : 0});
            if (is_new) {
                poll();
                string where = cat(limit.column_label, ", in row ", row, ",");
                entry->second = tick(where, (of_waits ? read_wait : read_time)(where, column, row), is_lower);
            }
            all[row] = entry->second;
        }
        return all;
    }
};

}  // namespace restless
