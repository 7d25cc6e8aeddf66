// A typed view of some cells.
#pragma once

#include "tables/cells.hpp"

namespace restless {

struct Column {
    string name;
    const Type *type;
    const Cells *cells;  // null if only the name and the type came along, or there are no rows
    const Dictionary *words;
    size_t first, size;

    bool is_null(size_t row) const { return cells->is_null(first + row); }
    int64_t low(size_t row) const { return cells->low[first + row]; }
    int64_t high(size_t row) const { return cells->high[first + row]; }
    const int64_t *lows() const { return size ? cells->low.data() + first : nullptr; }
    string_view word(size_t row) const {
        return type->kind == Kind::enumeration ? type->names[low(row)] : (*words)[low(row)];
    }
    Column items(size_t row) const {
        return {name, &type->children[0], &cells->children[0], words, size_t(low(row)), size_t(high(row))};
    }
    Column field(size_t i) const {
        return {type->names[i], &type->children[i], cells ? &cells->children[i] : nullptr, words, first, size};
    }
    duckdb_interval interval(size_t row) const { return {int32_t(low(row)), int32_t(low(row) >> 32), high(row)}; }

    bool has_values() const {
        return Faults(size, [&](size_t row) { return !is_null(row); }).count;
    }

    // In units of the type. A UHUGEINT may wrap round.
    i128 ticks(size_t row) const {
        if (type->kind == Kind::interval) return i128(interval(row).days) * (DAY / 1'000) + high(row);
        if (type->bits == 128) return i128(u128(high(row)) << 64 | uint64_t(low(row)));
        return type->is_signed ? i128(low(row)) * type->widening : uint64_t(low(row));
    }

    Big big(size_t row) const { return type->is_signed ? Big(ticks(row)) : Big(u128(ticks(row)), false); }

    double real(size_t row) const {
        if (type->kind == Kind::floating) return reinterpret_cast<const double *>(lows())[row];
        if (type->scale) return exact(row).to_double();
        return type->is_signed ? double(ticks(row)) : double(u128(ticks(row)));
    }

    // In nanoseconds, if it is temporal.
    Exact exact(size_t row) const {
        return type->kind == Kind::floating ? Exact::of(real(row)) : Exact{big(row) * type->nanoseconds, type->scale};
    }

    bool is_endless(size_t row) const {
        int64_t most = type->kind == Kind::date ? INT32_MAX : INT64_MAX;
        return (type->kind == Kind::date || type->kind == Kind::timestamp) && (low(row) == most || low(row) == -most);
    }
};

inline void refuse_gaps(const string &label, const Column &column, const char *fix) {
    auto report = [&](const char *gap, Faults gaps) {
        if (gaps)
            refuse(label, " is ", gap, " in ", gaps.count, " of ", column.size, " rows, first in row ", gaps.first,
                   "; ", fix);
    };
    if (column.size && column.cells->n_nulls)
        report("null", {column.size, [&](size_t row) { return column.is_null(row); }});
    if (column.type->kind == Kind::floating)
        report("NaN", {column.size, [&](size_t row) { return std::isnan(column.real(row)); }});
}

// Refuse what SQL can hold and a question cannot.
inline void check_readable(const string &label, const Column &column) {
    const Type &type = *column.type;
    if (const Type *part = type.unsupported_part())
        refuse(label, " has type ", part->name(), ", which is not supported; cast it to a plainer type");
    if (!type.is_temporal()) return;
    auto where = [&](const Faults &faults) { return column.size > 1 ? cat(", first in row ", faults.first) : ""; };
    if (type.kind == Kind::time) {
        if (Faults late{column.size, [&](size_t row) { return column.ticks(row) >= DAY; }})
            refuse(label, " is 24:00:00", where(late),
                   ", but a time of day must be before that; "
                   "use an INTERVAL since midnight for the times, or a TIMESTAMP");
    } else if (type.kind == Kind::interval) {
        if (Faults(column.size, [&](size_t row) { return column.interval(row).months; }))
            refuse(label,
                   " has an interval in months, which have no fixed length; give it in days, as in INTERVAL 30 DAY");
        auto is_long = [&](size_t row) {
            duckdb_interval span = column.interval(row);
            return !fits_64_bits(i128(span.micros) * 1'000) || std::abs(int64_t(span.days)) > 100'000'000;
        };
        if (Faults(column.size, is_long))
            refuse(label, " has an interval that is too long to read; write it in days, at most 100,000,000");
    } else if (Faults endless{column.size, [&](size_t row) { return column.is_endless(row); }}) {
        refuse(label, " is infinite", where(endless), "; give a finite time, or leave it out");
    }
}

}  // namespace restless
