"""Random input for every call of the binding. Some instances are careless: a few of their values are wrong."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from restless_polars._kernel.binding import BACKENDS, NONE, OWN_LIMITS, TECHNIQUES, WINDOW
from restless_polars._kernel.question import Question
from restless_polars._kernel.structs import EARLIEST_TIME, LATEST_TIME, EdgeList, Purpose, Ratio, Switches, Waits

UNLIMITED = 2**64 - 1
LISTINGS = (None, "chains", "cycles", "edges", "trees", "outbreaks")
OBJECTIVES = ("earliest", "fewest_hops", "least_waiting", "fastest", "any")
ROWS, METHODS = ("pair", "length", "arrival"), ("auto", "search", "sieve")
WILD_REALS = (math.nan, -math.nan, math.inf, -math.inf, -1.0, -0.0, 5e-324, 1e308, -1e308)


@dataclass(frozen=True)
class Instance:
    edges: EdgeList
    waits: Waits
    question: Question  # its deadline counts from the start of a run
    careless: bool
    threads: int
    memory_limit: int
    batch_size: int
    calls_before_cancel: int | None
    by_image: bool
    sharing: str  # what is done with a sieve: "sums", "declines", "gives up" or "cancels"
    fail_allocation: int = 0


def signed(number):
    return (number + 2**63) % 2**64 - 2**63


def float_key(time):
    bits = int(np.float64(time + 0.0).view(np.int64))
    return bits ^ LATEST_TIME if bits < 0 else bits


class Drawer(Random):
    """It draws n vertices and m edges, in `span` ticks. `truth` is the byte that a true entry of an array holds."""

    def instance(self, truth=1):
        self.careless, self.truth = self.one_in(3), truth
        edges = self.edges()
        waits, question = self.waits(edges), self.question(edges)
        keep_rows = self.flag(True) if question.listing not in (None, "trees") else edges.keep_rows
        purpose = self.purpose(waits, question)
        return Instance(
            edges._replace(keep_rows=keep_rows, backward=question.backward, purpose=purpose),
            waits,
            question,
            self.careless,
            threads=self.choice([0, -1, 2**31 - 1]) if self.slips() else 1 + self.one_in(4),
            memory_limit=self.below(1 << self.below(19)) if self.one_in(15) else 1 << 24,
            batch_size=self.choice([1, 3, UNLIMITED, UNLIMITED]),
            calls_before_cancel=self.below(8) if self.one_in(20) else None,
            by_image=self.one_in(5),
            sharing=self.choice(["sums", "declines", "gives up", "cancels"]) if self.one_in(4) else "sums",
        )

    def edges(self):
        below, one_in, entry = self.below, self.one_in, self.entry
        hub, lasting = one_in(30), one_in(6)
        wide, rules = hub or one_in(8), hub or one_in(4)
        n = self.n = 12 + below(30) if wide else below(4) if one_in(10) else 5 + below(10)
        m = self.m = 600 if hub else below(n * 10)
        self.span, self.floats = 10 + below(200) if wide else 1 + below(16), one_in(5)
        self.tick = self.choice([1, 0.1, 1e-300, 1e300]) if self.floats else 1
        self.origin = self.choice([0, 0, -5, EARLIEST_TIME, LATEST_TIME - self.span - 3])
        ticks, real_amounts = [below(self.span) for _ in range(m)], one_in(2)

        def column(is_given, dtype, value):
            return np.array([value(row) for row in range(m)], dtype) if is_given else None

        amount = self.numbers(real_amounts, [below(6) for _ in range(m)]) if rules and not one_in(3) else None
        has_high_half = self.flag(amount is not None and not real_amounts and one_in(3))
        is_mixed = one_in(6)
        return EdgeList(
            n_vertices=UNLIMITED if self.slips() else n,
            src=column(True, np.uint32, lambda row: entry(0 if hub and row % 2 else below(n))),
            dst=column(True, np.uint32, lambda row: entry(0 if hub and row % 4 == 0 else below(n))),
            departure=column(True, np.int64, lambda row: self.moment(ticks[row])),
            arrival=column(self.flag(not lasting and one_in(3)), np.int64, lambda i: self.moment(ticks[i] + below(3))),
            directed=not is_mixed and one_in(2),
            one_way=column(is_mixed, np.bool_, lambda row: row % 2),
            float_times=self.floats,
            end=column(lasting, np.int64, lambda row: self.moment(ticks[row] + below(4))),
            every=self.gaps([1 + below(3)]).item(),
            anchor=self.time(self.key(below(3))),
            every_divisor=self.real(1 + below(2)),
            since=self.time(self.key(below(3))) if one_in(4) else -(2**63),
            until=self.time(self.key(below(self.span + 1))) if one_in(4) else 2**63 - 1,
            kind=column(self.flag(is_mixed), np.uint32, lambda row: row % 2 + 2 * one_in(3)),
            amount=amount,
            amount_high=column(has_high_half, np.uint64, lambda _: self.whole(below(2))),
            same=column(rules and one_in(3), np.uint32, lambda _: entry(one_in(4))),
            trip=column(rules and one_in(3), np.uint32, lambda _: entry(NONE if one_in(3) else below(4))),
            by_id=column(one_in(8), np.uint32, lambda row: entry(m - 1 - row)),
            keep_rows=one_in(4),
        )

    def waits(self, edges):
        below, one_in = self.below, self.one_in
        n_least, n_most = (below(3) if self.slips() else self.n if one_in(chance) else 1 for chance in (8, 5))
        longest = math.inf if one_in(6) else below(2 + self.span // 4)
        return Waits(
            min_wait=self.gaps([one_in(8) for _ in range(n_least)]),
            max_wait=self.gaps([longest + one_in(3) for _ in range(n_most)]),
            strict=self.flag(longest and one_in(4)),
            terminal=self.mask(),
            min_ratio=self.ratio(below(3)) if self.flag(edges.amount is not None and one_in(2)) else None,
            max_ratio=self.ratio(2 + below(4)) if self.flag(edges.amount is not None and one_in(2)) else None,
            windows=self.per_vertex(one_in(8), WINDOW, self.window),
        )

    def question(self, edges):
        """Each condition says when an option goes with those before it. A slip of `flag` gives it all the same."""
        below, one_in, flag, whole = self.below, self.one_in, self.flag, self.whole
        has_rules = any(column is not None for column in (edges.amount, edges.same, edges.trip))
        listing = None if one_in(2) else self.choice(LISTINGS[: 4 if has_rules else 6])
        plain, ranked, tree = listing is None, listing in ("chains", "cycles"), listing in ("trees", "outbreaks")
        outbreak, takes_any = listing == "outbreaks", listing in ("edges", "trees")
        backward, walks = flag(plain and one_in(4)), flag(not ranked and not tree and one_in(5))
        rows = self.among(ROWS, self.choice(ROWS[1:]) if plain and one_in(6) else "pair")
        method = self.among(METHODS, "sieve" if one_in(6) else self.choice(METHODS[:2]))
        needs_limit = rows != "pair" or method == "sieve"
        objective = "earliest" if outbreak or one_in(2) else self.choice(OBJECTIVES[: 2 if needs_limit else 5 - ranked])
        starts = None if one_in(4) else self.vertices()
        ends = self.vertices() if flag(not outbreak and one_in(1 if tree else 4)) else None
        sources, targets = (ends, starts) if backward else (starts, ends)
        n_own = 0 if sources is None else len(sources)
        has_own_limits = flag(n_own and not backward and not takes_any and one_in(4))
        names_rows = not outbreak and (edges.keep_rows or ranked)
        motif_length = whole(2 + below(5) if not tree and not walks and one_in(10) else 0)
        entries = (1 << min(motif_length, 64)) - 1
        min_hops = whole(1 if tree or motif_length or not one_in(8 if ranked else 3) else 1 + below(10))
        limits_hops = not motif_length and (needs_limit or one_in(2 if ranked else 4))
        paths, lists_some = flag((plain or ranked) and one_in(2)), flag(ranked and one_in(6))
        since, until = (self.since(), self.until()) if one_in(4) else (EARLIEST_TIME, LATEST_TIME)
        chances = [self.real(1 if src == edges.src[0] else 0.05) for src in edges.src] if outbreak else [1] * self.m
        return Question(
            sources=sources,
            targets=targets,
            own_limits=self.own_limits(n_own, names_rows, listing in (None, "chains")) if has_own_limits else None,
            backward=backward,
            since=since,
            until=until,
            leave_since=self.per_vertex(one_in(10), np.int64, self.since),
            leave_by=self.per_vertex(one_in(10), np.int64, self.until),
            arrive_at=self.per_vertex(
                flag(plain and not backward and one_in(10)), np.int64, lambda: self.moment(below(self.span))
            ),
            blocked=self.mask(),
            min_hops=min_hops,
            max_hops=whole(min(min_hops + below(5), UNLIMITED) if limits_hops else 0) or None,
            motif_length=motif_length,
            colors=self.per_vertex(flag(motif_length), np.uint64, lambda: whole((self.bits() | self.bits()) & entries)),
            walks=walks,
            max_duration=(
                self.gaps([below(self.span)]).item() if flag(not tree and method != "sieve" and one_in(8)) else None
            ),
            probability=self.real(self.choice([0, 0.05, 0.5, 1]) if outbreak else 1),
            probabilities=np.array(chances, np.float64) if flag(outbreak and one_in(3)) else None,
            rows=rows,
            objective=self.among(OBJECTIVES, "any" if takes_any else objective),
            paths=paths,
            shares_steps=flag(paths and plain and not backward and one_in(3)),
            sizes=flag(plain and not paths and not backward and rows == "pair" and one_in(4)),
            listing=self.among(LISTINGS, listing),
            top=whole(1 + below(4) if ranked and not one_in(4) else 0) or None,
            first_listed=whole(below(self.n // 2)) if lists_some else 0,
            stop_listed=whole(below(self.n + 1)) if lists_some else NONE,
            method=method,
            **self.ways_of_working(),
        )

    def ways_of_working(self):
        below, one_in, whole, bits = self.below, self.one_in, self.whole, self.bits
        # Even small instances can be hard. They reach the late techniques only if the early ones are off or starved.
        deadline = self.choice([-1, 0, 1e-4]) if one_in(30) else 0.05
        off = whole(bits() & bits() & (bits() if one_in(2) else UNLIMITED))
        starved = Switches(
            off=frozenset(name for number, name in enumerate(TECHNIQUES) if off >> number & 1),
            first_budget=whole(self.choice([1, 1, 2, 5, 50])),
        )
        return {
            "time_limit": self.real(self.choice([0, 1e-5, 1e-4]) if one_in(20) else math.inf),
            "hurried_time_limit": self.real(0 if one_in(10) else math.inf),
            "takes_blanks": one_in(10),
            "deadline": self.choice([math.nan, -math.inf]) if self.slips() else deadline,
            "later_starts": whole(below(2)),
            "seed": bits(),
            "backend": "abacus" if self.slips() else self.choice([*BACKENDS, None]),
            "bytes_per_row": whole(below(50)),
            "bytes_per_step": whole(below(50)),
            "listing_bytes": whole(below(5000) if one_in(20) else 0) or None,
            "switches": (Switches() if one_in(4) else starved)._replace(unknown_feature=self.flag(False)),
        }

    def purpose(self, waits, question):
        starts = question.targets if question.backward else question.sources
        if starts is None or not self.one_in(3):
            return None
        most_rows = self.whole(self.below(self.m) if self.one_in(4) else self.m)
        return Purpose(starts, waits.max_wait, question.max_hops or 0, question.since, question.until, most_rows)

    def vertices(self):
        count = self.below(2 * self.n if self.one_in(4) else 4) + (not self.one_in(10)) if self.n else 0
        return np.array([self.entry(self.below(self.n)) for _ in range(count)], np.uint32)

    def own_limits(self, count, names_rows, names_targets):
        def one():
            edge = self.below(self.m) if names_rows and self.m and self.one_in(3) else NONE
            target = self.below(self.n) if names_targets and self.one_in(2) else NONE
            return self.getrandbits(32), self.entry(edge), self.entry(target), *self.window()

        return np.array([one() for _ in range(self.below(3) if self.slips() else count)], OWN_LIMITS)

    def per_vertex(self, is_given, dtype, value):
        return np.array([value() for _ in range(self.n)], dtype) if is_given else None

    def mask(self):
        entries = self.per_vertex(self.one_in(8), np.uint8, lambda: self.truth * self.one_in(6))
        return None if entries is None else entries.view(np.bool_)

    def ratio(self, halves):
        numerator, denominator = (self.whole(0) << 64 | self.whole(part) for part in (halves, 2))
        return Ratio(numerator, denominator, self.real(halves / 2))

    def window(self):
        return self.since(), self.until(), self.since(), self.until()

    def since(self):
        return self.time(self.key(self.below(self.span // 2 + 1)) if self.one_in(4) else EARLIEST_TIME)

    def until(self):
        return self.time(self.key(self.span - self.below(self.span // 2 + 1)) if self.one_in(4) else LATEST_TIME)

    def key(self, ticks):
        return float_key(ticks * self.tick) if self.floats else self.origin + ticks

    def moment(self, ticks):
        if not (self.one_in(5) and self.slips()):
            return self.key(ticks)
        return float_key(self.choice(WILD_REALS)) if self.floats else signed(self.wild())

    def gaps(self, ticks):
        return self.numbers(self.floats != self.slips(), [each * self.tick for each in ticks])

    def numbers(self, are_real, values):
        if are_real:
            return np.array([self.real(value) for value in values], np.float64)
        return np.array([self.whole(int(min(value, UNLIMITED))) for value in values], np.uint64)

    # Each of these gives the usual value, unless it slips.

    def flag(self, usual):
        return bool(usual) != self.slips()

    def among(self, choices, usual):
        return self.choice(choices) if self.slips() else usual

    def whole(self, usual):
        return self.wild() if self.slips() else usual

    def time(self, usual):
        return signed(self.whole(usual))

    def real(self, usual):
        return self.choice(WILD_REALS) if self.slips() else usual

    def entry(self, usual):
        """In an array, slips are rarer, or no careless instance would get past its edges."""
        return self.whole(usual) & NONE if self.one_in(10) else usual

    def slips(self):
        return self.careless and self.one_in(60)

    def wild(self):
        return self.choice([0, 1, 64, self.n, self.m, 2**31 - 1, NONE, 2**63 - 1, 2**63, UNLIMITED, self.bits()])

    def bits(self):
        return self.getrandbits(64)

    def below(self, stop):
        return self.randrange(stop) if stop else 0

    def one_in(self, count):
        return self.below(count) == 0
