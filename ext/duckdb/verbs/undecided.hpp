// What a verb says when a time limit has left answers open.
#pragma once

#include "options/call.hpp"

namespace restless {

[[noreturn]] inline void refuse_undecided(const Call &call, size_t n_open, const string &of, size_t n_found = 0) {
    Names limits, names;
    for (auto [name, per] : {std::pair{"time_limit", " s per source"}, {"total_time_limit", " s in all"}}) {
        if (!call[name]) continue;
        char seconds[32];
        limits.push_back(
            string(
                seconds,
                std::to_chars(seconds, seconds + sizeof seconds, call[name].real, std::chars_format::general, 6).ptr) +
            per);
        names.push_back(cat("`", name, "`"));
    }
    string cause = cat("the time limit of ", join(limits, " and "), " left ", with_commas(n_open)),
           more_time = "raise " + join(names, " or ");
    const string &verb = call.verb.name;
    string message;
    if (verb == "chains" || verb == "cycles") {
        message = cat(cause, " of the ", verb == "chains" ? "pairs" : "sources",
                      " unfinished; ask for less with `top`, `max_hops` or `max_duration`, or ", more_time);
    } else if (verb == "tree") {
        message =
            cat(cause, " of the sources undecided; ", more_time,
                ", narrow the question with `windows` or `max_hops`, or pass `undecided='keep'` to get what is known");
    } else {
        bool may_settle = n_found && has(call.verb.options, "objective");
        message = cat(cause, " ", of, n_open == 1 ? "" : "s", " open",
                      may_settle
                          ? cat(" (", with_commas(n_found),
                                " with a path that may not be the best); pass `objective='any'` if some path will do, ")
                          : "; ",
                      more_time, call["max_hops"] || call["motif"] ? ", lower" : ", set", " `max_hops`, name the `",
                      call.verb.is_backward ? "sources" : "targets",
                      "` that matter, or pass `undecided='keep'` to get what is known, with bounds");
    }
    throw Error("UndecidedError", message);
}

}  // namespace restless
