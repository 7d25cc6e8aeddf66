// Values as text: for SQL to cast back exactly, and for messages as Python shows them.
#pragma once

#include "tables/column.hpp"
#include "tables/zones.hpp"

namespace restless {

struct Moment {
    duckdb_date_struct date;
    int64_t hour, minute, second, nanosecond;

    explicit Moment(i128 nanoseconds) {
        i128 days = floor_divide(nanoseconds, DAY);
        int64_t rest = nanoseconds - days * DAY;
        date = duckdb_from_date({int32_t(days)});
        hour = rest / SECOND / 3'600, minute = rest / SECOND / 60 % 60, second = rest / SECOND % 60,
        nanosecond = rest % SECOND;
    }

    string date_text() const {
        bool is_bc = date.year < 1;
        return cat(padded(cat(is_bc ? 1 - date.year : date.year), 4), "-", padded(cat(int(date.month)), 2), "-",
                   padded(cat(int(date.day)), 2), is_bc ? " (BC)" : "");
    }

    string time_text(size_t n_digits) const {
        string fraction = n_digits ? "." + padded(cat(nanosecond), 9).substr(0, n_digits) : "";
        return cat(padded(cat(hour), 2), ":", padded(cat(minute), 2), ":", padded(cat(second), 2), fraction);
    }
};

inline string time_text(const Type &type, i128 ticks) {
    if (!type.is_temporal()) return Exact{ticks, type.scale}.text();
    if (type.kind == Kind::interval) return Big(ticks).text() + " microseconds";
    Moment moment(ticks * type.nanoseconds);
    if (type.kind == Kind::date) return moment.date_text();
    if (type.kind == Kind::time) return ticks == DAY ? "24:00:00" : moment.time_text(9);
    return cat(moment.date_text(), " ", moment.time_text(9), type.zone.empty() ? "" : "+00");
}

inline string blob_text(string_view bytes) {
    string text;
    for (char byte : bytes) text += "\\x" + hex(byte);
    return text;
}

inline string sql_text(const Column &column, size_t row);

inline string sql_quoted(string_view text) {
    string escaped = "'";
    for (char letter : text) (letter == '\'' || letter == '\\' ? escaped += '\\' : escaped) += letter;
    return escaped + "'";
}

inline string sql_item(const Column &column, size_t row) {
    return column.is_null(row) ? "NULL" : sql_quoted(sql_text(column, row));
}

inline string sql_struct(const vector<Column> &fields, size_t row) {
    Names parts;
    for (const Column &field : fields)
        parts.push_back((field.name.empty() ? "" : sql_quoted(field.name) + ": ") + sql_item(field, row));
    return !fields.empty() && fields[0].name.empty() ? "(" + join(parts) + ")" : "{" + join(parts) + "}";
}

inline vector<Column> fields_of(const Column &column) {
    vector<Column> fields;
    for (size_t i = 0; i < column.type->names.size(); i++) fields.push_back(column.field(i));
    return fields;
}

inline string sql_text(const Column &column, size_t row) {
    const Type &type = *column.type;
    if (type.is_string()) return string(column.word(row));
    if (type.kind == Kind::structure) return sql_struct(fields_of(column), row);
    if (type.is_nested()) {
        Column items = column.items(row);
        Names parts;
        for (size_t i = 0; i < items.size; i++)
            parts.push_back(type.kind == Kind::map ? sql_item(items.field(0), i) + "=" + sql_item(items.field(1), i)
                                                   : sql_item(items, i));
        return type.kind == Kind::map ? "{" + join(parts) + "}" : "[" + join(parts) + "]";
    }
    switch (type.kind) {
    case Kind::boolean: return column.low(row) ? "true" : "false";
    case Kind::integer: return column.big(row).text();
    case Kind::floating: return float_text(column.real(row));
    case Kind::blob: return blob_text(column.word(row));
    case Kind::interval: {
        duckdb_interval span = column.interval(row);
        return cat(span.months, " months ", span.days, " days ", span.micros, " microseconds");
    }
    default:
        return !column.is_endless(row) ? time_text(type, column.ticks(row))
               : column.low(row) < 0   ? "-infinity"
                                       : "infinity";
    }
}

inline string shown_time(const Type &type, i128 ticks) {
    i128 nanoseconds = ticks * type.nanoseconds;
    if (nanoseconds > i128(700'000) * DAY || nanoseconds < i128(-700'000) * DAY) return Big(ticks).text();
    if (!type.zone.empty()) nanoseconds += Zone(type.zone).offset_at(floor_divide(nanoseconds, SECOND)) * SECOND;
    Moment at(nanoseconds);
    int64_t micros = at.nanosecond / 1'000;
    if (type.kind == Kind::interval) {
        int64_t days = floor_divide(nanoseconds, DAY), seconds = at.hour * 3'600 + at.minute * 60 + at.second;
        Names parts;
        for (auto [name, count] : {std::pair{"days=", days}, {"seconds=", seconds}, {"microseconds=", micros}})
            if (count) parts.push_back(cat(name, count));
        return cat("datetime.timedelta(", parts.empty() ? "0" : join(parts), ")");
    }
    string date = cat(at.date.year, ", ", int(at.date.month), ", ", int(at.date.day));
    string time =
        cat(at.hour, ", ", at.minute, at.second || micros ? cat(", ", at.second) : "", micros ? cat(", ", micros) : "");
    if (type.kind != Kind::timestamp)
        return type.kind == Kind::date ? cat("datetime.date(", date, ")") : cat("datetime.time(", time, ")");
    string zone = type.zone.empty() ? "" : cat(", tzinfo=zoneinfo.ZoneInfo(key=", quoted(type.zone), ")");
    return cat("datetime.datetime(", date, ", ", time, zone, ")");
}

// As `repr` has it.
inline string shown(const Column &column, size_t row) {
    const Type &type = *column.type;
    if (column.is_null(row)) return "None";
    if (type.is_temporal()) return shown_time(type, column.ticks(row));
    if (type.is_string() || type.kind == Kind::blob) return quoted(column.word(row), type.kind == Kind::blob);
    if (type.kind == Kind::boolean) return column.low(row) ? "True" : "False";
    if (!type.is_nested())
        return type.kind == Kind::decimal ? cat("Decimal('", sql_text(column, row), "')") : sql_text(column, row);
    Names parts;
    if (type.kind == Kind::structure) {
        for (const Column &field : fields_of(column)) parts.push_back(cat(quoted(field.name), ": ", shown(field, row)));
        return "{" + join(parts) + "}";
    }
    Column items = column.items(row);
    for (size_t i = 0; i < items.size; i++) parts.push_back(shown(items, i));
    return "[" + join(parts) + "]";
}

// As `str` has a number or a time.
inline string printed(const Column &column, size_t row) {
    const Type &type = *column.type;
    if (!type.is_temporal()) return sql_text(column, row);
    i128 nanoseconds = column.ticks(row) * type.nanoseconds;
    int64_t offset = type.zone.empty() ? 0 : Zone(type.zone).offset_at(floor_divide(nanoseconds, SECOND));
    Moment at(nanoseconds + offset * SECOND);
    string time = at.time_text(at.nanosecond / 1'000 ? 6 : 0);
    if (type.kind == Kind::interval) {
        int64_t days = floor_divide(nanoseconds, DAY);
        return cat(days ? cat(days, std::abs(days) == 1 ? " day, " : " days, ") : "", time.substr(time[0] == '0'));
    }
    if (type.kind != Kind::timestamp) return type.kind == Kind::date ? at.date_text() : time;
    string zone = cat(offset < 0 ? "-" : "+", Moment(std::abs(offset) * SECOND).time_text(0).substr(0, 5));
    return cat(at.date_text(), " ", time, type.zone.empty() ? "" : zone);
}

}  // namespace restless
