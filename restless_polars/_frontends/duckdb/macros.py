"""Fills the templates in `sql/` from the verbs' declarations."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cache
from importlib.resources import files
from string import Template

from ..._verbs.catalog import OPTIONS, VERBS, options_of
from . import rows

COLUMN_OPTIONS = tuple(name for name, option in OPTIONS.items() if option.kind in ("column", "columns"))
# These too may name a column. They may also vary by row, so a verb that takes one is handed every column.
NAMING_OPTIONS = (*COLUMN_OPTIONS, *(name for name, option in OPTIONS.items() if option.kind == "probability"))
# Those that name a table, with the option that each gives.
TABLE_OPTIONS = {name: name for name, option in OPTIONS.items() if option.kind == "frame"} | {"source_table": "sources"}
# What is handed to Python. Each table costs every call some milliseconds, so two that exclude each other share a place.
SIDE_TABLES = {name: f'"{name}"' for name in TABLE_OPTIONS if name != "starts"} | {
    "source_table": "coalesce(starts, source_table)"
}
# Every macro takes them all, so that one which does not suit the verb meets the core's message and not the binder's.
VALUE_OPTIONS = tuple(name for name in OPTIONS if name not in (*COLUMN_OPTIONS, *TABLE_OPTIONS, "executor"))
NAMES = (*COLUMN_OPTIONS, *TABLE_OPTIONS, *VALUE_OPTIONS)

NULL_TYPE = '"NULL"'
# NULL is a value, as in `max_wait := NULL`, so an option that is left out needs another: one of this type.
LEFT_OUT_TYPE = "STRUCT(left_out BOOLEAN)"
_LEFT_OUT = "{'left_out': true}"
_ENDS_AND_TIME = '[_restless_fold(src), _restless_fold(dst), _restless_fold("time")]'


def names_of(macro: str) -> list[str]:
    """The options that suit a macro's verb."""
    verb = macro.removeprefix("restless_").removesuffix("_list")
    return [name for name in NAMES if name not in OPTIONS or name in options_of(verb)]


@cache
def definitions() -> str:
    """The statements that create every macro."""
    inputs = _inputs()
    statements = [_read("types"), _read("tables"), Template(_read("inputs")).substitute(inputs)]
    for verb in VERBS.values():
        template = Template(_read("hits") + _read("verb_with_edges" if verb.shows_edges else "verb"))
        filled = template.substitute(
            inputs,
            verb=verb.name,
            all_columns=any(name in options_of(verb.name) for name in NAMING_OPTIONS if name not in COLUMN_OPTIONS),
            parameters=_parameters(verb.subject),
            options=_options((*COLUMN_OPTIONS, *VALUE_OPTIONS)),
            leading=rows.leading(verb, "_restless_hit", "_restless_likes"),
            shown_apart=_ENDS_AND_TIME if verb.shows_edges == "other columns" else "[]::VARCHAR[]",
            on_request=rows.on_request(verb, "_restless_hit", "_restless_likes"),
            own_names=rows.own_names(verb),
        )
        statements += [rows.row_macros(verb), filled]
    reach_list = Template(_read("reach_list")).substitute(
        inputs,
        parameters=_parameters("sources", positional=("src", "dst", "time")),
        options=_options(VALUE_OPTIONS),
        leading=rows.leading(VERBS["reach"], "_restless_hit", "_restless_call['likes']"),
        on_request=rows.on_request(VERBS["reach"], "_restless_hit", "_restless_call['likes']"),
    )
    return "\n".join([*statements, reach_list])


def _inputs() -> dict[str, str]:
    """The parts of the templates that list the columns and the tables."""

    def each(pattern: str, names: Iterable[str]) -> str:
        return ", ".join(Template(pattern).substitute(name=name, table=SIDE_TABLES.get(name)) for name in names)

    lists = [name for name in COLUMN_OPTIONS if OPTIONS[name].kind == "columns"]
    return {
        "inputs": each('"$name"', (*COLUMN_OPTIONS, *TABLE_OPTIONS)),
        "folded_columns": each('_restless_fold("$name")', (name for name in COLUMN_OPTIONS if name not in lists)),
        "folded_lists": each('_restless_fold_each("$name")', lists),
        "tables": each("_restless_table($table) AS _restless_of_$name(_restless_$name)", SIDE_TABLES),
        "tables_once": each("_restless_once(_restless_$name, hash(_restless_options))", ("edges", *SIDE_TABLES)),
        "group_types": each("""{'name': '$name', 'type': typeof(any_value("$name"))}""", COLUMN_OPTIONS),
        "group_row": each("'$name': \"$name\"", COLUMN_OPTIONS),
        "group_tables": each("_restless_once((FROM _restless_table($table)), count(*))", SIDE_TABLES),
    }


def _read(name: str) -> str:
    return (files("restless_polars") / "_sql" / f"{name}.sql").read_text(encoding="utf-8")


def _parameters(subject: str, positional: Collection[str] = ()) -> str:
    defaults = dict.fromkeys((subject, *VALUE_OPTIONS), _LEFT_OUT) | dict.fromkeys(TABLE_OPTIONS, "NULL")
    for name in COLUMN_OPTIONS:
        defaults[name] = "NULL" if OPTIONS[name].default is None else f"'{OPTIONS[name].default}'"
    return ", ".join(f'"{name}" := {default}' for name, default in defaults.items() if name not in positional)


def _options(names: Collection[str]) -> str:
    """The options as one value. Arrow blurs some of SQL's types, so their names go along."""
    values = ", ".join(f"'{name}': \"{name}\"" for name in names)
    types = ", ".join(f'typeof("{name}")' for name in names)
    return f"{{'values': {{{values}}}, 'types': [{types}], 'starts': [starts IS NOT NULL, source_table IS NOT NULL]}}"
