"""The list of verbs, and which options each takes."""

from __future__ import annotations

from functools import cache

from .._options.declaring import Option, declared_in
from .._options.query import Query, Table
from .arrivals import Arrivals
from .between import Between
from .chains import Chains
from .cycles import Cycles
from .isolate import Isolate
from .origins import Origins
from .paths import Paths
from .reach import Reach
from .simulate import Simulate
from .sizes import Sizes
from .spread import Spread
from .tree import Tree
from .verb import Verb

_ALL: tuple[type[Verb], ...] = (
    Reach,
    Arrivals,
    Paths,
    Chains,
    Cycles,
    Between,
    Origins,
    Spread,
    Sizes,
    Simulate,
    Tree,
    Isolate,
)
VERBS = {verb.name: verb for verb in _ALL}


def _every_option() -> dict[str, Option]:
    """The verbs' own options stand with the shared ones that come on request."""
    shared = list(declared_in(Query).items())
    split = 1 + max(place for place, (_, option) in enumerate(shared) if option.on_request)
    own = [entry for verb in _ALL for entry in declared_in(verb).items() if entry[0] not in declared_in(Query)]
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
