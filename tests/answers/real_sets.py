"""A question for each of several real data sets, read with Polars alone."""

from functools import cache
from typing import NamedTuple

import polars as pl

EDGE = ["src", "dst", "time"]


class RealSet(NamedTuple):
    edges: pl.DataFrame
    max_wait: float
    directed: bool = True
    vertices: pl.DataFrame | None = None

    @property
    def layout(self):
        return {"directed": self.directed} | ({"arrival_time": "arrival_time"} if "arrival_time" in self.edges else {})

    @property
    def waits(self):
        return {"max_wait": self.max_wait} | ({} if self.vertices is None else {"vertices": self.vertices})

    @property
    def sources(self):
        """A busy vertex, a fairly busy one and a middling one."""
        degrees = self.edges.group_by("src").agg(degree=pl.col("dst").n_unique())
        by_degree = degrees.sort("degree", "src", descending=True)["src"]
        return by_degree.gather([2, len(by_degree) // 10, len(by_degree) // 2]).to_list()


def read(path, columns, separator=","):
    return pl.read_csv(path, separator=separator, has_header=False, new_columns=columns)


def hospital_contacts(data):
    return read(data / "hospital/hospital_lyon_contacts.dat.gz", ["time", "src", "dst", "src_role", "dst_role"], "\t")


def copresence(data, name):
    folder = data / "copresence"
    return RealSet(pl.read_parquet(folder / f"{name}.parquet"), 10, False, pl.read_csv(folder / f"{name}_waits.csv"))


def kuopio(data):
    trips = pl.read_csv(data / "kuopio/network_temporal_day.csv.gz", separator=";")
    return RealSet(
        trips.select(src="from_stop_I", dst="to_stop_I", time="dep_time_ut", arrival_time="arr_time_ut"), 600
    )


def text_messages(data):
    messages = pl.read_csv(data / "copenhagen/sms.csv.gz")
    people = {"src": pl.format("user {}", "sender"), "dst": pl.format("user {}", "recipient")}
    return RealSet(messages.select(**people, time="timestamp"), 86_400)


def bitcoin(data):
    ratings = read(data / "bitcoin_otc/soc-sign-bitcoinotc.csv.gz", ["src", "dst", "rating", "time"])
    return RealSet(ratings.select(EDGE), 86_400.0)


READERS = {
    "LH10": lambda data: copresence(data, "LH10"),
    "InVS13": lambda data: copresence(data, "InVS13"),
    "hospital": lambda data: RealSet(hospital_contacts(data).select(EDGE), 120, directed=False),
    "college_msg": lambda data: RealSet(read(data / "college_msg/CollegeMsg.txt.gz", EDGE, " "), 3600),
    "kuopio": kuopio,
    "sms": text_messages,
    "bitcoin_otc": bitcoin,
}


@cache
def load(shared, name):
    return READERS[name](shared / "data")
