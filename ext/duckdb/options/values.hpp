// Checks each option's value by itself, by its kind.
#pragma once

#include "options/declarations.hpp"
#include "options/quantities.hpp"
#include "tables/gathered.hpp"

namespace restless {

// The member that suits the option's kind is filled in.
struct Value {
    bool is_given = false, is_none = true;
    string text;           // a column, or a choice
    Names names;           // columns
    uint64_t whole = 0;    // an integer, bytes or a flag
    double real = 0;       // seconds, or a probability that is not a column's name
    Quantity quantity;     // a wait, a time or a ratio
    optional<Column> ids;  // ids or colours, or a table's column `vertex`
    const Table *table = nullptr;

    explicit operator bool() const { return !is_none; }
    const Column *column(const string &name) const { return table ? table->find(name) : nullptr; }
    bool has_values(const string &name) const { return column(name) && column(name)->has_values(); }
    const Quantity *limit() const { return is_none ? nullptr : &quantity; }
};

inline Value default_of(const OptionDeclaration &option) {
    Value value;
    value.is_none = !option.has_default;
    value.text = option.default_text, value.real = value.whole = option.default_number;
    value.quantity = {{option.default_number}, Family::number, cat(option.default_number)};
    return value;
}

class ValueReader {
  public:
    ValueReader(const OptionDeclaration &option, const Column &cell)
        : option_(option), cell_(cell), type_(*cell.type), label_(cat("`", option.name, "`")) {}

    Value read() {
        const string &kind = option_.kind;
        bool lists_ids = kind == "ids" || kind == "sources";
        value_.is_given = true;
        // `list(id)` over no rows is a null list, which must mean no ids and not all of them.
        if (option_.takes_none && (type_.kind == Kind::null || (cell_.is_null(0) && !lists_ids))) return value_;
        value_.is_none = false;
        if (lists_ids || kind == "colors") read_ids();
        else if (kind == "wait") value_.quantity = read_wait(label_, cell_, 0);
        else if (kind == "time") value_.quantity = read_time(label_, cell_, 0);
        else if (kind == "column") value_.text = text("the name of a column");
        else if (kind == "columns") read_columns();
        else if (kind == "choice") read_choice();
        else if (kind == "ratio") read_ratio();
        else if (kind == "probability" && is(type_.is_string())) value_.names = {value_.text = text("")};
        else read_number();
        return value_;
    }

  private:
    bool is(bool has_type) const { return has_type && !cell_.is_null(0); }

    // In SQL, 0.5 is a DECIMAL.
    string written() const {
        return is(type_.kind == Kind::decimal) && option_.kind != "ratio" ? float_text(cell_.real(0)) : shown(cell_, 0);
    }

    void expect(bool holds, const string &expected) const {
        if (!holds) refuse(label_, " must be ", expected, option_.takes_none ? ", or None" : "", ", not ", written());
    }

    string text(const char *expected) const {
        expect(is(type_.is_string()), expected);
        return string(cell_.word(0));
    }

    void read_ids() {
        const Column &ids = value_.ids.emplace(type_.is_sequence() ? cell_.items(0) : cell_);
        check_readable(label_, ids);
        refuse_gaps(label_, ids, "leave those out");
        if (option_.kind == "colors" && (ids.size < 2 || ids.size > RESTLESS_MAX_MOTIF))
            refuse(label_, " must list 2 to ", RESTLESS_MAX_MOTIF, " colours, one for each vertex of the path, not ",
                   ids.size);
    }

    void read_columns() {
        Column names = type_.is_sequence() ? cell_.items(0) : cell_;
        for (size_t i = 0; i < names.size; i++) {
            expect(names.type->is_string() && !names.is_null(i), "the name of a column, or a list of names");
            if (!has(value_.names, names.word(i))) value_.names.emplace_back(names.word(i));
        }
        value_.is_none = value_.names.empty();
    }

    void read_choice() {
        if (is(type_.is_string())) value_.text = cell_.word(0);
        if (!has(option_.choices, value_.text))
            refuse(label_, " must be one of ", join(quoted_each(option_.choices)), ", not ", written(),
                   did_you_mean(value_.text, option_.choices));
    }

    // A float is the decimal that it prints as.
    void read_ratio() {
        expect(is(type_.is_numeric()) && cell_.real(0) >= 0, "a number, 0 or more, such as 0.9");
        double ratio = cell_.real(0);
        expect(std::isfinite(ratio) || option_.name != "min_ratio", "a finite number");
        if ((value_.is_none = std::isinf(ratio))) return;
        auto format = std::chars_format::scientific;
        string digits = type_.bits == 32 ? shortest(float(ratio), format) : shortest(ratio, format);
        value_.quantity.amount = (type_.kind == Kind::floating ? Exact::parsed(digits) : cell_.exact(0)).trimmed();
    }

    void read_number() {
        const string &kind = option_.kind;
        double number = value_.real = is(type_.is_numeric()) ? cell_.real(0) : NAN;
        if (kind == "flag") {
            expect(is(type_.kind == Kind::boolean), "True or False");
            value_.whole = cell_.low(0);
        } else if (kind == "integer") {
            expect(is(type_.kind == Kind::integer) && !(cell_.big(0) < option_.least) && cell_.big(0).bits() <= 64,
                   cat("an integer from ", option_.least, " to 2**64 - 1"));
            value_.whole = cell_.low(0);
        } else if (kind == "seconds") {
            expect(number >= 0, "a number of seconds, 0 or more");
            value_.is_none = number >= 0x1p32;
        } else if (kind == "bytes") {
            expect(number >= 1 && std::isfinite(number), "a positive number of bytes");
            value_.whole = std::min(number, 0x1p62);
        } else {
            expect(number >= 0 && number <= 1, "a number from 0 to 1, or the name of a column");
        }
    }

    const OptionDeclaration &option_;
    const Column &cell_;
    const Type &type_;
    const string label_;
    Value value_;
};

inline Value table_value(const OptionDeclaration &option, const Table &table) {
    string label = cat("`", option.name, "`"),
           fix = "rename the column of ids to " + join(quoted_each(option.keys), " or ");
    Names known = option.keys, others = table.names();
    known.insert(known.end(), option.columns.begin(), option.columns.end());
    if (std::none_of(option.keys.begin(), option.keys.end(), [&](const string &key) { return table.find(key); }))
        table.readable(label, option.keys[0], fix);
    for (const string &name : known)
        if (table.find(name))
            others.erase(std::find(others.begin(), others.end(), table.readable(label, name, fix).name));
    // Other columns are welcome, but a misspelt one would change the answer without a word.
    for (const string &name : known)
        if (auto near = table.find(name) ? std::nullopt : nearest(name, others, 0.85))
            refuse(label, " has a column ", quoted(*near), "; rename it to ", quoted(name), ", or drop it");
    Value value;
    value.is_given = true, value.is_none = false, value.table = &table;
    if (has(option.keys, "vertex")) value.ids = *table.find("vertex");
    return value;
}

}  // namespace restless
