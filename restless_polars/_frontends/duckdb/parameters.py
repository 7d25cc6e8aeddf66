"""The macros' parameters, by what they give."""

from __future__ import annotations

from ..._macros.declared import column_parameters, names_of, table_parameters, value_parameters
from ..._verbs.catalog import OPTIONS, options_of
from ..._verbs.declarations import declarations

COLUMN_OPTIONS = column_parameters(declarations())
NAMING_OPTIONS = [*COLUMN_OPTIONS, *names_of(declarations(), "probability")]  # all that may name a column
# Those that name a table, with the option that each gives.
TABLE_OPTIONS = {name: name if name in OPTIONS else "sources" for name in table_parameters(declarations())}
NAMES = (*COLUMN_OPTIONS, *TABLE_OPTIONS, *value_parameters(declarations()))


def parameters_of(macro: str) -> list[str]:
    """Those that suit a macro's verb."""
    verb = macro.removesuffix("_list")
    return [name for name in NAMES if name not in OPTIONS or name in options_of(verb)]
