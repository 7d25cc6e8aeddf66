// Ids and their numbers.
#pragma once

#include "encoding/numbering.hpp"

namespace restless {

// Types of one family can be compared. Empty for a type that cannot be an id.
inline string_view id_family(const Type &type) {
    if (type.kind == Kind::integer || (type.kind == Kind::decimal && !type.scale)) return "integers";
    if (type.is_string()) return "strings";
    return type.kind == Kind::floating ? "floats"
           : type.kind == Kind::blob   ? "bytes"
           : type.kind == Kind::null   ? "nothing"
                                       : "";
}

inline optional<Type> common_id_type(const Type &a, const Type &b) {
    if (a.name() == b.name() || b.kind == Kind::null) return a;
    if (a.kind == Kind::null) return b;
    if (id_family(a) != id_family(b)) return {};
    if (a.kind == Kind::integer && b.kind == Kind::integer) {
        bool is_signed = a.is_signed || b.is_signed;
        auto bits = [&](const Type &type) { return type.bits * (type.is_signed == is_signed ? 1 : 2); };
        return integer_type(std::min(std::max(bits(a), bits(b)), 128), is_signed);
    }
    return a.is_string() ? Type{Kind::text} : a.kind == Kind::floating ? Type{Kind::floating, 64} : integer_type(128);
}

// The distinct ids of a graph's vertices, or of its edges, in order.
class Ids {
  public:
    Type type;

    // Gives each column's numbers.
    vector<Numbers> number(const vector<Column> &columns, const Type &common) {
        type = common;
        is_signed_ = type.is_signed || type.bits < 128;
        for (const Column &column : columns) folds_case_ |= column.type->kind == Kind::uuid;
        if (!columns[0].size) return vector<Numbers>(columns.size());
        if (type.is_in_dictionary()) return number_text(columns);
        auto numbering = number_scalars(columns, is_signed_);
        keys_ = std::move(numbering.keys);
        if (type.kind == Kind::enumeration)
            for (size_t number = 0; number < keys_.size(); number++) {
                words_.push_back(columns[0].type->names[size_t(keys_[number])]);
                members_[words_.back()] = number;
            }
        return std::move(numbering.columns);
    }

    size_t size() const { return std::max(keys_.size(), words_.size()); }
    size_t n_bytes() const { return 16 * size() + own_words_.n_bytes(); }
    bool are_words() const { return type.is_string() || type.kind == Kind::blob; }
    string_view word(uint32_t number) const { return words_[number]; }

    optional<int64_t> whole(uint32_t number) const {
        if (are_words() || type.kind == Kind::floating) return {};
        if (is_signed_ ? !fits_64_bits(signed_key(number)) : keys_[number] > INT64_MAX) return {};
        return int64_t(keys_[number]);
    }

    string sql_text(uint32_t number) const {
        if (are_words()) return type.kind == Kind::blob ? blob_text(word(number)) : string(word(number));
        if (type.kind == Kind::floating) return float_text(restless_time_of(signed_key(number)));
        return (is_signed_ ? Big(signed_key(number)) : Big(keys_[number], false)).text();
    }

    string shown(uint32_t number) const {
        return are_words() ? quoted(word(number), type.kind == Kind::blob) : sql_text(number);
    }

    void check_comparable(const string &label, const Column &ids, size_t first_row = 0) const {
        string_view ours = id_family(type), theirs = id_family(*ids.type);
        if (!ids.size ||
            (!theirs.empty() && (ours == theirs || ours == "nothing" || (ours == "floats" && theirs == "integers"))))
            return;
        refuse(label, " has ", restless::shown(ids, first_row), " of type ", ids.type->name(),
               ", but the edges' ids have type ", type.name(), "; give ", ours);
    }

    // What tells apart two ids of this kind, whether the edges have them or not.
    string spelling(const Column &ids, size_t row) const {
        if (type.kind == Kind::floating) return float_text(ids.real(row) + 0.0);
        if (ids.type->kind == Kind::floating) return Exact::of(ids.real(row)).text();
        // UUIDs are compared as text, and SQL lets them be written in capitals.
        return folds_case_ ? lower(restless::sql_text(ids, row)) : restless::sql_text(ids, row);
    }

    // RESTLESS_NONE for an id that no edge has. For integers, a float must be a whole number.
    uint32_t look_up(const Column &ids, size_t row) const {
        if (!size()) return RESTLESS_NONE;
        if (type.kind == Kind::enumeration) {
            auto member = members_.find(ids.word(row));
            return member == members_.end() ? RESTLESS_NONE : member->second;
        }
        if (are_words())
            return folds_case_ ? place_of<string_view>(words_, lower(ids.word(row))) : place_of(words_, ids.word(row));
        if (type.kind == Kind::floating) return place_of(keys_, u128(i128(restless_key_of(ids.real(row)))) ^ SIGN_BIT);
        i128 id = ids.type->kind == Kind::floating ? i128(ids.real(row)) : ids.ticks(row);
        if (id < 0 && is_signed_ != ids.type->is_signed) return RESTLESS_NONE;
        return place_of(keys_, u128(id) ^ (is_signed_ ? SIGN_BIT : 0));
    }

  private:
    i128 signed_key(uint32_t number) const { return i128(keys_[number] ^ SIGN_BIT); }

    template <class Key> static uint32_t place_of(const Large<Key> &keys, Key key) {
        auto place = std::lower_bound(keys.begin(), keys.end(), key);
        return place != keys.end() && *place == key ? place - keys.begin() : RESTLESS_NONE;
    }

    vector<Numbers> number_text(const vector<Column> &columns) {
        bool are_alike = columns.front().type->kind == columns.back().type->kind && columns[0].type->is_in_dictionary();
        vector<Numbers> codes;
        for (const Column &column : columns) {
            codes.push_back(codes_of(column));
            Numbers own_codes(are_alike ? 0 : std::max(column.words->size(), column.type->names.size()), RESTLESS_NONE);
            for (size_t row = 0; !are_alike && row < column.size; row++) {
                uint32_t &code = own_codes[column.low(row)];
                if (code == RESTLESS_NONE) poll(), code = own_words_.code_of(spelling(column, row));
                codes.back()[row] = code;
            }
        }
        auto numbering = number_words(std::move(codes), are_alike ? *columns[0].words : own_words_);
        words_ = std::move(numbering.keys);
        return std::move(numbering.columns);
    }

    bool is_signed_ = true, folds_case_ = false;
    Large<u128> keys_;
    Large<string_view> words_;
    Dictionary own_words_;
    std::map<string_view, uint32_t> members_;  // an ENUM's order is not that of its words
};

}  // namespace restless
