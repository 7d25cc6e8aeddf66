"""One question in plain Python values, and the way to put it to the public API."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf

import polars as pl

import restless_polars as rp
from oracle.expected import COSTS
from oracle.rule import Detail, Rule, times_of
from oracle.spelling import AMOUNTS, CLOCKS, IDS
from restless_polars._runtime.switches import switched

METHODS = ("auto", "search", "sieve")
NOT_FOR_THE_RULE = {"objective", "merge_sources", "paths", "first", "time", "arrival_time", "missing", "top"}
NOT_FOR_THE_RULE |= {"probability", "runs", "candidates"}
OF_THE_TABLE = ("time", "arrival_time", "end_time", "every", "directed", "amount", "same", "trip", "edge_id")
BY_ALL_COLUMNS = ("chains", "cycles", "simulate")
SAME_COLUMNS = {"currency": pl.String, "is_card": pl.Boolean}
START_TIMES = ("leave_since", "leave_by", "arrive_since", "arrive_by")


@dataclass(frozen=True)
class Run:
    """How to work an answer out. No field may change a proven value."""

    method: str = "auto"
    controls: dict = field(default_factory=dict)  # threads, seed, time_limit, undecided
    switches: dict = field(default_factory=dict)  # off, first_budget, backend, always_narrow


@dataclass(frozen=True)
class Case:
    """A verb, its edges and its options, in the plain form that `Rule` takes. Vertices are numbers."""

    verb: str
    edges: list
    options: dict
    ids: str = "small"
    clock: str = "integer"
    amounts: str = "whole"

    @property
    def objective(self):
        return self.options.get("objective", "earliest")

    @property
    def static(self):
        return "time" in self.options

    def rule(self):
        edges, write = self.edges, AMOUNTS[self.amounts].write
        if "amount" in self.options:
            edges = [(*edge[:-1], edge[-1]._replace(amount=Fraction(str(write(edge[-1].amount))))) for edge in edges]
        options = {name: value for name, value in self.options.items() if name not in NOT_FOR_THE_RULE}
        return Rule(edges, zero=CLOCKS[self.clock].zero, by_all_columns=self.verb in BY_ALL_COLUMNS, **options)

    def having(self, **options):
        return replace(self, options=self.options | options)

    def without(self, *names):
        return replace(self, options={name: value for name, value in self.options.items() if name not in names})

    def for_sieve(self, max_hops):
        """This case if the sieve takes it, or else the nearest that it does."""
        case = self.without("max_duration", *["objective"] * (self.objective in COSTS))
        if "max_hops" in case.options or "motif" in case.options:
            return case
        return case.having(max_hops=max(max_hops, case.options.get("min_hops", 1)))

    def table(self):
        """The edges, with each row's number in the column `row`. Where that would tell copies apart, the first's."""
        ids = IDS[self.ids]
        columns = [
            pl.Series("src", [ids.write(edge[0]) for edge in self.edges], ids.dtype),
            pl.Series("dst", [ids.write(edge[1]) for edge in self.edges], ids.dtype),
        ]
        if not self.static:
            columns.append(self._times("time", [edge[2] for edge in self.edges]))
        for name in self.options.keys() & {"arrival_time", "end_time"}:
            columns.append(self._times(name, [None if edge[3] == inf else edge[3] for edge in self.edges]))
        details = [edge[-1] for edge in self.edges if isinstance(edge[-1], Detail)]
        if details:
            amounts = AMOUNTS[self.amounts]
            columns.append(pl.Series("amount", [amounts.write(detail.amount) for detail in details], amounts.dtype))
            for place, (name, dtype) in enumerate(SAME_COLUMNS.items()):
                columns.append(pl.Series(name, [detail.same[place] for detail in details], dtype))
            columns.append(pl.Series(self.options.get("trip", "van"), [detail.trip for detail in details], pl.String))
            if "edge_id" in self.options:
                columns.append(pl.Series("id", [ids.write(detail.id) for detail in details], ids.dtype))
            if self.options.get("directed") == "by row":
                columns.append(pl.Series("directed", [detail.one_way for detail in details]))
        rows = self._first_copies() if self.verb in BY_ALL_COLUMNS else range(len(self.edges))
        return pl.DataFrame([*columns, pl.Series("row", list(rows), pl.Int64)])

    def _first_copies(self):
        rule, firsts = self.without("starts").rule(), {}
        for number, edge in enumerate(self.edges):
            detail = rule.detail_of(number)
            ends = edge[:2] if rule.is_one_way(detail) else frozenset(edge[:2])
            yield firsts.setdefault((ends, times_of(edge), detail), number)

    def arguments(self):
        """The options as the public API takes them."""
        ids, clock = IDS[self.ids], CLOCKS[self.clock]
        arguments = {"missing": "ignore"}  # since a drawn list may have no vertex that has an edge
        for name, value in self.options.items():
            if value == "by row" or (value == name != "amount" and len(self.edges) % 2):  # the column says what it is
                continue
            if name in ("max_wait", "min_wait", "max_duration", "every"):
                value = clock.wait_option(value)
            elif name in ("since", "until"):
                value = clock.time(value)
            elif name in ("sources", "targets", "blocked", "terminal", "vertices", "starts", "windows", "candidates"):
                value = self._frame(value) if value and isinstance(value[0], dict) else list(map(ids.write, value))
            arguments[name] = value
        return arguments

    def _times(self, name, ticks):
        clock = CLOCKS[self.clock]
        return pl.Series(name, list(map(clock.time, ticks))).cast(clock.dtype)

    def _frame(self, rows):
        ids, clock = IDS[self.ids], CLOCKS[self.clock]
        columns = []
        for name in rows[0]:
            values = [row[name] for row in rows]
            if name in ("vertex", "source", "target", "edge"):
                columns.append(pl.Series(name, [None if id_ is None else ids.write(id_) for id_ in values], ids.dtype))
            elif name == "start":
                columns.append(pl.Series(name, values))
            elif name in ("since", *START_TIMES):
                columns.append(self._times(name, values))
            elif name == "color":
                listed = any(isinstance(value, list) for value in values)
                columns.append(pl.Series(name, values, pl.List(pl.String) if listed else pl.String))
            else:
                columns.append(pl.Series(name, list(map(clock.wait, values)), clock.wait_dtype))
        return pl.DataFrame(columns)


class Asker:
    """Indexes a case's table once, and answers the case in any number of ways."""

    def __init__(self, case):
        self.verb, self.arguments = case.verb, case.arguments()
        layout = {name: self.arguments.pop(name) for name in OF_THE_TABLE if name in self.arguments}
        self.graph = rp.Graph(case.table(), **layout)

    def __call__(self, run):
        """Return the answer, and the counters of what each technique did."""
        controls = run.controls | ({} if self.verb == "simulate" else {"method": run.method})
        with switched(**run.switches) as counters:
            answer = getattr(self.graph, self.verb)(**self.arguments, **controls)
        return answer, counters
