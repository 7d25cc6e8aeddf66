"""Everything that a user's program may rely on. A line of public_surface.txt changes only with an upgrade step."""

import inspect
from pathlib import Path

import polars as pl
from sql.routes import connect

import restless_polars as rp
from restless_polars._frontends.cli import restless
from restless_polars._verbs.catalog import VERBS

EDGES = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 2]})
REQUIRED = {"arrivals": {"max_hops": 2}, "isolate": {"budget": 1}, "tree": {"targets": ["b", "c"]}}
ONLY_RAISE = ("chains", "cycles")
EXTRA_COLUMNS = {"undecided": "keep", "paths": True, "objective": "fastest"}


def arguments(name, function):
    yield name
    for place, parameter in enumerate(p for p in inspect.signature(function).parameters.values() if p.name != "self"):
        position = "" if parameter.kind >= parameter.KEYWORD_ONLY else f"{place + 1}: "
        yield f"{name}({position}{parameter.replace(annotation=parameter.empty)})"


def members(name, thing):
    for member in getattr(thing, "__all__", None) or (member for member in dir(thing) if not member.startswith("_")):
        yield from describe(f"{name}.{member}", getattr(thing, member))


def describe(name, thing):
    if inspect.ismodule(thing):
        yield from members(name, thing)
    elif inspect.isclass(thing) and issubclass(thing, Exception):
        yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-2])
    elif inspect.isclass(thing) and issubclass(thing, tuple):
        yield from (f"{name}[{place}].{field}" for place, field in enumerate(thing._fields))
    elif inspect.isclass(thing):
        yield from arguments(name, thing)
        yield from members(name, thing)
    elif callable(thing):
        yield from arguments(name, thing)
    else:
        yield name


def result_columns(con):
    for verb in VERBS:
        method, required = getattr(EDGES.restless, verb), {"max_wait": 1, **REQUIRED.get(verb, {})}
        extras = {name: value for name, value in EXTRA_COLUMNS.items() if name in inspect.signature(method).parameters}
        if verb in ONLY_RAISE:
            del extras["undecided"]
        for options in (required, required | extras):
            result = method(**options)
            sql = ", ".join(f'"{name}" := {value!r}' for name, value in options.items())
            assert con.sql(f"FROM restless_{verb}('edges', {sql})").pl().schema == result.schema
            yield f"{verb}({', '.join(options)}) gives " + ", ".join(f"{k}: {v}" for k, v in result.schema.items())


def macros(con):
    query = """
        SELECT if(database_name = 'restless', 'restless.', '') || function_name AS name, parameters
        FROM duckdb_functions() WHERE starts_with(name, 'restless') AND NOT starts_with(function_name, '_')
    """
    for name, parameters in con.sql(query).fetchall():
        n_positional = 3 if name.endswith("reach_list") else 2
        for place, parameter in enumerate(parameters):
            yield f"sql {name}({f'{place + 1}: ' * (place < n_positional)}{parameter})"


def flags():
    for name, command in {"": restless, **restless.commands}.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield " ".join(f"restless {name} {flag}".split())


def public_surface():
    with connect("native") as con:
        rp.register(con)
        con.register("edges", EDGES)
        return {
            *members("rp", rp),
            *members("DataFrame.restless", EDGES.restless),
            *members("LazyFrame.restless", EDGES.lazy().restless),
            *members("Expr.restless", pl.struct("src", "dst", "time").restless),
            *result_columns(con),
            *macros(con),
            *macros(connect("python")),
            "sql restless.indexes() gives " + ", ".join(con.sql("FROM restless.indexes()").columns),
            *flags(),
        }


def test_the_public_surface_is_as_promised():
    promised = set(Path(__file__).with_name("public_surface.txt").read_text().splitlines())
    found = public_surface()
    assert not promised - found, "these were promised, and programs may rely on them"
    assert not found - promised, "make these private, or promise them for good in public_surface.txt"
