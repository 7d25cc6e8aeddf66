"""One question in plain Python values, and the way to put it to the public API."""

import warnings
from dataclasses import dataclass, field, replace

import polars as pl

import restless_polars as rp
from oracle.expected import COSTS
from oracle.rule import Detail, Rule
from oracle.spelling import AMOUNTS, CLOCKS, IDS
from restless_polars._runtime.switches import switched

METHODS = ("auto", "search", "sieve")
NOT_FOR_THE_RULE = {"objective", "merge_sources", "paths", "first", "time", "arrival_time", "missing", "top"}
NOT_FOR_THE_RULE |= {"probability", "runs", "candidates"}
OF_THE_TABLE = ("time", "arrival_time", "end_time", "every", "directed", "amount", "same", "trip", "edge_id")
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
            edges = [(*edge[:-1], edge[-1]._replace(amount=write(edge[-1].amount))) for edge in edges]
        options = {name: value for name, value in self.options.items() if name not in NOT_FOR_THE_RULE}
        return Rule(edges, zero=CLOCKS[self.clock].zero, **options)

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
        """The edges, with each row's number in the column `row`."""
        ids = IDS[self.ids]
        columns = [
            pl.Series("src", [ids.write(edge[0]) for edge in self.edges], ids.dtype),
            pl.Series("dst", [ids.write(edge[1]) for edge in self.edges], ids.dtype),
        ]
        if not self.static:
            columns.append(self._times("time", [edge[2] for edge in self.edges]))
        for name in self.options.keys() & {"arrival_time", "end_time"}:
            columns.append(self._times(name, [edge[3] for edge in self.edges]))
        details = [edge[-1] for edge in self.edges if isinstance(edge[-1], Detail)]
        if details:
            amounts = AMOUNTS[self.amounts]
            columns.append(pl.Series("amount", [amounts.write(detail.amount) for detail in details], amounts.dtype))
            for place, (name, dtype) in enumerate(SAME_COLUMNS.items()):
                columns.append(pl.Series(name, [detail.same[place] for detail in details], dtype))
            columns.append(pl.Series("id", [ids.write(detail.id) for detail in details], ids.dtype))
            columns.append(pl.Series("trip", [detail.trip for detail in details], pl.String))
        return pl.DataFrame([*columns, pl.Series("row", range(len(self.edges)), pl.Int64)])

    def arguments(self):
        """The options as the public API takes them."""
        ids, clock = IDS[self.ids], CLOCKS[self.clock]
        arguments = {}
        for name, value in self.options.items():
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
        layout = {name: self.arguments.pop(name) for name in OF_THE_TABLE if name in case.options}
        self.graph = rp.Graph(case.table(), **layout)

    def __call__(self, run):
        """Return the answer, and the counters of what each technique did."""
        quietly = warnings.catch_warnings(action="ignore", category=rp.RestlessWarning)
        controls = run.controls | ({} if self.verb == "simulate" else {"method": run.method})
        with switched(**run.switches) as counters, quietly:
            answer = getattr(self.graph, self.verb)(**self.arguments, **controls)
        return answer, counters
