"""The macros' parameters, by what they give."""

from __future__ import annotations

from .._verbs.catalog import OPTIONS, options_of
from .._verbs.columns import Column

LEFT_OUT = "_restless_left_out"


def options_of_kind(*kinds: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if option.kind in kinds]


COLUMN_OPTIONS = options_of_kind("column", "columns")
NAMING_OPTIONS = [*COLUMN_OPTIONS, *options_of_kind("probability")]  # all that may name a column
VALUE_OPTIONS = [name for name in OPTIONS if name not in options_of_kind("column", "columns", "frame", "executor")]
# Those that name a table, with the option that each gives.
TABLE_PARAMETERS = {name: name for name in options_of_kind("frame")} | {"source_table": "sources"}
NAMES = (*COLUMN_OPTIONS, *TABLE_PARAMETERS, *VALUE_OPTIONS)

INDEX_COLUMNS = (Column("name", "text"), Column("edges", "size"), Column("vertices", "size"), Column("bytes", "size"))


def parameters_of(macro: str) -> list[str]:
    """Those that suit a macro's verb."""
    verb = macro.removesuffix("_list")
    return [name for name in NAMES if name not in OPTIONS or name in options_of(verb)]
