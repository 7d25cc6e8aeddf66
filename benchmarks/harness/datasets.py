"""The real data sets, and the paper's random graphs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

import restless_polars as rp

from .settings import Settings

COPRESENCE = {"LH10": 57, "InVS13": 57, "InVS15": 200, "SFHH": 399}  # with the authors' source
FAMILIES = {"regular": rp.generate.regular, "power-law": rp.generate.power_law}
HOUR, DAY, WEEK = 3600, 24 * 3600, 7 * 24 * 3600
WAIT_NAMES = {300: "5 minutes", 600: "10 minutes", HOUR: "1 hour", DAY: "1 day", WEEK: "1 week"}

_TIME_FIRST = {"src": 2, "dst": 3, "time": 1}
# The file, how to read it, and whether it is directed.
_FILES: dict[str, tuple[str, dict[str, Any], bool]] = {
    "hospital": ("hospital/hospital_lyon_contacts.dat.gz", _TIME_FIRST, False),
    "primary_school": ("primary_school/primaryschool.csv.gz", _TIME_FIRST, False),
    "high_school": ("high_school/HighSchool2013_proximity_net.csv.gz", _TIME_FIRST, False),
    "workplace": ("workplace/workplace_InVS_tij.dat.zip", _TIME_FIRST, False),
    "conference": ("conference/SFHH_tij.dat.gz", _TIME_FIRST, False),
    "village": ("village/tnet_malawi_pilot.csv.gz", {}, False),
    "copenhagen_calls": ("copenhagen/calls.csv", {}, True),
    "copenhagen_sms": ("copenhagen/sms.csv.gz", {}, True),
    "college_msg": ("college_msg/CollegeMsg.txt.gz", {"time": 3}, True),
    "email_eu": ("email_eu/email-Eu-core-temporal.txt.gz", {"time": 3}, True),
    "bitcoin_otc": ("bitcoin_otc/soc-sign-bitcoinotc.csv.gz", {"src": 1, "dst": 2, "time": 4}, True),
    "amlsim": ("amlsim/transactions.csv.gz", {"src": 1, "dst": 2}, True),
    "flights": ("flights/flights-20k.json.gz", {}, True),
    "cattle": ("cattle/transfers.csv.gz", {}, True),
    "kuopio": ("kuopio/network_temporal_day.csv.gz", {"arrival_time": "arr_time_ut"}, True),
}


@dataclass(frozen=True)
class Dataset:
    name: str
    edges: pl.DataFrame
    directed: bool
    waits: pl.DataFrame | None = None  # `vertex, max_wait`, where each vertex has its own
    source: int | None = field(default=None, kw_only=True)  # the one to use, where one is enough

    @property
    def table(self) -> dict[str, Any]:
        """The options that describe the table."""
        return {"directed": self.directed, "arrival_time": "arrival_time" if "arrival_time" in self.edges else None}

    @property
    def own_waits(self) -> dict[str, Any]:
        assert self.waits is not None
        return {"vertices": self.waits, "max_wait": self.waits["max_wait"].max()}

    def graph(self, threads: int | None = 1) -> rp.Graph:
        return rp.Graph(self.edges, **self.table, threads=threads)

    def reach(self, threads: int | None = 1, **options: Any) -> pl.DataFrame:
        """From the table to the answer, index included: by default from its source, with its own waits."""
        waits = {} if "max_wait" in options else self.own_waits
        options = {"sources": self.source} | self.table | waits | options
        return rp.on(self.edges).reach(**options, threads=threads)

    def arcs(self) -> pl.DataFrame:
        """`src, dst, time` with an undirected row written both ways."""
        edges = self.edges.select("src", "dst", "time")
        return edges if self.directed else pl.concat([edges, edges.select(src="dst", dst="src", time="time")])

    def shuffled_vertices(self) -> list[Any]:
        """Every vertex, in a fixed random order, so that any prefix is a fair sample."""
        vertices = pl.concat([self.edges["src"], self.edges["dst"]]).unique().sort()
        return vertices.gather(np.random.RandomState(0).permutation(len(vertices))).to_list()


def real(settings: Settings, name: str) -> Dataset:
    """Times are numbers: seconds, or the time steps of the copresence sets."""
    if name in COPRESENCE:
        edges = pl.read_parquet(settings.file(f"copresence/{name}.parquet"))
        waits = pl.read_csv(settings.file(f"copresence/{name}_waits.csv"))
        return Dataset(name, edges, False, waits, source=COPRESENCE[name])
    file, options, directed = _FILES[name]
    edges = rp.read_edges(settings.file(file), **options)
    if edges["time"].dtype.is_temporal():
        edges = edges.with_columns(pl.col("time").dt.epoch("s"))
    return Dataset(name, edges, directed)


def generated(family: str, n_edges: int, degree: int = 200, *, directed: bool = False, **options: int) -> Dataset:
    """A graph as in the paper, whose source starts a planted path of nine hops."""
    edges, waits, planted = FAMILIES[family](2 * n_edges // degree, degree, planted_hops=9, **options)
    return Dataset(family, edges, directed, waits, source=planted["src"][0])
