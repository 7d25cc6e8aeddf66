"""The `restless` command on a GTFS feed."""

from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from files.feeds import files_of, write_feed
from files.test_command import output_of, run
from files.test_formats import zipped
from restless_polars._verbs.catalog import VERBS

EDGES = "src,dst,time\n1,2,3\n"
NEEDS = {"arrivals": {"max_hops": 3}, "isolate": {"budget": 1}, "tree": {"targets": "1e5", "sources": "007"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_feed(Path("feed"))
    Path("feed.zip").write_bytes(zipped(files_of()))
    Path("edges.csv").write_text(EDGES)


@pytest.mark.parametrize("feed", ["feed.zip", "feed", "-"])
def test_a_feed_brings_its_arrival_times(feed):
    line = f"reach {feed} --date 20240314 --source 007 --max-wait 1m --since '2024-03-14 08:00'"
    assert output_of(line, Path("feed.zip").read_bytes()).splitlines()[1:] == [
        "007,1e5,2024-03-14T08:20:00+01:00,2",
        "007,NA,2024-03-14T08:10:00+01:00,1",
    ]


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_takes_a_feed(verb):
    options = {"max_wait": "5m", **NEEDS.get(verb, {})}
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    if verb in ("tree", "simulate"):  # which know no trips
        assert "--trip none" in run(f"{verb} feed.zip --date 2024-03-14 {flags}").stderr
        flags, options = f"{flags} --trip none", options | {"trip": None}
    output_of(f"{verb} feed.zip --date 2024-03-14 {flags} --output result.parquet")
    expected = getattr(rp.read_gtfs("feed.zip", "2024-03-14").restless, verb)(**options)
    assert_frame_equal(pl.read_parquet("result.parquet"), expected)


def test_a_seated_rider_needs_no_time_to_change():
    line = "reach feed --date 20240314 --source 007 --min-wait 1h --max-wait 1h"
    assert output_of(line).count("007,1e5,") == 1


def test_a_feed_as_a_static_graph():
    assert output_of("reach feed --date 2024-03-14 --static --source NA").splitlines()[1:] == ["NA,1e5,,1"]


def test_a_feed_in_sql():
    assert output_of("sql 'SELECT max(route) AS r FROM c' --edges c=feed.zip --date 2024-03-14") == "r\n01\n"


def test_an_archive_with_one_table_is_no_feed_whatever_its_name():
    Path("trips.zip").write_bytes(zipped({"trips.txt": EDGES}))
    assert output_of("reach trips.zip --max-wait 1") == output_of("reach edges.csv --max-wait 1")


@pytest.mark.parametrize(
    ("line", "status", "complaint"),
    [
        ("reach feed.zip --max-wait 5m", 1, "feed.zip: it is a GTFS feed; name a day"),
        ("reach feed --max-wait 5m", 1, "as in --date 2024-03-14"),
        ("sql 'FROM c' --edges c=feed", 1, "as in --date 2024-03-14"),
        ("reach edges.csv --date 2024-03-14 --max-wait 1", 1, "leave out --date"),
        ("reach nothing.zip --date 2024-03-14 --max-wait 1", 1, "no such file"),
        ("reach feed --date tomorrow --max-wait 5m", 1, "--date must be a day"),
        ("reach feed --date 2030-01-01 --max-wait 5m", 1, "the feed covers 2024-01-01 to 2024-12-31"),
        ("reach feed --date 2024-03-14 --src stop --max-wait 5m", 2, "leave out --src or --date"),
        ("sql 'SELECT 1' --date 2024-03-14", 2, "apply to --edges"),
    ],
)
def test_mistakes(line, status, complaint):
    result = run(line)
    assert result.exit_code == status
    assert complaint in result.stderr
