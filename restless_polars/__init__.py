"""Exact restless path reachability in temporal graphs, for Polars and DuckDB."""

from ._errors import InputError, LimitError, RestlessError, UndecidedError

__all__ = ["InputError", "LimitError", "RestlessError", "UndecidedError"]
