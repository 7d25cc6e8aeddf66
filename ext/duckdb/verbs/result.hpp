// A batch of a verb's rows, still in the kernel's numbers.
#pragma once

#include "runtime/merge.hpp"

namespace restless {

// What the numbers of a column stand for.
enum class Meaning { plain, real, id, departure, arrival, cost, key, edge, text };

struct Values {
    Meaning meaning;
    Large<int64_t> numbers;
    vector<bool> is_null;   // by row; empty if none is
    vector<size_t> starts;  // for lists: where each row's numbers start, and where the last one's end
};

struct Result {
    size_t size = 0;
    std::map<string, Values> columns;  // any other is null
    shared_ptr<Network> network;
    shared_ptr<const Handed> handed;
    const Column *keys = nullptr;           // of `starts`
    optional<vector<Column>> edge_columns;  // to be spelt out, since SQL has no rows of an index
    Names texts;

    // `number` gives a row's, or none for a null.
    template <class Number> void add(const string &name, Meaning meaning, Number number) {
        Values &values = columns[name];
        values.meaning = meaning, values.numbers.resize(size);
        for (size_t row = 0; row < size; row++) {
            if (optional<int64_t> entry = number(row)) values.numbers[row] = *entry;
            else values.is_null.resize(size), values.is_null[row] = true;
        }
        poll();
    }
};

inline optional<int64_t> if_found(const Row &row, int64_t number) {
    return row.found ? optional(number) : std::nullopt;
}

// What a verb has to work with.
struct Asking {
    Request &request;
    const Result blank;
    const std::function<void(Result)> &give;
    const std::function<void()> &rest;  // until more rows are wanted

    Result result(size_t size) const {
        Result made = blank;
        made.size = size;
        return made;
    }
};

}  // namespace restless
