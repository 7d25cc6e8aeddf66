// The shape of the declarations, which `generate.py` writes out as `declared.hpp`.
#pragma once

#include "base/api.hpp"

namespace restless {

struct OptionDeclaration {
    string name, kind;
    bool describes_table, takes_none, about_time;
    uint64_t least;
    bool has_default;
    string default_text;
    uint64_t default_number;
    Names choices, keys, columns;
};

struct ColumnDeclaration {
    string name, kind;  // "carrier" for those that SQL casts
};

struct VerbDeclaration {
    string name;
    bool is_backward;
    string shows_edges;
    Names options;
    vector<std::pair<string, string>> required;  // each with its help
    vector<ColumnDeclaration> columns;
};

}  // namespace restless

#include "declared.hpp"

namespace restless {

template <class Declaration> const Declaration *named(const vector<Declaration> &declarations, string_view name) {
    for (const Declaration &declaration : declarations)
        if (declaration.name == name) return &declaration;
    return nullptr;
}

}  // namespace restless
