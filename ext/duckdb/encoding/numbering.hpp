// Numbers the distinct values of some columns from 0, in sorted order, so that row order cannot show in a result.
#pragma once

#include "options/declarations.hpp"
#include "tables/spelling.hpp"

namespace restless {

template <class Key> struct Numbering {
    Large<Key> keys;  // by number
    vector<Numbers> columns;
};

constexpr u128 SIGN_BIT = u128(1) << 127;

// A number as a key of the same order. Integers of any two types compare, unless just one is UHUGEINT.
inline u128 key_of(const Column &column, size_t row, bool is_signed) {
    if (column.type->kind == Kind::floating) return u128(i128(restless_key_of(column.real(row)))) ^ SIGN_BIT;
    return u128(column.ticks(row)) ^ (is_signed ? SIGN_BIT : 0);
}

inline void renumber(vector<Numbers> &columns, const Numbers &numbers) {
    for (Numbers &column : columns) {
        poll();
        for (uint32_t &number : column) number = numbers[number];
    }
}

// Turns codes below `count` into numbers, and gives the code of each number.
template <class Sort> Numbers rank_codes(vector<Numbers> &columns, size_t count, Sort sort) {
    vector<uint8_t> is_used(count);
    for (const Numbers &column : columns)
        for (uint32_t code : column) is_used[code] = true;
    Numbers used, numbers(count);
    for (size_t code = 0; code < count; code++)
        if (is_used[code]) used.push_back(code);
    sort(used);
    for (size_t number = 0; number < used.size(); number++) numbers[used[number]] = number;
    if (used.size() < count || !std::is_sorted(used.begin(), used.end())) renumber(columns, numbers);
    return used;
}

inline Numbering<string_view> number_words(vector<Numbers> codes, const Dictionary &words) {
    Numbering<string_view> numbering{{}, std::move(codes)};
    for (uint32_t code : rank_codes(numbering.columns, words.size(), [&](Numbers &used) { words.sort(used); }))
        numbering.keys.push_back(words[code]);
    return numbering;
}

// `key(column, row)` has an unsigned type.
template <class Key> Numbering<u128> number_keys(size_t n_columns, size_t n_rows, Key key) {
    using Word = decltype(key(0, 0));
    Numbering<u128> numbering{{}, vector<Numbers>(n_columns)};
    if (!n_rows) return numbering;
    Word least = key(0, 0), most = least;
    for (size_t column = 0; column < n_columns; column++, poll()) {
        numbering.columns[column].resize(n_rows);
        for (size_t row = 0; row < n_rows; row++)
            least = std::min(least, key(column, row)), most = std::max(most, key(column, row));
    }
    if (most - least < std::min<size_t>(4 * n_rows, RESTLESS_NONE)) {  // which needs no hashing
        for (size_t column = 0; column < n_columns; column++, poll())
            for (size_t row = 0; row < n_rows; row++) numbering.columns[column][row] = key(column, row) - least;
        for (uint32_t offset : rank_codes(numbering.columns, most - least + 1, [](Numbers &) {}))
            numbering.keys.push_back(least + offset);
        return numbering;
    }
    Dictionary words;
    size_t width = u128(most - least) >> 64 ? 16 : 8;
    uint64_t spelt[2];
    for (size_t column = 0; column < n_columns; column++) {
        auto big_endian = [&](size_t row) {
            u128 offset = key(column, row) - least;
            spelt[0] = __builtin_bswap64(offset >> 64), spelt[1] = __builtin_bswap64(offset);
            return string_view(reinterpret_cast<char *>(spelt + 2) - width, width);
        };
        words.encode(n_rows, big_endian, numbering.columns[column].data());
    }
    for (uint32_t code : rank_codes(numbering.columns, words.size(), [&](Numbers &used) { words.sort(used); })) {
        u128 offset = 0;
        for (unsigned char byte : words[code]) offset = offset << 8 | byte;
        numbering.keys.push_back(least + offset);
    }
    return numbering;
}

// The columns have one length.
inline Numbering<u128> number_scalars(const vector<Column> &columns, bool is_signed) {
    auto is_stored_whole = [](const Column &column) {
        return column.type->kind == Kind::integer && !column.type->is_wide();
    };
    if (!is_signed || !std::all_of(columns.begin(), columns.end(), is_stored_whole))
        return number_keys(columns.size(), columns[0].size,
                           [&](size_t i, size_t row) { return key_of(columns[i], row, is_signed); });
    const int64_t *values[2] = {columns.front().lows(), columns.back().lows()};
    auto numbering = number_keys(columns.size(), columns[0].size,
                                 [=](size_t i, size_t row) { return uint64_t(values[i][row]) ^ uint64_t(INT64_MIN); });
    for (u128 &key : numbering.keys) key = u128(i128(key) + INT64_MIN) ^ SIGN_BIT;
    return numbering;
}

inline Numbers codes_of(const Column &column) { return Numbers(column.lows(), column.lows() + column.size); }

inline Numbers ranks_of(const Column &column);

// Of the distinct combinations.
inline Numbers ranks_of(const vector<Column> &columns, size_t n_rows) {
    Numbers groups = columns.empty() ? Numbers(n_rows) : ranks_of(columns[0]);
    for (size_t i = 1; i < columns.size(); i++) {
        Numbers ranks = ranks_of(columns[i]);
        groups = number_keys(1, n_rows, [&](size_t, size_t row) {
                     return uint64_t(groups[row]) << 32 | ranks[row];
                 }).columns[0];
    }
    return groups;
}

// Of a column of any type. A null's number means nothing.
inline Numbers ranks_of(const Column &column) {
    const Type &type = *column.type;
    if (!column.size || column.cells->n_nulls == column.cells->size) return Numbers(column.size);
    check_readable("column " + quoted(column.name), column);  // for a field or an item
    if (type.is_in_dictionary()) return number_words({codes_of(column)}, *column.words).columns[0];
    if (!type.is_nested()) return number_scalars({column}, type.is_signed).columns[0];
    if (type.kind == Kind::structure) {
        for (const Column &field : fields_of(column))
            refuse_gaps(cat("field ", quoted(field.name), " of column ", quoted(column.name)), field,
                        "fill those in, or drop the rows");
        return ranks_of(fields_of(column), column.size);
    }
    Column items{
        column.name, &type.children[0], &column.cells->children[0], column.words, 0, column.cells->children[0].size};
    refuse_gaps("an item of column " + quoted(column.name), items, "fill those in");
    Numbers ranks = ranks_of(items), codes;
    for (uint32_t &rank : ranks) rank = __builtin_bswap32(rank);
    Dictionary lists;
    for (size_t row = 0; row < column.size; row++)
        codes.push_back(
            lists.code_of({reinterpret_cast<char *>(ranks.data() + column.low(row)), 4 * size_t(column.high(row))}));
    return number_words({codes}, lists).columns[0];
}

// The first row whose number came before.
inline optional<size_t> first_repeat(const Numbers &numbers) {
    vector<bool> is_seen(numbers.size());
    for (size_t row = 0; row < numbers.size(); row++) {
        if (is_seen[numbers[row]]) return row;
        is_seen[numbers[row]] = true;
    }
    return {};
}

}  // namespace restless
