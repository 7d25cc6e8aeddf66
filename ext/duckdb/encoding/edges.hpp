// A table of edges, checked and encoded for the kernel.
#pragma once

#include "encoding/crossings.hpp"
#include "encoding/details.hpp"

namespace restless {

class Edges {
  public:
    const Table table;
    Type departure_type = integer_type(), arrival_type = integer_type();
    bool is_static;
    Clock clock;
    Ids ids;
    Details details;
    restless_edges arrays{};
    const int64_t *last_times;  // when each edge arrives, or each contact ends

    Edges(Table opened, Call &call) : table(std::move(opened)), is_static(!call["time"]) {
        check_columns(call);
        vector<Column> ends = {column(call["src"]), column(call["dst"])}, times;
        for (const char *option : {"time", "arrival_time", "end_time"})
            if (call[option]) times.push_back(column(call[option]));
        Details::check_types(call, table);
        choose_time_types(times, call);
        Type id = id_type(ends[0], ends[1]);
        arrays.n_edges = table.size(), arrays.directed = call.is("directed");
        refuse_past("edges (an undirected row counts twice)", table.size() * (arrays.directed ? 1 : 2),
                    RESTLESS_MAX_ARCS);
        encode_times(times, call);
        ends_ = ids.number(ends, id);
        refuse_past("vertices", arrays.n_vertices = ids.size(), RESTLESS_MAX_VERTICES);
        arrays.src = Details::pointer(ends_[0]), arrays.dst = Details::pointer(ends_[1]);
        details.encode(call, table, arrays);
    }

    Edges(const Edges &) = delete;

    size_t n_bytes() const {
        size_t n_numbers = 2 * table.size() + details.same.size() + details.trip.size() + details.by_id.size();
        return 4 * n_numbers + 8 * (departures_.size() + seconds_.size()) + ids.n_bytes() + details.edge_ids.n_bytes();
    }

    // The first and the last key of the departures, or of the arrivals.
    std::pair<int64_t, int64_t> range(bool of_departures) const {
        if (!table.size()) return {0, 0};
        const int64_t *firsts = of_departures || arrays.end ? arrays.departure : last_times;
        const int64_t *lasts = of_departures && !arrays.end ? arrays.departure : last_times;
        return {*std::min_element(firsts, firsts + table.size()), *std::max_element(lasts, lasts + table.size())};
    }

  private:
    const Column &column(const Value &name) const { return *table.find(name.text); }

    void check_columns(const Call &call) const {
        vector<const Column *> full;
        for (const OptionDeclaration &option : OPTIONS) {
            const Value &value = call[option.name];
            if (!value || !starts_with(option.kind, "column")) continue;
            string fix = cat("name the right one with `", option.name, "=`",
                             option.name == "time" ? ", or None for a static graph" : "");
            for (const string &name : option.kind == "column" ? Names{value.text} : value.names) {
                const Column &column = table.readable("the table of edges", name, fix);
                if (option.name != "trip") full.push_back(&column);
            }
        }
        check_signs(column(call["src"]), column(call["dst"]));
        for (const Column *column : full)
            refuse_gaps("column " + quoted(column->name), *column, "fill those in, or drop the rows");
    }

    void choose_time_types(const vector<Column> &times, const Call &call) {
        if (times.empty()) return;
        for (const Column &time : times)
            if (time.type->family() == Family::none && time.type->kind != Kind::null)
                refuse("column ", quoted(time.name), " has type ", time.type->name(),
                       ", which cannot hold times; make it a number or a "
                       "temporal type, as with `pl.col(",
                       quoted(time.name), ").str.to_datetime()`, or a cast to TIMESTAMP in SQL");
        departure_type = *times.front().type, arrival_type = *times.back().type;
        Family first = departure_type.family(), second = arrival_type.family();
        if (first != Family::none && second != Family::none && !are_comparable(first, second))
            refuse("column ", quoted(times[0].name), " has type ", departure_type.name(), " and ",
                   quoted(times[1].name), " has ", arrival_type.name(), ", which cannot be compared; `",
                   call["end_time"] ? "end_time" : "arrival_time",
                   "` is a time and not a duration, so give both one type");
        if (!call["end_time"]) return;
        departure_type = arrival_type = crossing_type(departure_type, arrival_type);
        step_of(call["every"].limit(), departure_type);
    }

    static Type id_type(const Column &src, const Column &dst) {
        Details::check_id_type(src), Details::check_id_type(dst);
        optional<Type> common = common_id_type(*src.type, *dst.type);
        if (!common)
            refuse("column ", quoted(src.name), " has type ", src.type->name(), " and ", quoted(dst.name), " has ",
                   dst.type->name(), ", so their ids cannot be matched; cast both to one type");
        return *common;
    }

    static void check_signs(const Column &src, const Column &dst) {
        auto is_signed = [](const Column &ids) { return id_family(*ids.type) == "integers" && ids.type->is_signed; };
        auto sql_name = [](const Column &ids) {
            const char *names[] = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT"};
            string name = cat(ids.type->is_signed ? "" : "U", names[__builtin_ctz(ids.type->bits) - 3]);
            return cat(quoted(ids.name), ": ",
                       quoted(ids.type->kind == Kind::decimal ? cat("DECIMAL(", ids.type->precision, ",0)") : name));
        };
        if ((src.type->name() == "UInt128" && is_signed(dst)) || (dst.type->name() == "UInt128" && is_signed(src)))
            refuse("no integer type in SQL holds both columns of ids, {", sql_name(src), ", ", sql_name(dst),
                   "}; cast them to one type");
    }

    void encode_times(const vector<Column> &times, Call &call) {
        for (const Column &time : times)
            if (Faults endless{time.type->kind == Kind::floating ? time.size : 0,
                               [&](size_t row) { return std::isinf(time.real(row)); }})
                refuse("column ", quoted(time.name), " is infinite", endless.where(),
                       "; give those edges a finite time, or drop them");
        clock = Clock::fit(times);
        arrays.float_times = clock.is_float;
        if (times.empty()) departures_.resize(table.size());
        last_times = arrays.departure =
            Details::pointer(times.empty() ? departures_.data() : clock.keys(times[0], departures_));
        if (times.size() < 2) return;
        last_times = (call["end_time"] ? arrays.end : arrays.arrival) =
            Details::pointer(clock.keys(times[1], seconds_));
        if (Faults backwards{table.size(), [&](size_t row) { return last_times[row] < arrays.departure[row]; }})
            refuse("column ", quoted(times[1].name), " is before ", quoted(times[0].name), backwards.where(), " (",
                   printed(times[1], backwards.first), " < ", printed(times[0], backwards.first), "); ",
                   arrays.end ? "a contact cannot end before it begins" : "an edge cannot arrive before it leaves",
                   ", so fix or drop those rows");
        if (arrays.end)
            encode_step(step_of(call["every"].limit(), departure_type), {clock, departure_type, true, call.zone},
                        arrays);
    }

    static void refuse_past(const char *what, size_t count, size_t limit) {
        if (count > limit)
            past_limit("the table has ", with_commas(count), " ", what, ", past the limit of ", with_commas(limit),
                       "; filter it, or split it by time");
    }

    vector<Numbers> ends_;
    Large<int64_t> departures_, seconds_;
};

}  // namespace restless
