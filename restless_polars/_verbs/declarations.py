"""The catalog as plain data, from which both routes' macros and the extension's checks follow."""

from __future__ import annotations

from functools import cache

from .._macros import declared
from .._options.declaring import REQUIRED, Option
from .catalog import OPTIONS, VERBS, options_of
from .columns import Column, When
from .verb import Verb


@cache
def declarations() -> declared.Declared:
    return {"options": list(map(_option, OPTIONS.values())), "verbs": list(map(_verb, VERBS.values()))}


def _option(option: Option) -> declared.Option:
    is_table = option.kind in ("frame", "sources")
    return {
        "name": option.name,
        "kind": option.kind,
        "default": None if option.default is REQUIRED else option.default,
        "group": option.group,
        "choices": list(option.choices),
        "keys": list(option.keys) if is_table else [],
        "columns": list(option.columns),
        "least": option.least,
        "takes_none": option.takes_none,
        "about_time": option.about_time,
    }


def _verb(verb: type[Verb]) -> declared.Verb:
    options = options_of(verb.name)
    return {
        "name": verb.name,
        "subject": verb.subject,
        "shows_edges": verb.shows_edges,
        "options": list(options),
        "required": {name: option.help for name, option in options.items() if option.default is REQUIRED},
        "columns": list(map(_column, verb.columns)),
    }


def _column(column: Column) -> declared.Column:
    return {
        "name": column.name,
        "kind": column.kind,
        "when": None if column.when is None else _when(column.when),
        "other_kinds": [(_when(when), kind) for when, kind in column.other_kinds],
        "leads": column.leads,
    }


def _when(when: When) -> declared.When:
    return {"option": when.option, "values": [str(value).lower() for value in when.values]}
