"""Exact restless path reachability in temporal graphs, for Polars and DuckDB.

Importing the package adds `.restless` to DataFrames, LazyFrames and expressions.
"""

import importlib as _importlib
import typing as _typing

try:
    _importlib.import_module("._kernel.binding", __name__)
except ModuleNotFoundError as _error:
    if _error.name != f"{__name__}._kernel.binding":
        raise
    raise ImportError(
        f"{__path__[0]} has no compiled kernel. If that is a source checkout, it hides the installed package: "
        "start Python in another folder, or run `pip install -e .` there"
    ) from None

from ._errors import InputError, LimitError, RestlessError, RestlessWarning, UndecidedError
from ._frontends.polars_frames import on
from ._graph import Graph

__all__ = [
    "Graph",
    "InputError",
    "Instance",
    "LimitError",
    "RestlessError",
    "RestlessWarning",
    "UndecidedError",
    "generate",
    "merge_contacts",
    "on",
    "overlaps",
    "plot",
    "read_edges",
    "read_gtfs",
    "read_instance",
    "register",
    "show_versions",
]

# Loaded at first use, to keep the import quick.
_LAZY = {
    "Instance": "._readers",
    "generate": ".generate",
    "merge_contacts": "._contacts.merging",
    "overlaps": "._contacts.overlaps",
    "plot": ".plot",
    "read_edges": "._readers",
    "read_gtfs": "._readers.gtfs",
    "read_instance": "._readers",
    "register": "._sql.register",
    "show_versions": "._versions",
}

if _typing.TYPE_CHECKING:
    from . import generate, plot
    from ._contacts.merging import merge_contacts
    from ._contacts.overlaps import overlaps
    from ._readers import Instance, read_edges, read_instance
    from ._readers.gtfs import read_gtfs
    from ._sql.register import register
    from ._versions import show_versions

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _importlib.import_module("._versions", __name__).version_of("restless-polars")
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _importlib.import_module(_LAZY[name], __name__)
        return module if _LAZY[name] == f".{name}" else getattr(module, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
