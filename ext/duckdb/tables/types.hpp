// SQL's types, with the units and the names that they have in Polars.
#pragma once

#include "base/errors.hpp"
#include "base/exact.hpp"

namespace restless {

constexpr int64_t SECOND = 1'000'000'000, DAY = 86'400 * SECOND;

enum class Kind {
    null,
    boolean,
    integer,
    floating,
    decimal,
    text,
    blob,
    uuid,
    enumeration,
    date,
    time,
    timestamp,
    interval,
    list,
    array,
    map,
    structure,
    unsupported,
};

// A "local" time is a date, or text without an offset: it is read in the session's zone, if the column has zones.
enum class Family { none, number, duration, time_of_day, naive, zoned, local };

// Dates and timestamps without a zone can be compared too.
inline bool are_comparable(Family a, Family b) {
    return a == b || (std::min(a, b) == Family::naive && std::max(a, b) == Family::local);
}

struct Type {
    Kind kind = Kind::null;
    int bits = 0;  // as stored
    bool is_signed = true;
    int64_t nanoseconds = 1;  // in a tick of a temporal type
    int64_t widening = 1;     // the ticks in each stored step
    int precision = 0, scale = 0;
    size_t length = 0;  // of an array
    string zone = "";   // empty unless it has one
    Names names = {};   // of the fields or members; for an unsupported type, its own
    vector<Type> children = {};

    bool is_temporal() const { return kind >= Kind::date && kind <= Kind::interval; }
    bool is_numeric() const { return kind >= Kind::integer && kind <= Kind::decimal; }
    bool is_nested() const { return kind >= Kind::list && kind <= Kind::structure; }
    bool is_sequence() const { return kind == Kind::list || kind == Kind::array; }
    bool is_string() const { return kind == Kind::text || kind == Kind::uuid || kind == Kind::enumeration; }
    bool is_in_dictionary() const { return kind >= Kind::text && kind <= Kind::uuid; }
    bool is_wide() const { return kind == Kind::decimal || (kind == Kind::integer && bits + !is_signed > 64); }
    Exact unit() const { return {nanoseconds, scale}; }

    Family family() const {
        if (kind == Kind::timestamp) return zone.empty() ? Family::naive : Family::zoned;
        if (kind == Kind::date) return Family::local;
        if (kind == Kind::time) return Family::time_of_day;
        return kind == Kind::interval ? Family::duration : is_numeric() ? Family::number : Family::none;
    }

    string name() const {
        Names fields;
        string tick = nanoseconds == 1 ? "'ns'" : nanoseconds == 1'000 ? "'us'" : "'ms'";
        switch (kind) {
        case Kind::null: return "Null";
        case Kind::boolean: return "Boolean";
        case Kind::integer: return cat(is_signed ? "Int" : "UInt", bits);
        case Kind::floating: return cat("Float", bits);
        case Kind::decimal: return cat("Decimal(precision=", precision, ", scale=", scale, ")");
        case Kind::text:
        case Kind::uuid: return "String";
        case Kind::blob: return "Binary";
        case Kind::enumeration: return cat("Enum(categories=[", join(quoted_each(names)), "])");
        case Kind::date: return "Date";
        case Kind::time: return "Time";
        case Kind::timestamp:
            return cat("Datetime(time_unit=", tick, ", time_zone=", zone.empty() ? "None" : quoted(zone), ")");
        case Kind::interval: return cat("Duration(time_unit=", tick, ")");
        case Kind::array: return cat("Array(", children[0].name(), ", shape=(", length, ",))");
        case Kind::list:
        case Kind::map: return cat("List(", children[0].name(), ")");
        case Kind::structure:
            for (size_t i = 0; i < names.size(); i++) fields.push_back(cat(quoted(names[i]), ": ", children[i].name()));
            return cat("Struct({", join(fields), "})");
        default: return names[0];
        }
    }

    // Two types may share a name, but not this.
    string signature() const {
        string text = cat(name(), int(kind), widening);
        for (const Type &child : children) text += child.signature();
        return text;
    }

