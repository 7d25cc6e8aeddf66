"""Rewrite what follows from the declarations: the manual's tables, the types for editors, and the verbs' SQL.

    python scripts/update_reference.py

Install the package first. A test fails while one is out of date.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from declared_sql import SQL, handed_side_tables, hits_sql, verbs_sql

from restless_polars._options.declaring import REQUIRED, Kind, Option
from restless_polars._verbs.catalog import GRAPH_OPTIONS, OPTIONS, VERBS, common_options, options_of, verbs_taking
from restless_polars._verbs.verb import Verb

ROOT = Path(__file__).resolve().parent.parent
MANUAL, TYPES = ROOT / "docs" / "rule.md", ROOT / "restless_polars" / "_verbs" / "typed.py"

HEADINGS = {"table": "Describe the table", "question": "Ask the question", "work": "Control the work"}
HINTS: dict[Kind, str] = {
    "column": "str", "flag": "bool", "integer": "int", "seconds": "float", "bytes": "int", "wait": "Wait",
    "time": "Time", "ids": "Ids", "sources": "Ids", "colors": "Colors", "frame": "AnyTable", "executor": "Any",
    "columns": "str | list[str] | tuple[str, ...]", "ratio": "Ratio", "probability": "float | str",
}  # fmt: skip
TYPES_HEAD = '''"""The verbs as editors see them. Written by `scripts/update_reference.py`: do not edit."""

from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar, Unpack

from .._options.aliases import AnyTable, Colors, Ids, Ratio, Time, Wait

Result = TypeVar("Result")
'''


def literal(value: object) -> str:
    return repr(value).replace("'", '"')


def in_words(items: Iterable[str], last_joint: str) -> str:
    *others, last = (f"`{item}`" for item in items)
    return f"{', '.join(others)} {last_joint} {last}" if others else last


def verb_table() -> str:
    rows = ["| Verb | One row per | Columns |", "|---|---|---|"]
    for verb in VERBS.values():
        columns = ", ".join(column.name for column in verb.columns if column.when is None)
        more = ", then the edge row's other columns" if verb.shows_edges else ""
        listed = f"`{columns}`{more}" if columns else "the input's"
        rows.append(f"| `{verb.name}({verb.subject})` | {verb.one_row_per} | {listed} |")
    return "\n".join(rows)


def option_row(option: Option) -> str:
    sentences = [re.sub(r"'\w+'|\bNone\b", lambda value: f"`{value[0]}`".replace("'", '"'), option.help)]
    if option.choices:
        sentences.append(f"It is {in_words(map(literal, option.choices), 'or')}.")
    verbs = verbs_taking(option.name)
    if len(others := [verb for verb in VERBS if verb not in verbs]) == 1:
        sentences.append(f"Not for `{others[0]}`.")
    elif 0 < len(others) < len(verbs):
        sentences.append(f"Not for {in_words(others, 'or')}.")
    elif others:
        sentences.append(f"For {in_words(verbs, 'and')}.")
    if option.see:
        sentences.append(f"See {option.see}.")
    default = "required" if option.default is REQUIRED else f"`{literal(option.default)}`"
    default = "[by name](#columns-that-say-what-they-are)" if option.by_name else default
    return f"| `{option.name}` | {default} | {' '.join(sentences)} |"


def option_tables() -> str:
    return "\n\n".join(
        f"| {heading} | Default | |\n|---|---|---|\n"
        + "\n".join(option_row(option) for option in OPTIONS.values() if option.group == group)
        for group, heading in HEADINGS.items()
    )


def between_marks(text: str, opening: str, closing: str, inside: str) -> str:
    before, _, rest = text.partition(f"{opening}\n")
    return f"{before}{opening}\n{inside}\n{rest[rest.index(closing) :]}"


def manual() -> str:
    text = MANUAL.read_text(encoding="utf-8")
    for name, table in (("verbs", verb_table()), ("options", option_tables())):
        text = between_marks(text, f"<!-- declared {name} -->", "<!-- end -->", table)
    return text


def python_route() -> str:
    text = (SQL / "route_python.sql").read_text(encoding="utf-8")
    return between_marks(text, "-- declared side tables", "    -- end", handed_side_tables())


def typed_dict(name: str, base: str, options: dict[str, Option], inherited: Iterable[str] = ()) -> str:
    lines = [f"class {name}({base}, total=False):"]
    for option in (option for option in options.values() if option.name not in inherited):
        hint = f"Literal[{', '.join(map(literal, option.choices))}]" if option.choices else HINTS[option.kind]
        lines.append(f"    {option.name}: {hint}{' | None' * option.takes_none}")
    return "\n".join(lines) + "\n"


def options_dict(verb: type[Verb]) -> str:
    taken, common = options_of(verb.name), common_options()
    base, inherited = ("CommonOptions", common) if common.keys() <= taken.keys() else ("TypedDict", {})
    return typed_dict(f"{verb.__name__}Options", base, taken, {*inherited, verb.subject})


def method(verb: type[Verb]) -> str:
    parameters = f"self, {verb.subject}: Ids = None, **options: Unpack[{verb.__name__}Options]"
    return f'        def {verb.name}({parameters}) -> Result:\n            """{verb.summary()}"""\n'


def types() -> str:
    common = common_options()
    parts = [
        TYPES_HEAD,
        typed_dict("GraphOptions", "TypedDict", GRAPH_OPTIONS),
        typed_dict("CommonOptions", "GraphOptions", common, GRAPH_OPTIONS),
        *map(options_dict, VERBS.values()),
        "class TypedVerbs(Generic[Result]):\n    if TYPE_CHECKING:\n\n" + "\n".join(map(method, VERBS.values())),
    ]
    return "\n\n".join(parts)


def files() -> dict[Path, str]:
    sql = {"verbs.sql": verbs_sql(), "hits.sql": hits_sql(), "route_python.sql": python_route()}
    return {MANUAL: manual(), TYPES: types(), **{SQL / name: text for name, text in sql.items()}}


if __name__ == "__main__":
    for file, text in files().items():
        file.write_text(text, encoding="utf-8")
