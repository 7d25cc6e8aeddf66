"""Hold a verb's table against the oracle: every row right, none missing, every path real, every bound true."""

from collections import defaultdict
from itertools import groupby
from math import inf, isclose

import polars as pl

from oracle import expected
from oracle.expected import COSTS
from oracle.replay import replay_arcs, replay_route, require
from oracle.rule import Arc, given
from oracle.spelling import CLOCKS, IDS

ID_COLUMNS = ("source", "target", "vertex", "src", "dst", "parent")
TIME_COLUMNS = ("arrival", "departure", "time", "arrival_time", "time_edge")
LEADING_COLUMNS = {
    "reach": ["source", "vertex", "arrival", "hops"],
    "origins": ["target", "vertex", "departure", "hops"],
    "arrivals": ["source", "vertex", "hops", "arrival"],
    "paths": ["source", "vertex", "hop", "src", "dst", "time"],
    "spread": ["source", "time", "reached", "share"],
}


def require_same(found, wanted, what):
    if found != wanted:
        extra, missing = sorted(set(found) - set(wanted)), sorted(set(wanted) - set(found))
        require(extra or missing, f"the {what} are repeated or out of order", found)
        require(False, f"wrong {what}", f"not expected {extra}", f"missing {missing}")


class Reader:
    def __init__(self, case):
        self.case, self.rule = case, case.rule()

    def rows(self, answer):
        columns = [self.read(column) for column in answer]
        return [dict(zip(answer.columns, row, strict=True)) for row in zip(*columns, strict=True)]

    def arcs(self, steps):
        """The arcs of one path's rows, each of which must show the first input row that offers it."""
        require([step["hop"] for step in steps] == list(range(1, len(steps) + 1)), "hops are miscounted", steps)
        arcs = []
        for step in steps:
            times = step["time"], step.get("arrival_time", step["time"])
            arcs.append(Arc(step["src"], step["dst"], *times, self.rule.detail_of(step["row"])))
            require(step["row"] == self.rule.first_row.get(arcs[-1]), "not the first row with this edge", step)
            own_time = self.case.edges[step["row"]][2] if self.rule.lasting else None
            require(step.get("time_edge") == own_time, "not the row's own time", step)
        return tuple(arcs)

    def read(self, column):
        """Turn a column back into the case's plain numbers."""
        ids, clock, name = IDS[self.case.ids], CLOCKS[self.case.clock], column.name
        values = column.to_list()
        if name in ID_COLUMNS:
            require(column.dtype == ids.dtype, "the ids changed type", name, column.dtype)
            return [None if value is None else ids.read(value) for value in values]
        if name == "path":
            require(column.dtype == pl.List(ids.dtype), "the ids changed type", name, column.dtype)
            return [route and list(map(ids.read, route)) for route in values]
        if name in TIME_COLUMNS or (
            name == "bound" and self.case.objective in ("earliest", "any") and self.case.verb != "spread"
        ):
            if self.case.static:
                require(column.null_count() == len(column), "a static graph has no times", values)
                return [0] * len(column)
            require(column.dtype == clock.dtype, "the times changed type", name, column.dtype)
            return list(map(clock.read_time, values))
        if name == "cost" or (name == "bound" and self.case.objective in COSTS):
            return list(map(clock.read_wait, values))
        return values


