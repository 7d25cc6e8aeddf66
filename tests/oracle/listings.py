"""Judges for the verbs that list chains, cycles, edges or sizes, and for a table of starts."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby

import polars as pl

from oracle import brute_force, expected
from oracle.expected import COSTS
from oracle.judge import Judge, Reader, require_same
from oracle.replay import outcome_of, require
from oracle.trees import OutbreakJudge, TreeJudge


def judge_for(case, oracle):
    if "starts" in case.options:
        return StartsJudge(case, oracle)
    if case.verb in ("chains", "cycles"):
        return ChainsJudge(case)
    if case.verb in ("tree", "simulate"):
        return TreeJudge(case) if case.verb == "tree" else OutbreakJudge(case)
    if case.verb == "sizes":
        return SizesJudge(case, oracle)
    return BetweenJudge(case) if case.verb == "between" else Judge(case, oracle)


class ChainsJudge(Reader):
    def __init__(self, case):
        super().__init__(case)
        self.returns = case.verb == "cycles"
        self.chains = defaultdict(set)
        for source in self.rule.sources:
            for arcs in brute_force.every_path(self.rule, source, self.returns):
                self.chains[source, arcs[-1].dst].add(arcs)

    def rank(self, arcs):
        return *expected.ranking(self.case.objective)(outcome_of(arcs)), len(arcs)

    def check(self, answer, whole=True):
        """Unless it is `whole`, pairs may be missing, as in an error's `partial`."""
        leading = ["source", *["vertex"] * (not self.returns), "chain", "hop", "src", "dst", "time"]
        require(answer.columns[: len(leading)] == leading, "wrong columns", answer.columns)
        found = defaultdict(list)
        key = lambda row: (row["source"], row.get("vertex", row["source"]), row["chain"])  # noqa: E731
        numbered = [(name, list(steps)) for name, steps in groupby(self.rows(answer), key)]
        require([name for name, _ in numbered] == sorted(dict(numbered)), "chains are repeated or out of order", answer)
        for (source, vertex, number), steps in numbered:
            arcs = self.arcs(steps)
            require(arcs in self.chains.get((source, vertex), ()), "no such chain", steps)
            found[source, vertex].append(arcs)
            require(number == len(found[source, vertex]), "chains are miscounted", steps)
            cost = self.rank(arcs)[0] if self.case.objective in COSTS else None
            require(all(step.get("cost") == cost for step in steps), "wrong cost", steps)
        if whole:
            require_same(found.keys(), self.chains.keys(), "pairs with a chain")
        for pair, chains in found.items():
            best = sorted(map(self.rank, self.chains[pair]))[: self.case.options.get("top")]
            require(list(map(self.rank, chains)) == best, "not the best chains, in order", pair, chains, best)
            require(len(set(chains)) == len(chains), "a chain is repeated", chains)


class BetweenJudge(Reader):
    def __init__(self, case):
        super().__init__(case)
        used = {arc for source in self.rule.sources for arc in brute_force.arcs_in_use(self.rule, source)}
        self.wanted = [number for number in range(len(case.edges)) if used & set(self.rule.arcs_of(number))]

    def check(self, answer):
        rows = answer["row"].to_list()
        require(rows == sorted(set(rows)), "the rows are repeated or out of order", rows)
        require(answer.drop("proven", strict=False).equals(self.case.table()[rows]), "not the input's rows", answer)
        unproven = set(answer.filter(~pl.col("proven"))["row"]) if "proven" in answer else set()
        require_same(set(rows) - unproven, set(self.wanted) - unproven, "rows")


class SizesJudge(Judge):
    def check(self, answer):
        rows = self.rows(answer)
        require(answer.columns[:3] == ["vertex", "reaches", "reached_by"], "wrong columns", answer.columns)
        require_same([row["vertex"] for row in rows], sorted(self.rule.vertices), "vertices")
        for end, name in enumerate(("reaches", "reached_by")):
            counts = Counter(pair[end] for pair in self.best)
            for row in rows:
                most = row.get(f"{name}_bound", row[name])
                require(row[name] <= counts[row["vertex"]] <= most, f"wrong {name}", row, counts[row["vertex"]])
                require(row[name] == most or not row["proven"], "a proven bound is not its value", row)


class StartsJudge:
    """Each start is a case of its own."""

    def __init__(self, case, oracle):
        self.judges = {}
        for number, start in enumerate(case.options["starts"]):
            source = start.get("source")
            if start.get("edge") is not None:
                source = next(edge[0] for edge in case.edges if edge[-1].id == start["edge"])
            window = {"vertex": source, "since": start.get("leave_since"), "leave_by": start.get("leave_by")}
            options = case.without("starts").options | {"sources": [window], "first_edge": start.get("edge")}
            options |= {name: start.get(name) for name in ("arrive_since", "arrive_by")}
            if start.get("target") is not None:
                options["targets"] = [start["target"]]
            self.judges[start.get("start", number)] = judge_for(replace(case, options=options), oracle)

    def check(self, answer, **details):
        require(answer.columns[0] == "start", "wrong columns", answer.columns)
        keys = answer["start"].to_list()
        require(keys == sorted(keys) and set(keys) <= self.judges.keys(), "unknown starts, or out of order", keys)
        parts = answer.partition_by("start", as_dict=True, include_key=False)
        for key, judge in self.judges.items():
            judge.check(parts.get((key,), answer.clear().drop("start")), **details)
