"""Generated payments: a ledger with planted chains, rings and webs, and a hub."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .datasets import DAY

TABLE: dict[str, Any] = {"amount": "amount", "same": "currency", "edge_id": "id"}
RULE: dict[str, Any] = {"min_ratio": 0.9, "max_ratio": 1, "max_wait": 3 * DAY}
PLANTED_HOPS = 6
_YEAR = 365 * DAY
_PAYMENTS_PER_ACCOUNT = 50
_PAYMENTS_PER_PLANT = 1000
_WEB_WIDTH = 3
_CURRENCY_SHARES = (0.8, 0.15, 0.05)


@dataclass(frozen=True)
class Ledger:
    payments: pl.DataFrame  # `id, src, dst, time, amount, currency`, in the order of time
    planted: pl.DataFrame  # `chain, hop, id, src, dst`. Chains with an odd number end where they began.
    web_payers: NDArray[np.int64]  # each has 3 ** 5 round trips through five layers of three accounts

    @property
    def alerts(self) -> pl.DataFrame:
        """A start on the first payment of each planted chain."""
        return self.planted.filter(hop=1).select(start="chain", edge="id")


def ledger(n_payments: int) -> Ledger:
    """A year of payments in cents, with one planted chain and one web for every thousand. A few accounts are busy."""
    rng, n_accounts = np.random.default_rng(0), n_payments // _PAYMENTS_PER_ACCOUNT
    n_planted = n_payments // _PAYMENTS_PER_PLANT
    routes = _routes(rng, n_accounts, n_planted, PLANTED_HOPS + 1)
    routes[1::2, -1] = routes[1::2, 0]
    hops = np.arange(PLANTED_HOPS)
    chains = _laundered(rng, routes[:, :-1], routes[:, 1:], hops)

    # A web's payer pays all of a layer, each of which pays all of the next, and the last pays the payer.
    members = _routes(rng, n_accounts, n_planted, 1 + _WEB_WIDTH * (PLANTED_HOPS - 1))
    layers = [[0], *np.arange(1, members.shape[1]).reshape(-1, _WEB_WIDTH).tolist(), [0]]
    hops, tails, heads = np.array([(hop, *link) for hop in hops for link in product(*layers[hop : hop + 2])]).T
    webs = _laundered(rng, members[:, tails], members[:, heads], hops).drop("chain", "hop")

    n = n_payments - chains.height - webs.height
    src, dst = rng.permutation(n_accounts)[(n_accounts * rng.random((2, n)) ** 2).astype(np.int64)]
    everyday = {"src": src, "dst": dst, "time": rng.integers(0, _YEAR, n), "amount": rng.lognormal(9, 1.5, n)}
    everyday["currency"] = rng.choice(3, n, p=_CURRENCY_SHARES)
    rows = pl.concat([pl.DataFrame(everyday), chains, webs], how="diagonal").sort("time").with_row_index("id")
    currency = pl.col("currency").cast(pl.UInt8).cat.to(pl.Enum(["EUR", "USD", "GBP"]))
    payments = rows.select("id", "src", "dst", "time", pl.col("amount").cast(pl.Int64), currency)
    planted = rows.drop_nulls().select("chain", "hop", "id", "src", "dst").sort("chain", "hop")
    return Ledger(payments, planted, members[:, 0])


def _routes(rng: np.random.Generator, n_accounts: int, n_routes: int, length: int) -> NDArray[np.int64]:
    """Rows of distinct accounts."""
    strides = rng.integers(1, n_accounts // length, (n_routes, length))
    return (rng.integers(0, n_accounts, (n_routes, 1)) + strides.cumsum(axis=1)) % n_accounts


def _laundered(
    rng: np.random.Generator, src: NDArray[np.int64], dst: NDArray[np.int64], hops: NDArray[np.int64]
) -> pl.DataFrame:
    """Each row of `src` and `dst` is one scheme, whose money moves on within two days and loses up to 5% a hop."""
    n, shape = len(src), (len(src), PLANTED_HOPS)
    columns = {
        "src": src,
        "dst": dst,
        "time": (rng.integers(0, _YEAR, (n, 1)) + rng.integers(1, 2 * DAY, shape).cumsum(axis=1))[:, hops],
        "amount": (rng.lognormal(11, 1, (n, 1)) * rng.uniform(0.95, 0.999, shape).cumprod(axis=1))[:, hops],
        "currency": rng.choice(3, (n, 1), p=_CURRENCY_SHARES),
        "chain": np.arange(n)[:, None],
        "hop": hops + 1,
    }
    return pl.DataFrame({name: np.broadcast_to(values, src.shape).ravel() for name, values in columns.items()})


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
