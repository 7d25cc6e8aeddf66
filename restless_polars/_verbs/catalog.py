"""The verbs, and which options each takes."""

from __future__ import annotations

from abc import ABCMeta
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from .._options.declaring import Option, declared_in
from .._options.query import Query, Table
from .verb import Verb

_NOT_VERBS = ("calls", "catalog", "groups", "methods")  # which use this file


def _every_verb() -> list[type[Verb]]:
    """Each class in this folder that has a name of its own."""
    modules = [module.name for module in iter_modules([str(Path(__file__).parent)]) if module.name not in _NOT_VERBS]
    things = [thing for name in modules for thing in vars(import_module(f".{name}", __package__)).values()]
    verbs = {
        thing for thing in things if isinstance(thing, ABCMeta) and issubclass(thing, Verb) and "name" in vars(thing)
    }
    return sorted(verbs, key=lambda verb: (verb.place, verb.name))


VERBS = {verb.name: verb for verb in _every_verb()}


def _every_option() -> dict[str, Option]:
    """The verbs' own options stand with the shared ones that come on request."""
    shared = list(declared_in(Query).items())
    split = 1 + max(place for place, (_, option) in enumerate(shared) if option.on_request)
    own = [
        entry for verb in VERBS.values() for entry in declared_in(verb).items() if entry[0] not in declared_in(Query)
    ]
    if clashes := [name for name, option in own if dict(own)[name] != option]:
        raise TypeError(f"two verbs declare `{clashes[0]}`; move it to `Query`, as an option that comes on request")
    return declared_in(Table) | dict(shared[:split] + own + shared[split:])


OPTIONS = _every_option()
BUILD_LIMITS = ("threads", "memory_limit")  # which `Graph` takes too, for building its index
GRAPH_OPTIONS = declared_in(Table) | {name: OPTIONS[name] for name in BUILD_LIMITS}


@cache
def options_of(verb: str) -> dict[str, Option]:
    """The options that a verb takes, those that describe the table included."""
    declared, requested = declared_in(Table) | declared_in(VERBS[verb]), VERBS[verb].also_takes
    return {
        name: declared[name]
        for name in OPTIONS
        if name in declared
        and name not in VERBS[verb].leaves_out
        and (name in requested or not declared[name].on_request)
    }


def verbs_taking(option: str) -> list[str]:
    return [verb for verb in VERBS if option in options_of(verb)]


def common_options() -> dict[str, Option]:
    """Those that a verb takes unless it leaves them out, and that name neither end of a path."""
    shared = declared_in(Table) | declared_in(Query)
    return {
        name: option for name, option in shared.items() if not option.on_request and name not in ("sources", "targets")
    }
