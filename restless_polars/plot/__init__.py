"""Altair charts of results, each named after the verb whose result it draws. They need the `plot` extra.

A result may be a Polars, pandas or Arrow table, or a DuckDB relation. Large results are summarised before they go
into a chart, and its subtitle says how.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

from restless_polars._errors import RestlessError

if TYPE_CHECKING:
    import altair as alt

__all__ = ["isolate", "paths", "reach", "spread"]


def spread(result: Any | Mapping[str, Any], *, y: Literal["reached", "share"] = "reached") -> alt.LayerChart:
    """Draw reach over time, by source or by scenario.

    Parameters
    ----------
    result
        A result of `spread`, for a line per source; past ten sources, their mean over a sample of them.
        Or a dict from names to results, for the mean of each.
    y
        The column to draw.

    Examples
    --------
    >>> graph = rp.Graph(rp.generate.ward().contacts, directed=False)
    >>> chart = rp.plot.spread({mode: graph.spread("p01", max_wait="5m", mode=mode) for mode in ("path", "walk")})
    >>> chart.save("spread.html")
    """
    _require_altair()
    from ._curves import draw_spread

    return draw_spread(result, y)


def isolate(result: Any | Mapping[str, Any], *, unblocked: float | None = None) -> alt.LayerChart:
    """Draw the reach that is left as more vertices are blocked.

    Parameters
    ----------
    result
        A result of `isolate`, or a dict from names, such as strategies, to results.
    unblocked
        The mean reach with nothing blocked, for the lines to start from.

    Examples
    --------
    >>> graph = rp.Graph(rp.generate.ward().contacts, directed=False)
    >>> chart = rp.plot.isolate(graph.isolate("p01", budget=4, max_wait="5m"))
    """
    _require_altair()
    from ._curves import draw_isolate

    return draw_isolate(result, unblocked)


def paths(result: Any, *, arrival_time: str | None = None, max_paths: int = 40) -> alt.LayerChart:
    """Draw paths on a timeline, with a lane for each vertex, an arrow for each hop and a bar for each wait.

    Long spells in which no path is under way are cut out. A static graph's paths are drawn hop by hop.

    Parameters
    ----------
    result
        A result of `paths`, `chains` or `cycles`.
    arrival_time
        The column with the time at which a trip ends, if the query had one.
    max_paths
        Draw only this many, the first in `result`.

    Examples
    --------
    >>> contacts = rp.generate.ward().contacts
    >>> chart = rp.plot.paths(contacts.restless.paths("p17", max_wait="5m", directed=False))
    """
    _require_altair()
    from ._timeline import draw_paths

    return draw_paths(result, arrival_time, max_paths)


def reach(
    result: Any, *, color: str | None = None, order: Literal["reach", "id"] | Iterable[Any] = "reach"
) -> alt.LayerChart:
    """Draw who reaches whom as a matrix. Past about 150 by 150 cells, neighbours are merged into blocks.

    Parameters
    ----------
    result
        A result of `reach` or `origins`. A blank cell is unreachable, and a red one undecided.
    color
        A column of numbers or times, such as "hops"; blocks show its mean. By default cells show the arrival
        (or departure), and blocks the share of their pairs that are reachable.
    order
        "reach" puts those who reach most, and are reached most, first. "id" sorts by id.
        A sequence of ids gives the order itself; ids that it leaves out come last.

    Examples
    --------
    >>> contacts, people = rp.generate.ward()
    >>> everyone = contacts.restless.reach(max_wait="5m", directed=False)
    >>> chart = rp.plot.reach(everyone, color="hops", order=people["id"])
    """
    _require_altair()
    from ._matrix import draw_reach

    return draw_reach(result, color, order)


class _MissingExtraError(RestlessError, ImportError):
    pass


def _require_altair() -> None:
    if find_spec("altair") is None:
        raise _MissingExtraError(
            "rp.plot needs Altair: install restless-polars with its `plot` extra, or run `pip install altair`"
        )
