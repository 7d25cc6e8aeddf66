// How options go together, as far as that takes users' own types. The kernel checks the rest.
#pragma once

#include "options/call.hpp"

namespace restless {

[[noreturn]] inline void needs_times(const string &what) {
    refuse(what, " is about time, but `time=None` makes the graph static; leave it out, or name a `time`");
}

inline void refuse_options_about_time(const Call &call, bool of_table) {
    for (const OptionDeclaration &option : OPTIONS)
        if (option.about_time && option.describes_table == of_table && !call.is_default(option))
            needs_times(cat("`", option.name, "`"));
}

inline void check_layout(const Call &call) {
    if (call["src"].text == call["dst"].text)
        refuse("`src` and `dst` both name ", quoted(call["src"].text),
               ", so every edge is a self loop; name two columns");
    if (!call["time"]) refuse_options_about_time(call, true);
    if (call["end_time"] && call["arrival_time"])
        refuse(
            "`end_time` is for contacts that last, and `arrival_time` for edges that take time; leave one of them out");
    if (const Quantity *every = call["every"].limit()) {
        if (!call["end_time"])
            refuse("`every` says when a contact that lasts may be crossed, so it needs `end_time`; name that column");
        if (!every->amount.sign() || !(every->amount < Exact::infinity()))
            refuse("`every` is ", every->written, "; give a finite step above zero");
    }
}

inline void check_required(const Call &call) {
    for (const auto &[name, help] : call.verb.required)
        if (!call[name].is_given && (call["time"] || !named(OPTIONS, name)->about_time))
            refuse("`", call.verb.name, "` needs `", name, "`. ", help);
}

inline void check_static(const Call &call) {
    refuse_options_about_time(call, false);
    if (call.has_cost()) needs_times(cat("`objective=", quoted(call["objective"].text), "`"));
    for (auto [option, name] :
         {std::pair{"sources", "since"}, {"sources", "leave_by"}, {"vertices", "min_wait"}, {"vertices", "max_wait"}})
        if (call[option].column(name)) needs_times(cat("column '", name, "' of `", option, "`"));
    for (const string &name : named(OPTIONS, "windows")->columns)
        if (call["starts"].has_values(name)) needs_times(cat("column '", name, "' of `starts`"));
}

inline void check_order(const Call &call, const char *low_name, const char *high_name) {
    const Quantity *low = call[low_name].limit(), *high = call[high_name].limit();
    if (!low || !high) return;
    bool is_bare_zero = high->family == Family::number && !high->amount.sign();
    if ((are_comparable(low->family, high->family) || is_bare_zero) && high->amount < low->amount)
        refuse("`", low_name, "` (", low->written, ") is past `", high_name, "` (", high->written,
               "), so nothing lies between them; lower `", low_name, "` or raise `", high_name, "`");
}

inline void check_times(const Call &call) {
    if (!call["time"]) check_static(call);
    check_order(call, "min_wait", "max_wait");
    check_order(call, "since", "until");
}

inline void check_ratios(const Call &call) {
    const Quantity *least = call["min_ratio"].limit(), *most = call["max_ratio"].limit();
    if (!call["amount"] && (least || most))
        refuse("`", least ? "min_ratio" : "max_ratio",
               "` compares amounts, so it needs `amount`; name their column where the table is read");
    if (least && most && most->amount < least->amount)
        refuse("`min_ratio` (", least->amount.text(), ") is above `max_ratio` (", most->amount.text(),
               "), so no edge could follow another; lower `min_ratio` or raise `max_ratio`");
}

inline void check_lists(const Call &call) {
    if (call["starts"]) {
        for (string name : {"source", "target"})
            if (call[name + "s"])
                refuse("`starts` replaces `", name, "s`; leave that out, and use a column ", quoted(name));
        if (call.is("merge_sources"))
            refuse("each row of `starts` is answered on its own; leave `merge_sources` out, or use `sources`");
        if (const Column *keys = call["starts"].column("start"); keys && keys->type->is_nested())
            refuse("column 'start' of `starts` is nested; cast it to VARCHAR, or number the rows and join");
    }
    if (call["motif"] && !call["vertices"].column("color"))
        refuse("`motif` needs the vertices' colours; pass `vertices`, a table with `vertex` and `color`");
    if (call.is("merge_sources") && !call["sources"])
        refuse("`merge_sources` reports the vertices that are not sources, so it needs `sources`; list them");
}

}  // namespace restless
