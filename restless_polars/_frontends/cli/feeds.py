"""A GTFS feed in place of a file of edges."""

from dataclasses import asdict

import click
import polars as pl

from restless_polars._frontends.cli.flags import Flag, flag_of
from restless_polars._readers.gtfs import read_gtfs
from restless_polars._readers.naming import File
from restless_polars._readers.options import ReadOptions


def date_flag() -> Flag:
    explained = "Read a GTFS feed, zip or folder, for this service day, such as 2024-03-14."
    return Flag("--date", section="Reading", metavar="DAY", help=explained)


def read_feed(file: File, date: str, reading: ReadOptions) -> pl.DataFrame:
    plain = asdict(ReadOptions(time=False if reading.is_static else None))
    if needless := [name for name, value in asdict(reading).items() if value != plain[name]]:
        raise click.UsageError(
            f"--date reads a GTFS feed, whose columns and format are fixed; leave out {flag_of(needless[0])} or --date"
        )
    connections = read_gtfs(file, date)
    return connections.drop("time", "arrival_time") if reading.is_static else connections
