// One call: what a macro handed over, and its options, each checked by itself.
#pragma once

#include "options/values.hpp"

namespace restless {

struct Handed {
    string verb, zone, edges_name;
    int64_t threads;
    shared_ptr<const Type> option_types;
    vector<optional<Cells>> options;  // one row for each that is not left out
    Dictionary words;
    Table edges;
    shared_ptr<LogicalType> row_type;     // of the edges
    std::map<string, Table> side_tables;  // by parameter

    optional<Column> option(const string &name) const {
        for (size_t i = 0; i < options.size(); i++)
            if (options[i] && option_types->names[i] == name)
                return Column{name, &option_types->children[i], &*options[i], &words, 0, 1};
        return {};
    }
};

class Call {
  public:
    const VerbDeclaration &verb;
    Zone zone;

    Call(const VerbDeclaration &verb, Handed &handed) : verb(verb), zone(handed.zone) {
        if (handed.side_tables.count("starts") && handed.side_tables.count("source_table"))
            refuse("`starts` replaces `source_table`; leave that out, and use a column 'source'");
        for (const OptionDeclaration &option : OPTIONS) values_[option.name] = read(option, handed);
    }

    const Value &operator[](const string &name) const { return values_.at(name); }
    Value &operator[](const string &name) { return values_.at(name); }
    bool is(const string &name) const { return values_.at(name).whole; }
    bool is(const string &name, string_view choice) const { return values_.at(name).text == choice; }
    bool has_cost() const { return is("objective", "least_waiting") || is("objective", "fastest"); }

    bool is_default(const OptionDeclaration &option) const {
        const Value &value = values_.at(option.name);
        if (!value || !option.has_default) return !value == !option.has_default;
        // Zero is zero in any unit.
        if (option.kind == "wait") return !(value.quantity.amount + Exact{-Big(option.default_number)}).sign();
        return value.text == option.default_text && value.whole == option.default_number;
    }

  private:
    Value read(const OptionDeclaration &option, Handed &handed) const {
        string parameter = option.kind == "sources" ? "source_table" : option.name;
        auto table = handed.side_tables.find(parameter);
        optional<Column> cell = handed.option(option.name);
        bool has_table = table != handed.side_tables.end();
        // Those that name columns are never left out, but have their defaults.
        bool names_no_column = cell && starts_with(option.kind, "column") && !option.has_default && cell->is_null(0);
        if ((!cell || names_no_column) && !has_table) return default_of(option);
        if (cell) check_readable(cat("`", option.name, "`"), *cell);
        if (!has(verb.options, option.name)) refuse_stranger(option.name);
        if (!has_table) return ValueReader(option, *cell).read();
        if (cell && cell->type->kind != Kind::null)
            refuse("`", option.name, "` and `", parameter, "` both give the ", option.name, "; leave one out");
        table->second.open();
        return table_value(option, table->second);
    }

    [[noreturn]] void refuse_stranger(const string &name) const {
        Names takers;
        for (const VerbDeclaration &other : VERBS)
            if (has(other.options, name) && other.name != "create_index") takers.push_back(other.name);
        refuse("`", verb.name, "` takes no `", name, "`, which is for ", join(takers), "; leave it out");
    }

    std::map<string, Value> values_;
};

}  // namespace restless
