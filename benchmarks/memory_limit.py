"""Whether `memory_limit` covers all that a call takes: each is asked with less than it needs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import polars as pl

import restless_polars as rp

from .harness import Report, Settings
from .harness.apart import apart

_SHARES = (0.9, 0.5)  # of the peak without a limit
_Tables = dict[str, pl.DataFrame]


def _chain(n: int) -> _Tables:
    return {"edges": pl.DataFrame({"src": np.arange(n), "dst": np.arange(n) + 1, "time": np.arange(n)})}


def _random(n: int, degree: int = 100) -> _Tables:
    src, dst, time = np.random.RandomState(0).randint(0, [[n // degree], [n // degree], [1000]], (3, n))
    return {"edges": pl.DataFrame({"src": src, "dst": dst, "time": time})}


def _clique(n: int) -> _Tables:
    return {"edges": pl.DataFrame({"src": np.arange(n * n) // n, "dst": np.arange(n * n) % n, "time": 0})}


def _with(tables: Callable[[], _Tables], *columns: pl.Expr, **sides: list[pl.Expr]) -> _Tables:
    edges = tables()["edges"]
    return {"edges": edges.with_columns(columns)} | {name: edges.select(side) for name, side in sides.items()}


_TEXT = pl.col("src", "dst").cast(pl.String).str.pad_start(40, "v")
_SRC, _TIME = pl.col("src"), pl.col("time")
_MONEY = (
    (_SRC % 1000).cast(pl.Decimal(18, 2)).alias("amount"),
    (_SRC % 3).cast(pl.String).alias("currency"),
    pl.int_range(pl.len()).cast(pl.String).alias("id"),
)
_RULE = {"amount": "amount", "same": "currency", "edge_id": "id", "min_ratio": 0.5}
_ALL = {"max_wait": 1}
_ONE = {"sources": 0, "max_wait": 1}
_FAR = {"sources": 0, "max_wait": 200, "max_hops": 4}
_LONG, _LARGE = partial(_chain, 10**6), partial(_random, 2 * 10**6)
_LASTING = partial(_with, partial(_random, 200_000), (_TIME + 12).alias("end"))
_STARTS = partial(_with, _LONG, starts=[_SRC.alias("start"), _SRC.alias("source")])
_LISTS = partial(_with, partial(_chain, 130), pl.concat_list([_TIME] * 40).alias("list"))
_MERGED = {"sources": range(600), "merge_sources": True, "max_wait": 100, "max_hops": 4}
_AT_RANDOM = {"sources": range(0, 1000, 2), "budget": 1, "strategy": "random"}

# The verb, what sets the case apart, its tables, and its options.
_CASES: list[tuple[str, str, Callable[[], _Tables], dict[str, Any]]] = [
    ("reach", "many rows", partial(_chain, 2500), _ALL),
    ("reach", "text ids, with `paths`", partial(_with, partial(_chain, 250), _TEXT), _ALL | {"paths": True}),
    ("reach", "many edges", _LARGE, _FAR | {"directed": False}),
    ("reach", "many text ids", partial(_with, partial(_random, 10**6, 1), _TEXT), {"sources": [], "max_wait": 1}),
    ("reach", "dates", partial(_with, _LARGE, _TIME.cast(pl.Date)), _FAR | {"max_wait": "200d"}),
    ("reach", "a rule on amounts", partial(_with, partial(_random, 10**6), *_MONEY), _FAR | _RULE),
    ("reach", "contacts that last", _LASTING, _FAR | {"end_time": "end"}),
    ("reach", "`starts`", _STARTS, _ALL | {"max_hops": 1}),
    ("reach", "`windows`", partial(_with, _LONG, windows=[_SRC.alias("vertex"), _TIME.alias("arrive_by")]), _ONE),
    ("reach", "`merge_sources`", partial(_random, 500_000), _MERGED),
    ("origins", "many rows", partial(_chain, 2500), _ALL),
    ("paths", "a column of lists", _LISTS, _ALL),
    ("arrivals", "many rows", partial(_chain, 2000), _ALL | {"max_hops": 2000}),
    ("chains", "many rows", partial(_clique, 11), {"sources": 0, "max_wait": 0, "max_hops": 6}),
    ("cycles", "many rows", partial(_clique, 11), {"sources": 0, "max_wait": 0, "max_hops": 7}),
    ("between", "many rows", _LONG, _ONE | {"targets": 10**6}),
    ("spread", "many rows", partial(_chain, 2500), _ALL),
    ("sizes", "many vertices", _LONG, _ALL | {"max_hops": 3}),
    ("simulate", "many runs", partial(_chain, 1000), _ONE | {"runs": 3000}),
    ("tree", "many sources", partial(_chain, 2000), {"sources": range(1900), "targets": 2000, "max_wait": 1}),
    ("isolate", "one long path", partial(_chain, 200_000), _ONE | {"budget": 2}),
    ("isolate", "many pairs", partial(_chain, 1000), _ALL | _AT_RANDOM),
    ("isolate", "by degree", _LARGE, _ONE | {"budget": 2, "strategy": "degree"}),
]


def _ask(verb: str, options: dict[str, Any], tables: _Tables) -> pl.DataFrame:
    sides = {name: table for name, table in tables.items() if name != "edges"}
    with suppress(rp.LimitError):
        getattr(rp.on(tables["edges"]), verb)(**options, **sides, threads=1, progress=False)
    return pl.DataFrame()


def run(settings: Settings, report: Report) -> None:
    for verb, case, load, options in _CASES[:: settings.size(quick=8, full=1)]:
        needed = apart(load, partial(_ask, verb, options), is_timed=False).peak_bytes
        limits = [int(share * needed) for share in _SHARES]
        worst = max(
            apart(load, partial(_ask, verb, options | {"memory_limit": limit}), is_timed=False).peak_bytes / limit
            for limit in limits
        )
        cells = {"Peak with no limit (MiB)": needed / 2**20, "Peak over the limit": worst}
        report.row("peaks", {"Verb": f"`{verb}`", "Case": case, **cells})
    worst = max(report.frame("peaks")["Peak over the limit"])
    report.target("Peak memory over `memory_limit`, at worst", worst, at_most=1)
