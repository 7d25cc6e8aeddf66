"""Rules between payments: against a recursive CTE, from many alerts, at a hub, and listing every chain."""

from __future__ import annotations

from functools import partial
from typing import Any

import polars as pl

import restless_polars as rp
from restless_polars._runtime.switches import switched

from .harness import Report, Settings, cpu_time
from .harness.apart import apart
from .harness.datasets import DAY, HOUR, real
from .harness.ledgers import PLANTED_HOPS, RULE, TABLE, Ledger, hub, ledger
from .harness.timing import in_turns
from .peers import payment_cte

_ONE_THREAD: dict[str, Any] = {"threads": 1, "progress": False}
_AMLSIM_LIMITS = {"max_wait": 30, "max_hops": 6}
_AMLSIM: dict[str, Any] = {"amount": "value", "min_ratio": 0.5, "max_ratio": 1, **_AMLSIM_LIMITS}
_MIB = 2**20


def run(settings: Settings, report: Report) -> None:
    with report.skipping():
        _against_cte(settings, report)
        _rings_and_flags(settings, report)
    _at_a_hub(settings, report)
    books = ledger(settings.size(quick=10**6, full=10**7))
    _from_alerts(books, report)
    _listings(books, report)
    _rare_cycles(books, report)
    _best_chains(settings, books, report)


def _against_cte(settings: Settings, report: Report) -> None:
    payments = real(settings, "amlsim").edges.with_row_index("id")
    con = payment_cte.connect(payments)
    for verb, table in (("reach", {}), ("cycles", {"edge_id": "id"})):
        ours = partial(getattr(rp.on(payments), verb), **table, **_AMLSIM, **_ONE_THREAD)
        timed = in_turns({"ours": ours, "cte": partial(payment_cte.ask, con, verb, **_AMLSIM_LIMITS)}, 5, cpu_time)
        (found, seconds), (expected, their_seconds) = timed.values()
        if verb == "cycles":
            found = found.group_by("source", "chain").agg(ids="id").drop("chain")
        report.agree(f"{verb} on amlsim, by us and by the CTE", found, expected)
        cells = {"Answers": found.height, "Ours (ms)": 1e3 * seconds, "Recursive CTE (ms)": 1e3 * their_seconds}
        report.row("cte", {"Verb": f"`{verb}`", **cells})
        report.target(f"`{verb}` on `amlsim`: the CTE's time over ours", their_seconds / seconds, at_least=5)


def _rings_and_flags(settings: Settings, report: Report) -> None:
    payments = real(settings, "amlsim").edges
    flagged = set(pl.read_csv(settings.file("amlsim/nodes.csv.gz")).filter(isFraud=1)["nodeid"])
    rules = {
        "Ratios 0.5 to 1, wait 30, 6 hops": _AMLSIM,
        "Ratios 0.5 to 1, wait 30, 12 hops": _AMLSIM | {"max_hops": 12},
        "No ratio, wait 30, 6 hops": _AMLSIM_LIMITS,
        "No ratio, wait 30, 12 hops": _AMLSIM_LIMITS | {"max_hops": 12},
    }
    for name, options in rules.items():
        rings = rp.on(payments).cycles(**options, progress=False)
        on_rings = set(rings["src"])
        cells = {"Rings": rings.filter(hop=1).height, "Flagged accounts": len(flagged)}
        cells |= {"Of them on a ring": len(on_rings & flagged), "Others on a ring": len(on_rings - flagged)}
        report.row("rings", {"Rule": name, **cells})


def _reach_through_hub(payments: pl.DataFrame) -> pl.DataFrame:
    return rp.on(payments).reach(0, amount="amount", **RULE, **_ONE_THREAD)


def _at_a_hub(settings: Settings, report: Report) -> None:
    sizes = settings.size(quick=(10**3, 10**4), full=(10**4, 10**5))
    small, large = (apart(partial(hub, size), _reach_through_hub) for size in sizes)
    for size, usage in zip(sizes, (small, large), strict=True):
        cells = {"Reached": usage.rows.height, "Time (ms)": 1e3 * usage.seconds, "Peak (MiB)": usage.peak_bytes / _MIB}
        report.row("hub", {"Payments in, and out": size, **cells})
    report.target("Ten times the payments at a hub: ratio of memory", large.peak_bytes / small.peak_bytes, at_most=15)


