// Puts a call in the kernel's terms, for one table of edges.
#pragma once

#include "encoding/rule.hpp"
#include "encoding/starts.hpp"

namespace restless {

// The part of the question that needs no edges, which is enough for the kernel to check it.
inline restless_question outline_of(const Call &call) {
    static const restless_number some_duration{};
    auto place_of = [&](const char *name) {  // the header lists the choices in the declarations' order
        const Names &choices = named(OPTIONS, name)->choices;
        return std::find(choices.begin(), choices.end(), call[name].text) - choices.begin();
    };
    restless_question outline = restless_default_question();
    outline.backward = call.verb.is_backward;
    outline.min_hops = call["min_hops"].whole, outline.max_hops = call["max_hops"].whole;
    outline.motif_length = call["motif"] ? call["motif"].ids->size : 0;
    outline.walks = call.is("mode", "walk");
    outline.max_duration = call["max_duration"] ? &some_duration : nullptr;
    outline.objective =
        outline.walks && call.is("objective", "any") ? RESTLESS_EARLIEST : restless_objective(place_of("objective"));
    outline.paths = call.is("paths");
    outline.top = call["top"].whole;
    outline.method = restless_method(place_of("method"));
    outline.time_limit = call["time_limit"] ? call["time_limit"].real : INFINITY;
    if (const char *backend = std::getenv("RESTLESS_POLARS_BACKEND"); backend && *backend) outline.backend = backend;
    outline.seed = call["seed"].whole;
    return outline;
}

// Holds the arrays that `question` points to. Its starts are listed apart, since they are asked a batch at a time.
class Encoded {
  public:
    restless_question question;
    const Listed vertices;
    const Rule rule;
    Numbers starts, ends;
    vector<restless_start> own_limits;

    Encoded(Call &call, const Edges &edges, const restless_question &outline)
        : question(outline), vertices(checked_vertices(call, edges)), rule(call, edges, vertices) {
        Listed sources("sources", call, edges), targets("targets", call, edges);
        const Listed &first = outline.backward ? targets : sources, &last = outline.backward ? sources : targets;
        if (call["starts"]) {
            Starts table(call, edges, vertices);
            starts = std::move(table.sources), own_limits = std::move(table.own_limits);
        } else if (first) {
            first.check_strangers(vertices, call);
            starts = first.distinct();
        } else {
            starts = every_vertex(edges);
        }
        if (last || call.is("merge_sources")) {
            Numbers listed = last ? last.distinct() : every_vertex(edges);
            if (call.is("merge_sources"))
                std::set_difference(listed.begin(), listed.end(), starts.begin(), starts.end(),
                                    std::back_inserter(ends));
            else ends = std::move(listed);
            (outline.backward ? question.sources : question.targets) = {Details::pointer(ends), ends.size()};
        }
        question.blocked = data_or_null(blocked_ = Listed("blocked", call, edges).mask());
        if (call["motif"]) question.colors = (colors_ = motif_bits(*call["motif"].ids)).data();
        encode_times(call, edges, sources);
    }

    Encoded(const Encoded &) = delete;
    size_t n_blocked() const { return std::count(blocked_.begin(), blocked_.end(), 1); }

  private:
    static Listed checked_vertices(const Call &call, const Edges &edges) {
        Listed listed("vertices", call, edges);
        listed.refuse_repeats("keep one row for each vertex, and put several colours in a list");
        return listed;
    }

    static Numbers every_vertex(const Edges &edges) {
        Numbers all(edges.ids.size());
        std::iota(all.begin(), all.end(), 0);
        return all;
    }

    void encode_times(Call &call, const Edges &edges, const Listed &sources) {
        Bounds times{edges.clock, edges.departure_type, false, call.zone},
            waits{edges.clock, edges.departure_type, true, call.zone};
        if (call["max_duration"])
            question.max_duration =
                &(max_duration_ = waits.ranges({}, {"`max_duration`", call["max_duration"].limit()})[0].high);
        if (call["since"] || call["until"]) {
            Range range = times.ranges({"`since`", call["since"].limit()}, {"`until`", call["until"].limit()})[0];
            question.since = range.low.key, question.until = range.high.key;
        }
        if (!sources.value.column("since") && !sources.value.column("leave_by")) return;
        auto own = times.ranges(sources.limit("since"), sources.limit("leave_by"), sources.numbers.size());
        leave_since_ = sources.per_vertex<int64_t>(INT64_MIN, [&](size_t row) { return own[row].low.key; });
        leave_by_ = sources.per_vertex<int64_t>(INT64_MAX, [&](size_t row) { return own[row].high.key; });
        for (size_t row = 0; row < own.size(); row++)
            if (uint32_t vertex = sources.numbers[row];
                vertex != RESTLESS_NONE &&
                (own[row].low.key != leave_since_[vertex] || own[row].high.key != leave_by_[vertex]))
                refuse("`sources` gives vertex ", shown(*sources.value.ids, row),
                       " more than one window, first in row ", row,
                       "; keep one row for each source, and ask about other windows in another call");
        question.leave_since = leave_since_.data();
        if (sources.value.column("leave_by")) question.leave_by = leave_by_.data();
    }

    // For each vertex, a bit for each entry of the motif whose colour it has.
    vector<uint64_t> motif_bits(const Column &motif) const {
        auto spelling = [](const Column &colors, size_t row) {
            if (colors.type->kind == Kind::floating) return float_text(colors.real(row) + 0.0);
            bool has_units = colors.type->scale || colors.type->is_temporal();
            return has_units ? colors.exact(row).trimmed().text() : sql_text(colors, row);
        };
        std::map<string, uint64_t> entries;
        for (size_t place = 0; place < motif.size; place++) entries[spelling(motif, place)] |= uint64_t(1) << place;
        const Column &column = *vertices.value.column("color");
        vector<uint64_t> bits(column.size);
        for (size_t row = 0; row < column.size; row++) {
            bool is_list = column.type->is_sequence();
            Column colors = is_list ? column.items(row) : column;
            for (size_t i = is_list ? 0 : row; i < (is_list ? colors.size : row + 1); i++) {
                if (colors.is_null(i)) continue;
                if (id_family(*colors.type) != id_family(*motif.type))
                    refuse("`motif` has colours of type ", motif.type->name(),
                           ", but column 'color' of `vertices` has ", colors.type->name(),
                           "; use strings for both, or integers");
                if (auto entry = entries.find(spelling(colors, i)); entry != entries.end()) bits[row] |= entry->second;
            }
        }
        return vertices.per_vertex<uint64_t>(0, [&](size_t row) { return bits[row]; });
    }

    vector<uint8_t> blocked_;
    vector<uint64_t> colors_;
    vector<int64_t> leave_since_, leave_by_;
    restless_number max_duration_;
};

}  // namespace restless
