// The rows that an aggregate has gathered, and a table over them.
#pragma once

#include <mutex>

#include "tables/column.hpp"

namespace restless {

class Gathered {
  public:
    const Type type;  // a struct
    Cells cells{type};
    Dictionary words;

    explicit Gathered(Type type) : type(std::move(type)) {}

    // The numbers give the rows' order, or are 0.
    void add(duckdb_vector rows, const int64_t *numbers, size_t first, size_t count) {
        std::lock_guard lock(mutex_);
        check_open();
        for (size_t i = 0; i < count && numbers[first]; i++) note({numbers[first + i], cells.size + i, 1});
        cells.read(type, rows, first, count, words);
        is_whole_ = true;
    }

    void add(Gathered &other) {
        std::scoped_lock lock(mutex_, other.mutex_);
        check_open();
        for (Run run : other.runs_) note({run.number, cells.size + run.position, run.count});
        for (size_t row = 0; row < other.cells.size; row++) cells.copy(type, other.cells, other.words, row, words);
        is_whole_ = true;
    }

    // From here on it never changes, and has its rows in order.
    void seal() {
        std::lock_guard lock(mutex_);
        if (is_sealed_) return;
        check_open();
        auto is_before = [](const Run &a, const Run &b) { return a.number < b.number; };
        if (!std::is_sorted(runs_.begin(), runs_.end(), is_before)) {
            std::sort(runs_.begin(), runs_.end(), is_before);
            Cells sorted(type);
            Dictionary sorted_words;
            for (Run run : runs_)
                for (size_t i = run.position; i < run.position + run.count; i++)
                    poll(), sorted.copy(type, cells, words, i, sorted_words), positions_.push_back(i);
            cells = std::move(sorted), words = std::move(sorted_words);
        }
        is_sealed_ = true;
    }

    // Where a row came among the others, and so where a `list` beside our aggregate has it.
    size_t position_of(size_t row) const { return positions_.empty() ? row : positions_[row]; }

  private:
    struct Run {
        int64_t number;
        size_t position, count;
    };

    void check_open() {
        if (is_sealed_ || !std::exchange(is_whole_, false)) throw std::logic_error("these rows take no more");
    }

    void note(Run run) {
        Run *last = runs_.empty() ? nullptr : &runs_.back();
        if (last && last->number + last->count == uint64_t(run.number) && last->position + last->count == run.position)
            last->count += run.count;
        else runs_.push_back(run);
    }

    std::mutex mutex_;
    bool is_sealed_ = false, is_whole_ = true;  // an addition that fails leaves the columns uneven
    vector<Run> runs_;
    vector<size_t> positions_;
};

// Every column has its name and type, but only those that were gathered have cells.
struct Table {
    shared_ptr<const Type> type;
    shared_ptr<Gathered> rows;  // null if there are none
    vector<Column> columns;

    size_t size() const { return rows ? rows->cells.size : 0; }

    void open() {
        if (rows) rows->seal();
        for (size_t i = 0; i < type->names.size(); i++) {
            const string &name = type->names[i];
            if (starts_with(name, "_restless_")) continue;
            Column column{name, &type->children[i], nullptr, rows ? &rows->words : nullptr, 0, size()};
            for (size_t j = 0; rows && j < rows->type.names.size(); j++)
                if (rows->type.names[j] == name && is_laid_out_as(rows->type.children[j], *column.type))
                    column.cells = &rows->cells.children[j];
            columns.push_back(column);
        }
    }

    // SQL minds no case.
    const Column *find(const string &name) const {
        for (const Column &column : columns)
            if (column.name == name) return &column;
        for (const Column &column : columns)
            if (lower(column.name) == lower(name)) return &column;
        return nullptr;
    }

    Names names() const {
        Names all;
        for (const Column &column : columns) all.push_back(column.name);
        return all;
    }

    const Column &readable(const string &label, const string &name, const string &fix) const {
        const Column *column = find(name);
        if (!column)
            refuse(label, " has no column ", quoted(name), did_you_mean(name, names()), ", only [",
                   join(quoted_each(names())), "]; ", fix);
        if (size() && !column->cells) throw std::logic_error("a column in use was not gathered");
        check_readable("column " + quoted(column->name), *column);
        return *column;
    }

  private:
    static bool is_laid_out_as(const Type &a, const Type &b) {
        return a.kind == b.kind && a.bits == b.bits && (a.kind == Kind::enumeration || a.names == b.names) &&
               std::equal(a.children.begin(), a.children.end(), b.children.begin(), b.children.end(), is_laid_out_as);
    }
};

}  // namespace restless
