// What each verb asks the kernel, and what only it refuses.
#pragma once

#include "verbs/listing.hpp"
#include "verbs/summaries.hpp"

namespace restless {

inline restless_question outline_for_verb(const Call &call) {
    const string &verb = call.verb.name;
    restless_question outline = outline_of(call);
    outline.paths |= call.verb.shows_edges == "other columns";
    outline.bytes_per_row = DECODED_ROW_BYTES;
    outline.bytes_per_step = call.verb.shows_edges.empty() ? DECODED_STEP_BYTES : SHOWN_STEP_BYTES;
    if (verb == "arrivals") outline.rows = call.is("first") ? RESTLESS_PER_LENGTH : RESTLESS_PER_ARRIVAL;
    if (verb == "chains") outline.listing = RESTLESS_CHAINS;
    if (verb == "cycles") outline.listing = RESTLESS_CYCLES;
    if (verb == "between") outline.listing = RESTLESS_EDGES, outline.objective = RESTLESS_ANY_PATH;
    if (verb == "tree") outline.listing = RESTLESS_TREES, outline.objective = RESTLESS_ANY_PATH;
    if (verb == "sizes" && !call.is("merge_sources"))
        outline.sizes = true, outline.objective = outline.walks ? RESTLESS_EARLIEST : RESTLESS_ANY_PATH;
    if (verb == "simulate") {
        outline.listing = RESTLESS_OUTBREAKS, outline.time_limit = INFINITY;
        if (call["probability"].names.empty()) outline.probability = call["probability"].real;
    }
    return outline;
}

inline void check_for_verb(const Call &call) {
    const string &verb = call.verb.name;
    if ((verb == "chains" || verb == "cycles") && call.is("undecided", "keep"))
        refuse("`", verb,
               "` gives all that was asked or raises, so it takes no `undecided='keep'`; leave it out, "
               "and ask for less with `top`, `max_hops` or `max_duration`");
    if (verb == "cycles" && call["starts"].has_values("target"))
        refuse("`starts` has a column 'target', but a cycle ends at its source; drop it, or use `chains`");
    if (call["runs"].whole > RESTLESS_NONE)
        past_limit("`runs` is past the limit of ", with_commas(RESTLESS_NONE),
                   "; ask for fewer at a time, each with its own `seed`");
}

// Whether the index must know the row behind each arc.
inline bool needs_rows(const Call &call) {
    return !call.verb.shows_edges.empty() ||
           (call.verb.name == "simulate" && (call["end_time"] || !call["probability"].names.empty()));
}

inline vector<double> chances_in(const Table &table, const string &name) {
    const Column &column =
        table.readable("the table of edges", name, "name the right one with `probability=`, or give a number");
    string label = "column " + quoted(column.name);
    refuse_gaps(label, column, "give each row a `probability`, or drop those");
    if (!column.type->is_numeric() && column.size)
        refuse(label, " has type ", column.type->name(), ", which cannot hold a `probability`; make it a float");
    vector<double> chances(column.size);
    for (size_t row = 0; row < column.size; row++) chances[row] = column.real(row);
    if (Faults outside{column.size, [&](size_t row) { return chances[row] < 0 || chances[row] > 1; }})
        refuse(label, " is outside 0 to 1", outside.where(), " (", printed(column, outside.first),
               "); a `probability` lies within, so divide a percentage by 100, or clip it");
    return chances;
}

inline void check_tree(Request &request) {
    Listed targets("targets", request.call, request.edges);
    if (targets.check_strangers(request.vertices, request.call))
        request.starts.clear();  // no edge leads to that target
    else if (targets && request.ends.size() == 1 && has(request.starts, request.ends[0]))
        refuse("the only target, ", request.edges.ids.shown(request.ends[0]),
               ", is also a source, so its tree would have "
               "no row; list the other `sources`, or add `targets`");
}

inline void answer_verb(const Asking &asking) {
    Request &request = asking.request;
    const Call &call = request.call;
    const string &verb = call.verb.name;
    vector<double> chances;
    if (verb == "simulate") request.runs = call["runs"].whole;
    if (!call["probability"].names.empty())
        request.question.probabilities =
            Details::pointer((chances = chances_in(request.edges.table, call["probability"].text)).data());
    if (verb == "tree") check_tree(request);
    if (verb == "between") answer_between(asking);
    else if (verb == "sizes") answer_sizes(asking);
    else if (verb == "spread") answer_spread(asking);
    else Listing(asking).answer();
}

}  // namespace restless