    // Itself, or one inside it, whose values cannot be read.
    const Type *unsupported_part() const {
        for (const Type &child : children)
            if (const Type *part = child.unsupported_part()) return part;
        return kind == Kind::unsupported ? this : nullptr;
    }
};

inline Type integer_type(int bits = 64, bool is_signed = true) { return {Kind::integer, bits, is_signed}; }

// Without a zone it serves only to read cells, and so leaves out an ENUM's members, which may be many.
inline Type type_of(duckdb_logical_type sql, const string &zone = "") {
    enum { TIME_NS = 39, GEOMETRY, VARIANT, TIMESTAMP_TZ_NS };  // newer than the API's version
    auto unsupported = [](const char *name) { return Type{Kind::unsupported, 0, true, 1, 1, 0, 0, 0, "", {name}}; };
    auto zoned = [&](Type type) { return type.zone = zone, type; };
    auto add_child = [&](Type &type, duckdb_logical_type child) {
        type.children.push_back(type_of(owned(child), zone));
    };
    Type type;
    switch (int id = duckdb_get_type_id(sql)) {
    case DUCKDB_TYPE_SQLNULL: return type;
    case DUCKDB_TYPE_BOOLEAN: return {Kind::boolean, 8, false};
    case DUCKDB_TYPE_TINYINT ... DUCKDB_TYPE_BIGINT: return integer_type(8 << (id - DUCKDB_TYPE_TINYINT));
    case DUCKDB_TYPE_UTINYINT ... DUCKDB_TYPE_UBIGINT: return integer_type(8 << (id - DUCKDB_TYPE_UTINYINT), false);
    case DUCKDB_TYPE_HUGEINT: return integer_type(128);
    case DUCKDB_TYPE_UHUGEINT: return integer_type(128, false);
    case DUCKDB_TYPE_FLOAT: return {Kind::floating, 32};
    case DUCKDB_TYPE_DOUBLE: return {Kind::floating, 64};
    case DUCKDB_TYPE_VARCHAR: return {Kind::text};
    case DUCKDB_TYPE_BLOB: return {Kind::blob};
    case DUCKDB_TYPE_UUID: return {Kind::uuid};
    case DUCKDB_TYPE_DATE: return {Kind::date, 32, true, DAY};
    case DUCKDB_TYPE_TIME: return {Kind::time, 64, true, 1, 1'000};
    case TIME_NS: return {Kind::time, 64};
    case DUCKDB_TYPE_TIMESTAMP_S: return {Kind::timestamp, 64, true, 1'000'000, 1'000};
    case DUCKDB_TYPE_TIMESTAMP_MS: return {Kind::timestamp, 64, true, 1'000'000};
    case DUCKDB_TYPE_TIMESTAMP: return {Kind::timestamp, 64, true, 1'000};
    case DUCKDB_TYPE_TIMESTAMP_NS: return {Kind::timestamp, 64};
    case DUCKDB_TYPE_TIMESTAMP_TZ: return zoned({Kind::timestamp, 64, true, 1'000});
    case TIMESTAMP_TZ_NS: return zoned({Kind::timestamp, 64});
    case DUCKDB_TYPE_INTERVAL: return {Kind::interval, 128, true, 1'000};
    case DUCKDB_TYPE_DECIMAL:
        type = {Kind::decimal, type_of(logical(duckdb_decimal_internal_type(sql))).bits};
        type.precision = duckdb_decimal_width(sql), type.scale = duckdb_decimal_scale(sql);
        return type;
    case DUCKDB_TYPE_ENUM:
        type = {Kind::enumeration, type_of(logical(duckdb_enum_internal_type(sql))).bits, false};
        for (idx_t i = 0, n = zone.empty() ? 0 : duckdb_enum_dictionary_size(sql); i < n; i++)
            type.names.push_back(taken(duckdb_enum_dictionary_value(sql, i)));
        return type;
    case DUCKDB_TYPE_LIST:
    case DUCKDB_TYPE_MAP:
        type.kind = id == DUCKDB_TYPE_MAP ? Kind::map : Kind::list;
        add_child(type, duckdb_list_type_child_type(sql));
        return type;
    case DUCKDB_TYPE_ARRAY:
        type.kind = Kind::array, type.length = duckdb_array_type_array_size(sql);
        add_child(type, duckdb_array_type_child_type(sql));
        return type;
    case DUCKDB_TYPE_STRUCT:
        type.kind = Kind::structure;
        for (idx_t i = 0, n = duckdb_struct_type_child_count(sql); i < n; i++) {
            type.names.push_back(taken(duckdb_struct_type_child_name(sql, i)));
            add_child(type, duckdb_struct_type_child_type(sql, i));
        }
        return type;
    case DUCKDB_TYPE_TIME_TZ: return unsupported("TIME WITH TIME ZONE");
    case DUCKDB_TYPE_VARINT: return unsupported("BIGNUM");
    case DUCKDB_TYPE_BIT: return unsupported("BIT");
    case DUCKDB_TYPE_UNION: return unsupported("UNION");
    case GEOMETRY: return unsupported("GEOMETRY");
    case VARIANT: return unsupported("VARIANT");
    default: return unsupported("unknown to this extension");
    }
}

inline LogicalType logical_type_of(duckdb_vector values) { return owned(duckdb_vector_get_column_type(values)); }

}  // namespace restless
