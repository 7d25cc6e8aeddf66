"""Generated payments: a ledger with planted chains and rings, and a hub."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .datasets import DAY

TABLE: dict[str, Any] = {"amount": "amount", "same": "currency", "edge_id": "id"}
RULE: dict[str, Any] = {"min_ratio": 0.9, "max_ratio": 1, "max_wait": 3 * DAY}
PLANTED_HOPS = 6
_YEAR = 365 * DAY
_PAYMENTS_PER_ACCOUNT = 50


@dataclass(frozen=True)
class Ledger:
    payments: pl.DataFrame  # `id, src, dst, time, amount, currency`, in the order of time
    planted: pl.DataFrame  # `chain, hop, id, src, dst`. Chains with an odd number end where they began.

    @property
    def alerts(self) -> pl.DataFrame:
        """A start on the first payment of each planted chain."""
        return self.planted.filter(hop=1).select(start="chain", edge="id")


def ledger(n_payments: int, n_planted: int) -> Ledger:
    """A year of payments in cents. A few accounts are very busy, and a planted chain loses up to 5% a hop."""
    rng, n_accounts = np.random.default_rng(0), n_payments // _PAYMENTS_PER_ACCOUNT
    n, shape = n_payments - n_planted * PLANTED_HOPS, (n_planted, PLANTED_HOPS)
    accounts = rng.permutation(n_accounts)
    src, dst = accounts[(n_accounts * rng.random((2, n)) ** 2).astype(np.int64)]
    everyday = {"src": src, "dst": dst, "time": rng.integers(0, _YEAR, n), "amount": rng.lognormal(9, 1.5, n)}

    strides = rng.integers(1, n_accounts // (PLANTED_HOPS + 1), (n_planted, PLANTED_HOPS + 1))
    routes = (rng.integers(0, n_accounts, (n_planted, 1)) + strides.cumsum(axis=1)) % n_accounts
    routes[1::2, -1] = routes[1::2, 0]
    planted = {
        "src": routes[:, :-1],
        "dst": routes[:, 1:],
        "time": rng.integers(0, _YEAR, (n_planted, 1)) + rng.integers(1, 2 * DAY, shape).cumsum(axis=1),
        "amount": rng.lognormal(11, 1, (n_planted, 1)) * rng.uniform(0.95, 0.999, shape).cumprod(axis=1),
        "currency": rng.choice(3, n_planted, p=[0.8, 0.15, 0.05]).repeat(PLANTED_HOPS),
        "chain": np.arange(n_planted).repeat(PLANTED_HOPS),
        "hop": np.tile(np.arange(1, PLANTED_HOPS + 1), n_planted),
    }
    everyday["currency"] = rng.choice(3, n, p=[0.8, 0.15, 0.05])
    parts = [pl.DataFrame({name: values.ravel() for name, values in part.items()}) for part in (everyday, planted)]
    rows = pl.concat(parts, how="diagonal").sort("time").with_row_index("id")
    currency = pl.col("currency").cast(pl.UInt8).cat.to(pl.Enum(["EUR", "USD", "GBP"]))
    payments = rows.select("id", "src", "dst", "time", pl.col("amount").cast(pl.Int64), currency)
    return Ledger(payments, rows.drop_nulls().select("chain", "hop", "id", "src", "dst").sort("chain", "hop"))


def hub(n_each_way: int) -> pl.DataFrame:
    """Account 0 pays as many mules, each of which pays the hub, which then pays as many others."""
    rng, mules = np.random.default_rng(0), np.arange(2, n_each_way + 2)
    paid_in, paid_out = rng.integers(10**5, 2 * 10**5, (2, n_each_way))
    parts = [
        {"src": 0, "dst": mules, "time": 0, "amount": paid_in},
        {"src": mules, "dst": 1, "time": rng.integers(1, DAY, n_each_way), "amount": paid_in},
        {"src": 1, "dst": mules + n_each_way, "time": rng.integers(1, 2 * DAY, n_each_way), "amount": paid_out},
    ]
    return pl.concat(pl.DataFrame(part).cast(pl.Int64) for part in parts)
