"""Turn flags and files into the edges and the options of a query."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import click
import polars as pl

from restless_polars._errors import InputError
from restless_polars._frontends.cli.feeds import read_feed
from restless_polars._frontends.cli.flags import flag_of, take_read_options
from restless_polars._readers.instance import Instance
from restless_polars._readers.naming import File
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.reading import read
from restless_polars._readers.table import CellError
from restless_polars._readers.times import epoch_unit
from restless_polars._readers.vertices import read_side_table, times_like, vertices_like
from restless_polars._tables import headings
from restless_polars._tables.series import TEXT_TYPES
from restless_polars._verbs.catalog import OPTIONS
from restless_polars._verbs.verb import Verb

_LISTS = [name for name, option in OPTIONS.items() if option.kind in ("ids", "sources")]
FILE_FLAGS = [
    *(name for name, option in OPTIONS.items() if option.kind == "frame"),
    *(f"{name}_table" for name in _LISTS),
]


def opened(path: str) -> File:
    return standard_input("name a FILE of edges") if path == "-" else path


def standard_input(alternative: str) -> IO[bytes]:
    """Waiting for a terminal would look like a hang."""
    if sys.stdin is None or sys.stdin.isatty():
        raise click.UsageError(f"{alternative}, or pipe one in")
    return sys.stdin.buffer


def read_input(path: str, reading: ReadOptions, date: str | None, labels: Mapping[str, str] | None = None) -> Instance:
    return read(opened(path), reading, labels) if date is None else Instance(read_feed(opened(path), date, reading))


def prepare(verb: type[Verb], path: str, values: dict[str, Any]) -> tuple[pl.DataFrame, dict[str, Any]]:
    options = dict(values)
    reading, date = take_read_options(options), options.pop("date", None)
    _refuse_conflicts(options)
    labels = {part.strip(): "same" for typed in options.get("same", ()) for part in (typed, *typed.split(","))}
    labels |= {options[name]: name for name in ("edge_id", "trip") if options.get(name)}
    instance = read_input(path, reading, date, labels)
    edges = instance.edges

    for name, value in list(options.items()):
        kind = OPTIONS[name].kind if name in OPTIONS else None
        try:
            if name == "starts":
                options[name] = read_side_table(
                    opened(value), edges, reading, _column(values.get("edge_id") or "", edges)
                )
            elif name in FILE_FLAGS:
                options[name.removesuffix("_table")] = read_side_table(opened(options.pop(name)), edges, reading)
            elif kind in ("column", "probability") and isinstance(value, str):
                options[name] = _column(value, edges)
            elif kind == "columns":
                options[name] = [column for listed in value for column in _columns(listed, edges)]
            elif name in _LISTS:
                options[name] = _ids(value, edges, reading)
            elif kind == "colors":
                colors = [color.strip() for listed in value for color in _composed(listed).split(",")]
                options[name] = [color.lower() for color in colors] if reading.lowercase_ids else colors
            elif kind == "time":
                options[name] = _time(value, edges, reading)
        except CellError as error:
            raise InputError(f"{flag_of(name)}: {error}") from None
    options = _with_stated(verb, instance, options, reading.is_static)
    if reading.is_static:
        options["time"] = None
    for name in ("arrival_time", "end_time"):
        if (column := getattr(reading, name)) is not None:
            options[name] = name if column else None
    if reading.amount is not None:  # It follows the times.
        options["amount"] = next(name for name in edges.columns[2:] if name not in ("time", "arrival_time", "end_time"))
    return edges, options


@contextmanager
def advising_on_numbers(edges: pl.DataFrame, options: dict[str, Any]) -> Iterator[None]:
    """Where a duration is refused for numeric times, only the numbers can tell whether they stand for dates."""
    try:
        yield
    except InputError as error:
        name = next(iter(error.options), "")
        is_duration = name in OPTIONS and OPTIONS[name].kind == "wait" and isinstance(options.get(name), str)
        if not (is_duration and "time" in edges and edges["time"].dtype.is_numeric()):
            raise
        if unit := epoch_unit(edges["time"]):
            raise InputError(f"{error}, or read the times as dates with time_unit={unit!r}") from None
        raise InputError(f"{error} in the times' own unit, such as 3 for three days if they count days") from None


def _refuse_conflicts(options: dict[str, Any]) -> None:
    for name in _LISTS:
        flags = {name: flag_of(name), f"{name}_table": f"{flag_of(name)}-table", f"all_{name}": f"--all-{name}"}
        if len(both := [flag for key, flag in flags.items() if key in options]) > 1:
            raise click.UsageError(f"give {both[0]} or {both[1]}, not both")


def _column(typed: str, edges: pl.DataFrame) -> str:
    """As the reader would match it: in any case, unless that leaves a doubt."""
    found = headings.named(edges.columns, _composed(typed))
    return found[0] if len(found) == 1 else typed


def _columns(typed: str, edges: pl.DataFrame) -> list[str]:
    """Commas separate names, unless the text with its commas is a name."""
    return [typed] if typed in edges else [_column(part.strip(), edges) for part in typed.split(",")]


def _ids(typed: tuple[str, ...], edges: pl.DataFrame, reading: ReadOptions) -> pl.Series:
    """Commas separate ids, unless the text with its commas is an id."""

    def is_id(text: str) -> bool:
        if edges["src"].dtype not in TEXT_TYPES:
            return False
        spelling = vertices_like(pl.Series([text]), edges, reading).item()
        return bool(edges.select(pl.any_horizontal((pl.col("src", "dst").cast(pl.String) == spelling).any())).item())

    def spelled(text: str) -> list[str]:
        plain = [part.strip() for part in _composed(text).split(",")]
        if plain == [text] or is_id(text):
            return [text]
        return [_composed(text)] if is_id(_composed(text)) else plain

    ids = [part for text in typed for part in spelled(_decoded(text))]
    return vertices_like(pl.Series(ids, dtype=pl.String), edges, reading)


def _decoded(text: str) -> str:
    """Under an ASCII locale Python cannot decode an argument's accents, which are UTF-8 all the same."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _composed(text: str) -> str:
    """As the reader leaves text: with each accent joined to its letter."""
    return unicodedata.normalize("NFC", _decoded(text))


def _time(text: str, edges: pl.DataFrame, reading: ReadOptions) -> pl.Series | str:
    if "time" not in edges or re.fullmatch(r"-?([\d.]+[a-zµ]+)+|-?([\d.]+ (week|day|hour|minute|second)s?,? ?)+", text):
        return text
    return times_like(pl.Series([_decoded(text)]), edges["time"].dtype, reading)


def _with_stated(verb: type[Verb], instance: Instance, options: dict[str, Any], is_static: bool) -> dict[str, Any]:
    """Add what the file states and the flags do not."""
    stated: dict[str, Any] = {"targets": instance.targets, "blocked": instance.blocked}
    if not options.pop("all_sources", False) and verb.subject == "sources":  # Going backward looks for them.
        stated["sources"] = instance.sources
    if "starts" in options:
        stated |= {"sources": None, "targets": None}
    if "max_wait" not in options and not is_static:
        stated |= {"max_wait": instance.max_wait, "vertices": instance.vertices}
        own = options.get("vertices")
        if instance.vertices is not None and own is not None and "max_wait" not in own:
            options["vertices"] = own.join(instance.vertices, on="vertex", how="full", coalesce=True)
    return {
        name: value for name, value in stated.items() if value is not None and name not in verb.leaves_out
    } | options