def _from_alerts(books: Ledger, report: Report) -> None:
    """The index is new in each round, so the starts pay for putting the rule on it."""
    rounds = []
    for _ in range(3):
        graph, index_seconds = cpu_time(partial(rp.Graph, books.payments, **TABLE, threads=1), 1)
        rounds.append((index_seconds, cpu_time(partial(graph.reach, starts=books.alerts, **RULE, **_ONE_THREAD), 1)[1]))
    index_seconds, seconds = map(min, zip(*rounds, strict=True))

    found: set[tuple[int, ...]] = set()
    for rows in (graph.chains(starts=books.alerts, **RULE), graph.cycles(starts=books.alerts, **RULE)):
        routes = rows.group_by(pl.col("^start|vertex|chain$"), maintain_order=True).agg("id")["id"]
        found.update(map(tuple, routes.filter(routes.list.len() == PLANTED_HOPS).to_list()))
    planted = set(map(tuple, books.planted.group_by("chain").agg("id")["id"].to_list()))
    report.check("every planted chain and ring is found", planted <= found)
    cells = {"Starts": len(planted), "Planted chains found": len(planted & found)}
    report.row(
        "starts", {"Payments": books.payments.height, **cells, "Index (s)": index_seconds, "Starts (s)": seconds}
    )
    report.target("All the starts: their time over the index's", seconds / index_seconds, at_most=1)


def _indexed(size: int) -> rp.Graph:
    graph = rp.Graph(ledger(size).payments, **TABLE)
    graph.reach([], **RULE)  # puts the rule on the index
    return graph


def _count_in_batches(verb: str, sources: list[int], graph: rp.Graph) -> pl.DataFrame:
    return pl.DataFrame({"rows": [part.height for part in graph.iter_batches(verb, sources, **RULE, **_ONE_THREAD)]})


def _listings(books: Ledger, report: Report) -> None:
    """From the payers of ever more webs, each of which has some 1,500 rows of either kind."""
    size = books.payments.height
    for verb in ("chains", "cycles"):
        per_row, peaks = [], []
        for n_rows in (size // 100, size // 10, size):
            sources = books.web_payers[: n_rows // 1500].tolist()
            usage = apart(partial(_indexed, size), partial(_count_in_batches, verb, sources))
            found = int(usage.rows["rows"].sum())
            per_row.append(usage.seconds / found)
            peaks.append(usage.peak_bytes)
            cells = {"Rows": found, "Time (s)": usage.seconds, "Per row (µs)": 1e6 * per_row[-1]}
            report.row("listings", {"Verb": f"`{verb}`", **cells, "Peak in batches (MiB)": usage.peak_bytes / _MIB})
        report.target(f"`{verb}`, 100 times the rows: ratio of time per row", per_row[-1] / per_row[0], at_most=1.5)
        report.target(f"`{verb}` in batches, the last tenfold: ratio of memory", peaks[-1] / peaks[-2], at_most=2)


def _rare_cycles(books: Ledger, report: Report) -> None:
    """Without a ratio, walks from busy accounts go nearly everywhere, and few come back."""
    graph = rp.Graph(books.payments, **TABLE)
    busy = books.payments["src"].value_counts().sort("count", "src", descending=True)["src"][100:110]
    ask = partial(graph.cycles, busy, max_wait=30 * DAY, max_hops=4, **_ONE_THREAD)
    rows, seconds = cpu_time(ask)
    with switched(off=["nearness"]):
        same_rows, slower = cpu_time(ask, 1)
    report.agree("cycles with and without nearness", rows, same_rows, ["source", "hop", "id"])
    cells = {"Rows": rows.height, "Time (s)": seconds, "Without `nearness` (s)": slower}
    report.row("rare", {"Question": "`cycles` from ten busy accounts: no ratio, 30 days, 4 hops", **cells})


def _best_chains(settings: Settings, books: Ledger, report: Report) -> None:
    questions = {"ledger, from the alerts": (books.payments, {"starts": books.alerts, **TABLE, **RULE})}
    with report.skipping():
        questions["`amlsim`"] = (real(settings, "amlsim").edges, _AMLSIM)
        for name, wait in (("hospital", 300), ("college_msg", DAY), ("email_eu", HOUR)):
            data = real(settings, name)
            questions[f"`{name}`"] = (data.edges, {"max_wait": wait, **data.table})
    worst = 0.0
    for name, (edges, options) in questions.items():
        calls = {"paths": rp.on(edges).paths, "chains": partial(rp.on(edges).chains, top=1)}
        timed = in_turns({verb: partial(call, **options, **_ONE_THREAD) for verb, call in calls.items()}, 2, cpu_time)
        (paths, path_seconds), (chains, seconds) = timed.values()
        ends = [rows.filter(pl.col("dst") == pl.col("vertex")) for rows in (paths, chains)]
        report.agree(f"{name}: the arrivals of paths and of chains", *ends, ["source", "vertex", "time"])
        cells = {"Pairs": ends[0].height, "`paths` (s)": path_seconds, "`chains(top=1)` (s)": seconds}
        report.row("best", {"Set": name, **cells, "Ratio": seconds / path_seconds})
        worst = max(worst, seconds / path_seconds)
    report.target("`chains(top=1)` over `paths`, at worst", worst, at_most=2)
