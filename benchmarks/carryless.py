"""The sieve's inner loop against this CPU's carry-less multiply peak, on each back end."""

from __future__ import annotations

import ctypes
import os
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from restless_polars._kernel.binding import BACKENDS
from restless_polars._kernel.resources import BACKEND_VARIABLE
from restless_polars._runtime.switches import switched

from .harness import Report, Settings, cpu_time
from .harness.datasets import real
from .harness.native import library
from .peers.builds import then_and_now


def run(settings: Settings, report: Report) -> None:
    data, peak = real(settings, "LH10"), _peak()
    report.row("rates", {"Loop": "multiplies alone (the peak)", "Products (10^9/s)": peak / 1e9})
    graph, backends = data.graph(), BACKENDS
    options: dict[str, Any] = data.own_waits | {"max_hops": 9, "threads": 1}
    # Pruning leaves `reach` a sieve that fits in the cache. Exact lengths need the whole graph.
    questions = {
        "`reach`": (partial(graph.reach, data.source, **options), backends),
        "each length": (partial(graph.arrivals, data.source, first=True, **options), backends[:1]),
    }
    for question, (ask, chosen) in questions.items():
        for backend in chosen:
            rates = []
            for _ in range(settings.size(quick=1, full=5)):
                with switched(backend=backend) as counters:
                    rows = ask(method="sieve")
                rates.append(1e9 * counters["sieve_products"] / counters["sieve_nanoseconds"])
            report.agree(f"{question} on {backend}", ask(), rows)
            cells = {"Products (10^9/s)": max(rates) / 1e9, "Share of the peak (%)": 100 * max(rates) / peak}
            report.row("rates", {"Loop": f"{question}, `{backend}`", **cells})
    with report.skipping():
        assert data.waits is not None
        asked = data.own_waits | {"vertices": data.waits.to_dict(as_series=False), "sources": data.source}
        asked |= {"max_hops": settings.size(quick=9, full=13), "method": "sieve", "directed": False}
        for backend in backends:
            with patch.dict(os.environ, {BACKEND_VARIABLE: backend}):
                then, now = then_and_now(settings, report, "reach", data.edges, **asked)
            cells = {"Earlier (ms)": 1e3 * then, "Now (ms)": 1e3 * now, "Times faster": then / now}
            report.row("release", {"Back end": f"`{backend}`", **cells})


def _peak() -> float:
    multiply = library(Path(__file__).with_suffix(".c")).multiply
    multiply.restype = ctypes.c_uint64
    words = np.random.default_rng(0).integers(2**63, size=128, dtype=np.uint64)
    products, seconds = cpu_time(lambda: multiply(words.ctypes.data_as(ctypes.c_void_p), ctypes.c_uint64(10**7)))
    return float(products / seconds)
