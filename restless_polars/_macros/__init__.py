"""Fills the SQL templates from the verbs' declarations.

The extension's build runs this too, so it imports nothing from outside its folder but the standard library.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import Template

from . import rows
from .declared import Declared, Verb, column_parameters, names_of, table_parameters, value_parameters
from .likes import choice, column_like, is_untyped, typed_or, with_likes
from .routes import Route

CATALOG = "restless"
# NULL is a value, as in `max_wait := NULL`, so an option that is left out needs another.
LEFT_OUT = "_restless_left_out"
_EVERY_COLUMN = "struct_pack(*COLUMNS(*))"
_LIKES = ("src", "dst", "time", "second")


@dataclass(frozen=True)
class Macros:
    declared: Declared
    route: Route

    @cached_property
    def statements(self) -> dict[str, str]:
        """Those that create the macros, by name."""
        verbs = {verb["name"]: verb for verb in self.declared["verbs"]}
        return {
            self.route.helper: self._side_table(),
            **{name: self._verb(verb) for name, verb in verbs.items()},
            "reach_list": self._reach_list(verbs["reach"]),
        }

    def _name(self, name: str) -> str:
        if not self.route.is_temporary:
            return f'{CATALOG}.main."{name}"'
        return name if name.startswith("_") else f"restless_{name}"

    def _fill(self, template: str, name: str, **parts: str) -> str:
        text = re.sub(r"(?m)^\s*--.*\n", "", Path(__file__).with_name(f"{template}.sql").read_text(encoding="utf-8"))
        macro = f"{'TEMP ' * self.route.is_temporary}MACRO {self._name(name)}"
        return " ".join(Template(text).substitute(parts, macro=macro, beside_rows=self.route.beside_rows).split())

    def _side_table(self) -> str:
        return self._fill(
            "side_table",
            self.route.helper,
            no_table=f"{{'table': {self.route.no_table}, 'start': [NULL]}}",
            table=self._table(),
            aggregates=self._aggregates(_EVERY_COLUMN),
            start_like=column_like("'start'"),
        )

    def _aggregates(self, row: str) -> str:
        parts = self.route.table(row, _EVERY_COLUMN)
        return ", ".join(f"{aggregate} AS _restless_{name}" for name, aggregate in parts.items())

    def _table(self) -> str:
        """What `_aggregates` selects, as one value. No expression may have two different COLUMNS."""
        return _struct((), **{name: f"_restless_{name}" for name in self.route.table("", "")})

    def _side(self, parameter: str) -> str:
        is_absent = choice([(f"{parameter} IS NULL", "true")], "1")
        return f"{self._name(self.route.helper)}({is_absent}, {parameter})"

    def _verb(self, verb: Verb) -> str:
        sides = table_parameters(self.declared)
        options = _struct(
            dict.fromkeys([*column_parameters(self.declared), *value_parameters(self.declared), verb["subject"]])
        )
        inputs = (
            f"SELECT {self._table()} AS _restless_edges, _restless_others, "
            f"{', '.join(f'_restless_{name}' for name in _LIKES)}, {options} AS _restless_options, "
            f"{', '.join(f'{self._side(name)} AS _restless_{name}' for name in sides)} FROM ({self._edges(verb)}) "
            "WHERE true"  # or DuckDB 1.4 would give the edges a new key for each outer row of a lateral call
        )
        kept = ["_restless_edges", "_restless_others", "_restless_options"]
        kept += [f"_restless_{name}['table'] AS _restless_{name}_table" for name in sides]
        source = with_likes(
            inputs,
            lasts=f"{self.route.column('end_time')} IS NOT NULL",
            key="_restless_starts['start'][1]",
            varying=rows.varying_likes(verb),
            kept=kept,
        )
        tables = ["_restless_edges", *(f"_restless_{name}_table" for name in sides)]
        columns = {name: self.route.column(name) for name in column_parameters(self.declared)}
        return self._fill(
            "verb_with_edges" if verb["shows_edges"] else "verb",
            verb["name"],
            parameters=self._parameters(verb["subject"]),
            own_names=rows.own_names(verb, columns),
            columns=rows.select_list(verb, self.route.edge()),
            hits=self.route.hits(
                verb, tables, source, "_restless_likes" + ", _restless_others" * bool(verb["shows_edges"])
            ),
        )

    def _edges(self, verb: Verb) -> str:
        # A probability may name a column, and vary by row.
        reads_all = verb["subject"] == "name" or not set(verb["options"]).isdisjoint(
            names_of(self.declared, "probability")
        )
        column = self.route.column
        names = {name: column(name) for name in _LIKES}
        names["second"] = f"coalesce({column('arrival_time')}, {column('end_time')})"
        apart = [
            "'_restless_absent'",
            "'_restless_owner'",
            *(names[name] for name in _LIKES[:3] if verb["shows_edges"] == "other columns"),
        ]
        return self._fill(
            "edges",
            "",
            aggregates=self._aggregates(_EVERY_COLUMN if reads_all else self._named_columns()),
            others=f"list({_columns_where('NOT ' + _is_among(apart))})" if verb["shows_edges"] else "NULL",
            column_likes=", ".join(f"{column_like(column)} AS _restless_{name}" for name, column in names.items()),
        )

    def _named_columns(self) -> str:
        """A list of names is searched as text, where quotes are escaped. A column too many costs only time."""
        lists = ", ".join(f'"{name}"::VARCHAR' for name in names_of(self.declared, "columns"))
        is_named = _is_among(f'"{name}"::VARCHAR' for name in names_of(self.declared, "column"))
        is_listed = f"contains(lower(concat({lists})), lower(_restless_name))"
        return _columns_where(
            f"{is_named} OR {is_listed} "
            r"OR regexp_matches(_restless_name, '^_restless_n$|[''\\]')"
        )

    def _reach_list(self, verb: Verb) -> str:
        route, sides = self.route, table_parameters(self.declared)
        row = _struct(column_parameters(self.declared))
        # A name in quotes would be the same on every edge, and only its spelling tells it from a column.
        options = _struct(value_parameters(self.declared), _restless_same_as_written="concat(alias(any_value(same)))")
        columns = {name: f'"{name}"' for name in _LIKES}
        columns["second"] = typed_or("arrival_time", "end_time")
        source = "SELECT " + ", ".join(f"{value} AS _restless_{name}" for name, value in columns.items())
        likes = "_restless_call['likes']['types']"
        return self._fill(
            "reach_list",
            "reach_list",
            parameters=self._parameters("sources", positional=("src", "dst", "time")),
            own_names=rows.own_names(verb, {}),
            likes=with_likes(
                source,
                lasts=f"NOT {is_untyped('end_time')}",
                key=f"{self._side('starts')}['start'][1]",
                varying=rows.varying_likes(verb),
                kept=[],
            ),
            empty_columns=", ".join(f'{rows.like(column)} AS "{column["name"]}"' for column in verb["columns"]),
            fields=", ".join(f'"{column["name"]}" := {rows.value(column, likes)}' for column in verb["columns"]),
            hits=route.hit_list(
                options,
                _struct((), **route.table(row, row, is_group=True)),
                [f"{self._side(name)}['table']" for name in sides],
            ),
        )

    def _parameters(self, subject: str, positional: Iterable[str] = ()) -> str:
        """Every macro takes them all, so that one which does not suit the verb meets our message, not the binder's."""
        defaults = dict.fromkeys((subject, *value_parameters(self.declared)), f"'{LEFT_OUT}'")
        defaults |= dict.fromkeys(table_parameters(self.declared), "NULL")
        for option in self.declared["options"]:
            if option["name"] in column_parameters(self.declared):
                defaults[option["name"]] = "NULL" if option["default"] is None else repr(option["default"])
        return ", ".join(f'"{name}" := {default}' for name, default in defaults.items() if name not in positional)


def _struct(names: Iterable[str], **others: str) -> str:
    fields = {name: f'"{name}"' for name in names} | others
    return "{" + ", ".join(f"'{name}': {value}" for name, value in fields.items()) + "}"


def _is_among(names: Iterable[str]) -> str:
    return f"list_contains([{', '.join(f'lower({name})' for name in names)}], lower(_restless_name))"


def _columns_where(condition: str) -> str:
    return f"struct_pack(*COLUMNS(lambda _restless_name: {condition}))"
