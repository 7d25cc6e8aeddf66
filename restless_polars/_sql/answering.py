"""Answers a job: the questions of one macro for a chunk of DuckDB's rows, of which a plain call has one."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse, pairwise
from typing import Any

import polars as pl
import pyarrow as pa

from .._errors import InputError
from .._tables.sql_types import NULL_TYPE
from .._verbs.calls import parse
from .._verbs.catalog import OPTIONS, VERBS
from .._verbs.groups import answer_groups
from .._verbs.reach import Reach
from .carriers import HIT_COLUMNS, SHOWN, carried
from .edges import edge_frame, refuse_collated
from .indexes import Indexes, NamedIndex, listing
from .options import Options, matching_uuids
from .parameters import COLUMN_OPTIONS
from .parts import Part
from .questions import Networks, Questions
from .tables import Tables

_NAMES_IN_QUOTES = re.compile(r"any_value\(('[^']*'|(main\.)?list_value\(('[^']*'(, )?)+\))\)")
_FUNCTIONS = {"reach_list": "reach", "indexes": "create_index", "drop_index": "create_index"}


@dataclass(frozen=True, eq=False)
class Job:
    about: dict[str, Any]  # as `sql/` describes it
    indexes: Indexes
    options: pa.StructArray | None = None  # with a row for each question
    tables: Mapping[str, Tables] = field(default_factory=dict)  # by parameter
    networks: Networks = field(default_factory=dict)
    streams: bool = False  # so each part fits in memory, and the client shows the progress

    def __post_init__(self) -> None:
        if "edges" in self.tables:
            self.tables["edges"].collation = self.about["collation"]

    def __len__(self) -> int:
        return 1 if self.options is None else len(self.options)

    @property
    def function(self) -> str:
        """The one that returns its rows."""
        name: str = _FUNCTIONS.get(self.about["verb"], self.about["verb"])
        return name if name in HIT_COLUMNS else "look_up"

    def parts(self) -> Generator[Part]:
        """In the order of the questions."""
        verb = self.about["verb"]
        if verb in VERBS:
            questions = Questions(verb, self._options, self._index or self.tables["edges"], self.networks)
            yield from questions.parts(len(self), streams=self.streams)
        elif verb == "reach_list":
            yield from self._groups()
        else:
            for question in range(len(self)):
                rows = self._about_indexes(question)
                yield Part(rows, question, [rows.height])

    def hits(self, rows: pl.DataFrame) -> list[pa.Array | None]:
        """Rows of its parts, in the fields that the function returns."""
        if self._index is not None and SHOWN.name in rows:
            shows = str(VERBS[self.about["verb"]].shows_edges)
            rows = rows.with_columns(self._index.spelt_out(rows[SHOWN.name], shows))
        return carried(HIT_COLUMNS[self.function], rows)

    @cached_property
    def _index(self) -> NamedIndex | None:
        if not self.about.get("index"):
            return None
        index = self.indexes.as_bound(**self.about["index"])
        return index.in_zone(zone) if isinstance(zone := self.about["zone"], str) else index

    @cached_property
    def _options(self) -> Options:
        side_tables = {parameter: tables for parameter, tables in self.tables.items() if parameter != "edges"}
        quiet = {"progress": False} if self.streams and self.about["verb"] in VERBS else {}
        subject = VERBS.get(self.about["verb"], Reach).subject
        return Options(self.options, self.about["option_types"], side_tables, self.about["threads"], quiet, subject)

    def _groups(self) -> Iterator[Part]:
        if _NAMES_IN_QUOTES.fullmatch(self.about["same_as_written"]):
            raise InputError("in `reach_list`, `same` is an expression and not a name; leave out the quotes")
        tables, later = self.tables["edges"], range(1, len(self))
        cuts = [0, *(filterfalse(self._options.repeats, later) if tables.are_distinct else later)]
        for first, stop in pairwise([*cuts, len(self)]):
            edges, lengths = tables.joined(first, stop)
            options = {"missing": "ignore"} | self._options.of(first, edges)
            if options["missing"] == "raise":
                raise InputError("`reach_list` always skips a source that a group lacks; leave `missing` out")
            absent = [name for name in COLUMN_OPTIONS if OPTIONS[name].takes_none and edges.types[name] == NULL_TYPE]
            options |= {name: None if name in absent else name for name in COLUMN_OPTIONS}
            table, call = parse("reach", matching_uuids(options, edges, options))
            assert isinstance(call, Reach)
            refuse_collated(edges, table)
            rows, heights = answer_groups(edge_frame(edges, table, table.needed).drop(absent), lengths, table, call)
            yield Part(rows, first, heights, call.memory_limit)

    def _about_indexes(self, question: int) -> pl.DataFrame:
        about, indexes = self.about, self.indexes
        match about["verb"]:
            case "create_index":
                if self._index is not None:
                    raise InputError("`create_index` takes a table, not an index; name the table")
                edges = self.tables["edges"][question]
                options = {"name": about["table_name"]} | self._options.of(question, edges)
                return listing([indexes.create(edges, **options)])
            case "indexes":
                return listing(indexes.all())
            case "drop_index":
                return listing([indexes.find(about["name"], drop=True)])
            case "stand_in":
                text = indexes.find(about["name"]).stand_in(about["detail"])
            case "column":
                text = getattr(indexes.find(about["name"]).table, about["detail"])
        return pl.DataFrame({"text": [text]}, {"text": pl.String})
