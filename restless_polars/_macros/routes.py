"""Where the two routes differ: how a table gets to the kernel, and how its rows come back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from .declared import Verb
from .likes import choice

PYTHON_ONLY = ("isolate",)
INDEX_PREFIX = "_restless_index_"  # then the name in hexadecimal, as the name of a table
_LEVELS_OF_TURNS = 3
_LEVELS_OF_LOOPS = 4  # a million turns, which last half a day


@dataclass(frozen=True)
class Route(ABC):
    prefix: str  # of its functions
    is_temporary: bool = False  # `restless_<verb>` on one connection, or else `restless.<verb>` in a catalog of ours
    no_table: ClassVar[str]  # in place of a side table

    @abstractmethod
    def table(self, row: str, whole_row: str, *, is_group: bool = False) -> dict[str, str]:
        """The aggregates that stand for a table: its `rows`, and the names and types of all its `columns`."""

    @abstractmethod
    def hits(self, verb: Verb, tables: list[str], source: str, kept: str) -> str:
        """Select `kept` and `_restless_hit`, a row of the answer. The source has `_restless_options`."""

    @abstractmethod
    def hit_list(self, options: str, group: str, tables: list[str]) -> str:
        """The answer of `reach` for a group."""

    @property
    def helper(self) -> str:
        """The macro for side tables. It also tells that a catalog is ours, and which routes it has."""
        return f"{self.prefix}table"

    @property
    def beside_rows(self) -> str:
        """What else a table's FROM clause has."""
        return ""

    def column(self, option: str) -> str:
        """The name of the column that an option stands for, known when the query is bound."""
        return f'"{option}"::VARCHAR'

    def edge(self) -> str:
        """A struct of the columns of a hit's edge."""
        return "_restless_others[_restless_hit['_restless_row']]"


@dataclass(frozen=True)
class PythonRoute(Route):
    """A Python function cannot query its own connection, so each table is handed to it whole, as one value."""

    no_table = "NULL::STRUCT(key BIGINT)"

    def table(self, row: str, whole_row: str, *, is_group: bool = False) -> dict[str, str]:
        types = f"typeof(any_value({whole_row}))"  # Arrow blurs some of SQL's types
        return {"key": f"{self.prefix}new_key(count(*))", "columns": types, "rows": f"list({row})"}

    def hits(self, verb: Verb, tables: list[str], source: str, kept: str) -> str:
        once = ", ".join(self._once(table, "hash(_restless_options)") for table in tables)
        call = f"{self.prefix}{verb['name']}(_restless_options, typeof(_restless_options), {once})"
        return f"SELECT {kept}, unnest({call}) AS _restless_hit FROM ({source})"

    def hit_list(self, options: str, group: str, tables: list[str]) -> str:
        once = ", ".join(self._once(table, "count(*)") for table in tables)
        query = f"{{'key': (SELECT {self.prefix}new_key(count(*)))}}"
        return f"{self.prefix}reach_list({options}, typeof({options}), {query}, {group}, {once})"

    def _once(self, table: str, question: str) -> str:
        """In a lateral call or a GROUP BY a batch holds up to 2,048 questions. Only the first brings the table along.

        `question` varies with them, or DuckDB would work the condition out once for all.
        """
        key = f"{table}['key']"
        is_first = f"{key} IS NOT NULL AND {self.prefix}is_first({key}, {question})"
        return f"{{'key': {key}, 'table': CASE WHEN {is_first} THEN {table} END}}"


@dataclass(frozen=True)
class NativeRoute(Route):
    """Tables and jobs stay in the extension, and SQL holds their handles. See `ext/duckdb/sql/`."""

    no_table = "NULL::STRUCT(rows UBIGINT)"

    @property
    def beside_rows(self) -> str:
        """What it owns is freed when the query ends, however that is."""
        return f", {self.prefix}owner()"

    def table(self, row: str, whole_row: str, *, is_group: bool = False) -> dict[str, str]:
        owner, number = (
            (f"(FROM {self.prefix}owner())", "0::BIGINT") if is_group else ("_restless_owner", "_restless_n")
        )
        rows = f"{self.prefix}gather({owner}, {number}, {row})"
        return {"rows": rows, "columns": f"cast_to_type(NULL, any_value({whole_row}))"}

    def hits(self, verb: Verb, tables: list[str], source: str, kept: str) -> str:
        """Each UNNEST hands on its turns a chunk at a time, so the next function is called again and again."""
        # DuckDB calls a function once for rows with the same constants, and each row needs a job of its own.
        row = "unnest([_restless_owner])"
        job = self._job(row, verb["name"], "edges", "_restless_options", ", ".join(tables), tables)
        query = f"SELECT {kept}, {job} AS _restless_job, true AS _restless_is_last FROM ({source}){self.beside_rows}"
        for level in range(_LEVELS_OF_TURNS):
            turns = f"{self.prefix}turns(_restless_job, _restless_is_last, {level})"
            query = f"SELECT {kept}, _restless_job, unnest({turns}) AS _restless_is_last FROM ({query})"
        rows = f"{self.prefix}{verb['name']}(_restless_job, _restless_is_last)"
        return f"SELECT {kept}, unnest({rows}) AS _restless_hit FROM ({query})"

    def hit_list(self, options: str, group: str, tables: list[str]) -> str:
        job = self._job(
            f"(FROM {self.prefix}owner())",
            "reach_list",
            "NULL",
            options,
            'any_value(row("time", arrival_time, end_time))',
            [group, *tables],
        )
        return f"list_transform([{job}], lambda _restless_job: {self._awaited('_restless_job')})[1]"

    def _awaited(self, job: str) -> str:
        """An expression has no UNNEST to take turns with, so it loops. Sorting is where DuckDB sees an interrupt."""
        turns = f"list_sort({self.prefix}wait({job}))"
        waited = f"{turns} = []"
        for _ in range(_LEVELS_OF_LOOPS):
            waited = f"list_reduce({turns}, lambda _restless_last, _restless_turn: {waited}, true)"
        return f"{self.prefix}reach({job}, {waited} IS NOT NULL)"

    def column(self, option: str) -> str:
        return f"{self.prefix}column(edges::VARCHAR, '{option}', {super().column(option)})"

    def edge(self) -> str:
        spelt_out = "cast_to_type(_restless_hit['_restless_text'], _restless_others[1])"
        return choice([(f"starts_with(edges::VARCHAR, '{INDEX_PREFIX}')", spelt_out)], super().edge())

    def _job(self, owner: str, verb: str, edges: str, options: str, likes: str, tables: list[str]) -> str:
        # Without the ICU extension there is no such setting, and other times must not need it.
        has_zones = f"regexp_matches(typeof(row({likes}, {options})), 'TIMESTAMP(TZ| WITH)')"
        zone = f"current_setting(CASE WHEN {has_zones} THEN 'TimeZone' ELSE 'threads' END)::VARCHAR"
        settings = f"current_setting('threads')::BIGINT, {zone}, current_setting('duckdb_api')"
        return f"{self.prefix}ask({owner}, '{verb}', {edges}::VARCHAR, {settings}, {options}, {', '.join(tables)})"


NATIVE = NativeRoute("_restless_native_")
# Functions that are made in the caller's transaction are hidden from our own cursor, so each has its own.
TEMPORARY, SHARED = PythonRoute("_restless_", is_temporary=True), PythonRoute("_restless_shared_")
