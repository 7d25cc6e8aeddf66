// Times as the kernel's keys, and back. All arithmetic on whole ticks is exact.
#pragma once

#include "tables/spelling.hpp"

namespace restless {

// A key stands for the time `(origin + key * stride) * unit`, or holds the bits of a float.
// `origin` and `stride` are 0 and 1 unless the times do not fit in 64 bits as they are.
struct Clock {
    bool is_float = false;
    int64_t nanoseconds = 1;  // with `scale`, the unit
    int scale = 0;
    i128 origin = 0, stride = 1;

    static Clock fit(const vector<Column> &columns) {
        Clock clock;
        for (const Column &column : columns) clock.is_float |= column.type->kind == Kind::floating;
        if (clock.is_float || columns.empty()) return clock;
        clock.nanoseconds = std::min(columns.front().type->nanoseconds, columns.back().type->nanoseconds);
        clock.scale = std::max(columns.front().type->scale, columns.back().type->scale);
        if (columns[0].size &&
            !(clock.holds_as_stored(*columns.front().type) && clock.holds_as_stored(*columns.back().type)))
            clock.make_room(columns);
        return clock;
    }

    bool is_plain() const { return !origin && stride == 1; }

    // The units in one tick of a type.
    i128 factor(const Type &type) const {
        i128 product = type.nanoseconds / nanoseconds;
        for (int digit = type.scale; digit < scale; digit++) product *= 10;
        return std::max<i128>(product, 1);
    }

    // The column's own cells where they will do, and else `room`.
    const int64_t *keys(const Column &column, Large<int64_t> &room) const {
        if (!is_float && holds_as_stored(*column.type)) return column.lows();
        i128 units = factor(*column.type);
        room.resize(column.size);
        for (size_t row = 0; row < column.size; row++) {
            if (is_float) room[row] = restless_key_of(column.real(row));
            else room[row] = is_plain() ? column.ticks(row) * units : (column.ticks(row) * units - origin) / stride;
        }
        return room.data();
    }

    i128 ticks(int64_t key, i128 factor) const {
        return factor == 1 ? key * stride + origin : floor_divide(key * stride + origin, factor);
    }

    // An amount in the clock's units, as a fraction.
    std::pair<Big, Big> units_in(const Exact &amount) const {
        return {amount.digits * Big::power(10, scale), amount.denominator() * nanoseconds};
    }

  private:
    bool holds_as_stored(const Type &type) const {
        return type.bits <= 64 && !type.is_wide() && type.widening == 1 && is_plain() && factor(type) == 1;
    }

    void make_room(const vector<Column> &columns) {
        vector<Big> ends;
        for (const Column &column : columns) {
            size_t least = 0, most = 0;
            auto order = [&](size_t row) { return u128(column.ticks(row)) ^ u128(column.type->is_signed) << 127; };
            for (size_t row = 1; row < column.size; row++) {
                if (order(row) < order(least)) least = row;
                if (order(row) > order(most)) most = row;
            }
            for (size_t row : {least, most}) ends.push_back(column.big(row) * factor(*column.type));
        }
        Big least = *std::min_element(ends.begin(), ends.end()), most = *std::max_element(ends.begin(), ends.end());
        if (fits_64_bits(least.saturated()) && fits_64_bits(most.saturated())) return;
        bool fits = std::max({least.bits(), most.bits(), (most - least).bits()}) <= 126;
        i128 first = least.saturated(), span = (most - least).saturated();
        // A decimal's scale, or a finer unit, often adds nothing but zeros.
        while (span / stride > UINT64_MAX) stride *= 10;
        for (const Column &column : columns) {
            i128 units = factor(*column.type);
            fits = fits && (stride == 1 || !Faults(column.size, [&](size_t row) {
                                return (column.ticks(row) * units - first) % stride;
                            }));
        }
        if (!fits)
            past_limit("the times in column ", quoted(columns[0].name), " span ", with_commas((most - least).text()),
                       " steps of their finest unit, past the limit of 2**64; round them to a coarser unit");
        origin = first + std::min<i128>(span / stride / 2 + 1, i128(1) << 63) * stride;
    }
};

}  // namespace restless