class Judge(Reader):
    """Works a case out once with an oracle module, then checks any number of answers to it."""

    def __init__(self, case, oracle):
        super().__init__(case)
        self.backwards = case.verb == "origins"
        self.takes_any = case.objective == "any"
        self.merging = case.options.get("merge_sources", False)
        self.rank = expected.ranking(case.objective, self.backwards)
        self.outcomes = expected.all_outcomes(self.rule, oracle)
        self.best = expected.best_outcomes(self.outcomes, self.rank)
        if self.merging:
            self.best = expected.merged(self.best, self.rank, self.rule.sources)

    def check(self, answer):
        leading = LEADING_COLUMNS[self.case.verb]
        require(answer.columns[: len(leading)] == leading, "wrong columns", answer.columns)
        checks = {"arrivals": self.check_arrivals, "paths": self.check_paths, "spread": self.check_spread}
        checks.get(self.case.verb, self.check_reach)(self.rows(answer))

    def shown(self, outcome):
        """What a `reach` or `origins` row says of a path with this outcome."""
        cost = self.rank(outcome)[0] if self.case.objective in COSTS else None
        return outcome.departure if self.backwards else outcome.arrival, outcome.hops, cost

    def check_pairs(self, proofs):
        """Check which (source, vertex) have a row, given as pairs of these and whether the row is proven."""
        pairs = [pair for pair, _ in proofs]
        order = [pair[::-1] for pair in pairs] if self.backwards else pairs
        require(order == sorted(set(order)), "the rows are repeated or out of order", order)
        unproven = {pair for pair, proven in proofs if not proven}
        for source, vertex in unproven:
            asked = source in self.rule.sources and vertex in self.rule.targets and source != vertex
            require(asked, "a row for a pair that was not asked about", (source, vertex))
        if self.merging:
            vertices = [vertex for _, vertex in pairs]
            require(len(vertices) == len(set(vertices)), "merged sources give one row per vertex", pairs)
            undecided = {vertex for _, vertex in unproven}
            unproven |= {pair for pair in self.best if pair[1] in undecided}
        if self.merging and self.takes_any:  # any source will do
            found, wanted = ({vertex for _, vertex in side} - undecided for side in (pairs, self.best))
            return require_same(found, wanted, "vertices")
        require_same(set(pairs) - unproven, self.best.keys() - unproven, "(source, vertex) pairs")

    def check_bound(self, pair, row, value):
        """`value` is the rank of the row's own path, if it has one."""
        bound = row["bound"]
        require(bound is not None, "the bound is null", row)
        if self.backwards and self.case.objective in ("earliest", "any"):
            bound = -bound
        if row["proven"]:
            require(bound == value, "a proven row's bound is not its value", row)
            if self.takes_any:
                return
        rivals = [(source, pair[1]) for source in self.rule.sources] if self.merging else [pair]
        best = min((self.rank(self.best[rival])[0] for rival in rivals if rival in self.best), default=inf)
        require(bound <= best, "a path beats the bound", row, best)

    def check_reach(self, rows):
        start, end = ("vertex", "target") if self.backwards else ("source", "vertex")
        self.check_pairs([((row[start], row[end]), row.get("proven", True)) for row in rows])
        for row in rows:
            pair, value = (row[start], row[end]), None
            claim = (row["departure" if self.backwards else "arrival"], row["hops"], row.get("cost"))
            if row.get("proven", True) or row["hops"] is not None:
                value = self.check_claim(pair, claim, row)
            else:
                blank = row.get("path") is None and row.get("cost") is None and (self.case.static or claim[0] is None)
                require(blank, "a row without a path says something of one", row)
            if "bound" in row:
                self.check_bound(pair, row, value)

    def check_claim(self, pair, claim, row):
        ways = self.outcomes.get(pair, ())
        if self.case.options.get("paths"):
            route = row["path"]
            require(route and (route[0], route[-1]) == pair, "the path joins other vertices", row)
            ways = replay_route(self.rule, route)
        outcome = next((outcome for outcome in ways if self.shown(outcome) == claim), None)
        require(outcome, "no such path", row, f"the best is {self.best.get(pair)}")
        if row.get("proven", True) and not self.takes_any:
            require(self.rank(outcome) == self.rank(self.best[pair]), "not the best", row, self.best[pair])
        return self.rank(outcome)[0]

    def check_paths(self, rows):
        chains = [(pair, list(steps)) for pair, steps in groupby(rows, lambda row: (row["source"], row["vertex"]))]
        self.check_pairs([(pair, steps[0].get("proven", True)) for pair, steps in chains])
        for pair, steps in chains:
            value = None
            if steps[0].get("proven", True) or steps[0]["src"] is not None:
                value = self.check_chain(pair, steps)
            if "bound" in steps[0]:
                self.check_bound(pair, steps[0], value)

    def check_chain(self, pair, steps):
        arcs = self.arcs(steps)
        require((arcs[0].src, arcs[-1].dst) == pair, "the path joins other vertices", steps)
        outcome = replay_arcs(self.rule, arcs)
        for step in steps:
            require(given(step.get("cost"), self.shown(outcome)[2]) == self.shown(outcome)[2], "wrong cost", step)
        if steps[0].get("proven", True) and not self.takes_any:
            require(self.rank(outcome) == self.rank(self.best[pair]), "not the best", steps, self.best[pair])
        return self.rank(outcome)[0]

    def check_arrivals(self, rows):
        first = self.case.options.get("first", False)
        wanted = expected.arrival_rows(self.outcomes, first)
        if self.merging:
            wanted = expected.merged_arrival_rows(wanted, first, self.rule.sources)
        key = slice(1 if self.merging else 0, 3)
        found, open_from = [], defaultdict(lambda: inf)
        for row in rows:
            length = (row["source"], row["vertex"], row["hops"])
            if row.get("proven", True):
                found.append((*length, row["arrival"]))
                require(row.get("bound", row["arrival"]) == row["arrival"], "a proven bound is not its value", row)
                continue
            require(row["bound"] is not None, "the bound is null", row)
            open_from[length[key]] = min(open_from[length[key]], row["bound"])
            if row["arrival"] is not None and not self.case.static:
                ways = {(way.hops, way.arrival) for way in self.outcomes.get(length[:2], ())}
                require((row["hops"], row["arrival"]) in ways, "no such path", row)
        # An unproven row stands for whatever arrives with its length from its bound on.
        listed = set(found)
        require_same(found, [row for row in wanted if row in listed or row[3] < open_from[row[key]]], "arrivals")

    def check_spread(self, rows):
        wanted = expected.spread_rows(self.rule, self.best)
        if not all(row.get("proven", True) for row in rows):
            return self.check_spread_bounds(rows, wanted)
        found = [(row["source"], row["time"], row["reached"]) for row in rows]
        require_same(found, [row[:3] for row in wanted], "steps of the spread")
        for row, (*_, share) in zip(rows, wanted, strict=True):
            require(isclose(row["share"], share), "wrong share", row, share)

    def check_spread_bounds(self, rows, wanted):
        """The true curve lies between the known one and the bound, wherever any of the three steps up."""
        if self.merging:  # an open vertex may yet go to another source, so only the total is bounded
            last = {row["source"]: row for row in rows}.values()
            low, high = (sum(row[name] for row in last) for name in ("reached", "bound"))
            return require(low <= len(self.best) <= high, "the spread is outside its bounds", rows, wanted)
        steps = defaultdict(dict)
        for source, time, reached, _ in wanted:
            steps[source, time]["truth"] = reached
        for row in rows:
            steps[row["source"], row["time"]] |= {"low": row["reached"], "high": row["bound"]}
        curves = defaultdict(lambda: {"low": 0, "truth": 0, "high": 0})
        for (source, time), step in sorted(steps.items()):
            curves[source] |= step
            low, truth, high = curves[source].values()
            require(low <= truth <= high, "the spread is outside its bounds", source, time, curves[source])
