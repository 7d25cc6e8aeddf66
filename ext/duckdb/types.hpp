// How DuckDB lays out a type. What its values mean is the worker's business.
#pragma once

#include "api.hpp"

enum class Layout { none, fixed, text, list, array, fields, codes };

struct Type {
    string name;
    LogicalType logical;
    int id = duckdb_get_type_id(logical);
    Layout layout = Layout::fixed;
    size_t width = 0, size = 0, scale = 0;  // `size` is a decimal's precision, an array's length, or see `code_words`
    vector<Type> children;

    explicit Type(duckdb_vector values, string name = "") : Type(name, duckdb_vector_get_column_type(values)) {}

    Type(string name, duckdb_logical_type type) : name(std::move(name)), logical(owned(type)), width(width_of(id)) {
        switch (id) {
        case DUCKDB_TYPE_VARCHAR:
        case DUCKDB_TYPE_BLOB: layout = Layout::text; break;
        case DUCKDB_TYPE_DECIMAL:
            width = width_of(duckdb_decimal_internal_type(type));
            size = duckdb_decimal_width(type), scale = duckdb_decimal_scale(type);
            break;
        case DUCKDB_TYPE_ENUM: width = width_of(duckdb_enum_internal_type(type)); break;
        case DUCKDB_TYPE_LIST:
        case DUCKDB_TYPE_MAP:
            layout = Layout::list, children.emplace_back("", duckdb_list_type_child_type(type));
            break;
        case DUCKDB_TYPE_ARRAY:
            layout = Layout::array, size = duckdb_array_type_array_size(type);
            children.emplace_back("", duckdb_array_type_child_type(type));
            break;
        case DUCKDB_TYPE_STRUCT:
            layout = Layout::fields;
            for (idx_t i = 0, n = duckdb_struct_type_child_count(type); i < n; i++)
                children.emplace_back(taken(duckdb_struct_type_child_name(type, i)),
                                      duckdb_struct_type_child_type(type, i));
            break;
        default: layout = width ? Layout::fixed : Layout::none;
        }
    }

    // Have a table's columns of text and of UUIDs go as codes. The first of each type gets the distinct values of all
    // as a child, and `size` is its place.
    void code_words() {
        require(layout == Layout::fields, "a row is a struct");
        std::map<int, size_t> firsts;
        for (size_t place = 0; place < children.size(); place++)
            if (Type &column = children[place]; column.layout == Layout::text || column.id == DUCKDB_TYPE_UUID) {
                column.children.emplace_back("", duckdb_create_logical_type(duckdb_type(column.id)));
                column.size = firsts.emplace(column.id, place).first->second;
                column.id = CODES, column.layout = Layout::codes, column.width = sizeof(uint32_t);
            }
    }

    bool operator==(const Type &other) const {
        return id == other.id && width == other.width && size == other.size && children == other.children;
    }

  private:
    enum { TIME_NS = 39, TIMESTAMP_TZ_NS = 42, CODES = 1000 };  // two that are newer than the API's version, and ours

    static size_t width_of(int id) {
        switch (id) {
        case DUCKDB_TYPE_BOOLEAN: return 1;
        case DUCKDB_TYPE_TINYINT ... DUCKDB_TYPE_BIGINT: return 1 << (id - DUCKDB_TYPE_TINYINT);
        case DUCKDB_TYPE_UTINYINT ... DUCKDB_TYPE_UBIGINT: return 1 << (id - DUCKDB_TYPE_UTINYINT);
        case DUCKDB_TYPE_FLOAT:
        case DUCKDB_TYPE_DATE: return 4;
        case DUCKDB_TYPE_DOUBLE:
        case DUCKDB_TYPE_TIME:
        case TIME_NS:
        case DUCKDB_TYPE_TIMESTAMP:
        case DUCKDB_TYPE_TIMESTAMP_S ... DUCKDB_TYPE_TIMESTAMP_NS:
        case DUCKDB_TYPE_TIMESTAMP_TZ:
        case TIMESTAMP_TZ_NS: return 8;
        case DUCKDB_TYPE_INTERVAL:
        case DUCKDB_TYPE_HUGEINT:
        case DUCKDB_TYPE_UHUGEINT:
        case DUCKDB_TYPE_UUID: return 16;
        default: return 0;
        }
    }
};
