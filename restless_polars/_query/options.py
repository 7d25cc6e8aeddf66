"""The one home of the verbs and their options. Checks, signatures, docstrings, SQL macros and flags follow from here.

A new option takes an entry in `OPTIONS`, a field in `Query` (or `Table`) and one in `keywords.py`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

# What sort of value an option takes. `values.py` has one check for each.
Kind = Literal[
    "column", "flag", "choice", "integer", "seconds", "bytes", "wait", "time", "ids", "sources", "colors", "frame",
    "executor",
]  # fmt: skip
Group = Literal["table", "question", "work"]


class _Required:
    def __repr__(self) -> str:
        return "<required>"


REQUIRED: Any = _Required()


@dataclass(frozen=True)
class Verb:
    name: str
    summary: str
    subject: Literal["sources", "targets"] = "sources"  # the option that may be passed by position


VERBS = {
    verb.name: verb
    for verb in (
        Verb("reach", "Find the vertices that each source reaches by a restless path, and when."),
        Verb("arrivals", "List each exact length and time at which a restless path arrives."),
        Verb("paths", "List the edges of the path behind each row of `reach`."),
        Verb("origins", "Find the vertices with a restless path to each target, and how late they leave.", "targets"),
        Verb("spread", "Count the vertices that each source has reached as time goes on."),
        Verb("isolate", "Choose the vertices to block so that the sources reach least."),
    )
}


@dataclass(frozen=True)
class Option:
    name: str
    group: Group
    kind: Kind
    default: Any
    help: str
    verbs: tuple[str, ...] = tuple(VERBS)
    choices: tuple[str, ...] = ()
    least: int = 0  # for integers
    nullable: bool = False  # None has a meaning, although it is not the default

    @property
    def takes_none(self) -> bool:
        return self.nullable or self.default is None


# fmt: off
OPTIONS = {option.name: option for option in (
    Option("src", "table", "column", "src", "Column with the vertex that an edge leaves."),
    Option("dst", "table", "column", "dst", "Column with the vertex that an edge reaches."),
    Option("time", "table", "column", "time",
           "Column with the time at which an edge leaves. None makes the graph static.", nullable=True),
    Option("arrival_time", "table", "column", None, "Column with the time at which an edge arrives, if it takes time."),
    Option("directed", "table", "flag", True, "Whether a row works from `src` to `dst` only, or both ways."),

    Option("sources", "question", "sources", None,
           "Vertices to start from; by default all. A table of them has `vertex` and optionally `since` and "
           "`leave_by`, inclusive bounds on the first edge."),
    Option("targets", "question", "ids", None, "Vertices to end at; by default all. Naming them saves work."),
    Option("max_wait", "question", "wait", REQUIRED,
           "Longest wait between two edges of a path, inclusive: a number for numeric times, a duration such as "
           "'5m' for temporal ones, or None for no limit. Required unless the graph is static.", nullable=True),
    Option("min_wait", "question", "wait", 0, "Shortest wait, inclusive: a latent period or a transfer time."),
    Option("strict", "question", "flag", False, "Forbid a wait of zero, so that edges at one instant do not chain."),
    Option("vertices", "question", "frame", None,
           "Table with `vertex` and any of `max_wait`, `min_wait` and `color` (one or a list). "
           "A null or absent wait falls back on the option."),
    Option("min_hops", "question", "integer", 1, "Fewest edges in a path.", least=1),
    Option("max_hops", "question", "integer", None,
           "Most edges in a path; by default no limit. `arrivals` needs it, or a motif.", least=1),
    Option("since", "question", "time", None, "Use only edges that leave at or after this time."),
    Option("until", "question", "time", None, "Use only edges that arrive at or before this time."),
    Option("blocked", "question", "ids", None, "Vertices that no path touches. A blocked source reaches nothing."),
    Option("motif", "question", "colors", None,
           "Colours, with repeats, that the vertices of a path must use up exactly, both ends included."),
    Option("objective", "question", "choice", "earliest",
           "What makes a path best. 'least_waiting' and 'fastest' (last arrival minus first departure) add a "
           "column `cost`. Ties go to the earlier arrival.",
           verbs=("reach", "paths", "origins"), choices=("earliest", "fewest_hops", "least_waiting", "fastest")),
    Option("merge_sources", "question", "flag", False,
           "Report each vertex that is not a source once, with the source that does best.",
           verbs=("reach", "arrivals", "paths", "spread", "isolate")),
    Option("paths", "question", "flag", False, "Add a column `path`: the vertices in travel order.",
           verbs=("reach", "origins")),
    Option("first", "question", "flag", False, "Keep only the earliest time of each length.", verbs=("arrivals",)),
    Option("budget", "question", "integer", REQUIRED, "How many vertices to block.", verbs=("isolate",)),
    Option("strategy", "question", "choice", "greedy",
           "Choose by the true effect on reach (a heuristic), by the number of edges, or at random.",
           verbs=("isolate",), choices=("greedy", "degree", "random")),
    Option("mode", "question", "choice", "path", "A path visits no vertex twice; a walk may.",
           choices=("path", "walk")),
    Option("missing", "question", "choice", "raise",
           "What to do about a source (in `origins`, a target) that is in neither the edges nor `vertices`.",
           choices=("raise", "ignore")),

    Option("method", "work", "choice", "auto",
           "'search' uses deterministic methods alone. 'sieve' uses the randomised sieve alone, and needs "
           "`max_hops` or a motif.", choices=("auto", "search", "sieve")),
    Option("time_limit", "work", "seconds", 30, "Seconds per source, or None for no limit.", nullable=True),
    Option("undecided", "work", "choice", "raise",
           "What to do when the time limit ends the work. 'keep' adds the columns `proven` and `bound`.",
           choices=("raise", "keep")),
    Option("threads", "work", "integer", None,
           "Threads to use; by default all usable cores, or one per task under an executor.", least=1),
    Option("seed", "work", "integer", 0, "Seed for the sieve and for random choices."),
    Option("memory_limit", "work", "bytes", None, "Bytes that the work may take; by default most of what is free."),
    Option("progress", "work", "flag", None,
           "Whether to show a progress bar; by default on long work in a terminal or notebook."),
    Option("executor", "work", "executor", None,
           "A Dask client or a `concurrent.futures.Executor` over which to spread the sources."),
)}
# fmt: on


@cache
def options_of(verb: str) -> dict[str, Option]:
    """The options that a verb takes, those that describe the table included."""
    return {name: option for name, option in OPTIONS.items() if verb in option.verbs}
