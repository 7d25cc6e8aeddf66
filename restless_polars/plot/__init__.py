"""Altair charts of results, each named after the verb whose result it draws. They need the `plot` extra.

A result may be a Polars, pandas or Arrow table, or a DuckDB relation. Large results are summarised before they go
into a chart, and its subtitle says how.

Every chart takes its colours from the user's own data in the same way: `vertices` is a table with a row per `vertex`,
and `color` names one of its columns. Numbers and times get a ramp, other values a colour each, and missing ones grey.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

from restless_polars._errors import RestlessError

if TYPE_CHECKING:
    import altair as alt

__all__ = ["isolate", "paths", "reach", "spread", "tree"]


def spread(
    result: Any | Mapping[str, Any],
    *,
    y: Literal["reached", "share"] = "reached",
    vertices: Any = None,
    color: str | None = None,
) -> alt.LayerChart:
    """Draw reach over time, by source or by scenario.

    Parameters
    ----------
    result
        A result of `spread`, for a line per source; past ten sources, their mean over a sample of them.
        Or a dict from names to results, for the mean of each.
    y
        The column to draw.
    vertices, color
        A table with a row per `vertex`, and the name of its column that colours the sources.
        Means are then taken for each category, or each quartile of a number.

    Examples
    --------
    >>> graph = rp.Graph(rp.generate.ward().contacts, directed=False)
    >>> chart = rp.plot.spread({mode: graph.spread("p01", max_wait="5m", mode=mode) for mode in ("path", "walk")})
    >>> chart.save("spread.html")
    """
    _require_altair()
    from ._spread import draw_spread

    return draw_spread(result, y, vertices, color)


def isolate(
    result: Any | Mapping[str, Any], *, unblocked: float | None = None, vertices: Any = None, color: str | None = None
) -> alt.LayerChart:
    """Draw the reach that is left as more vertices are blocked, and name them below the axis.

    Parameters
    ----------
    result
        A result of `isolate`, or a dict from names, such as strategies, to results.
    unblocked
        The mean reach with nothing blocked, for the lines to start from.
    vertices, color
        A table with a row per `vertex`, and the name of its column that colours the blocked vertices.

    Examples
    --------
    >>> graph = rp.Graph(rp.generate.ward().contacts, directed=False)
    >>> chart = rp.plot.isolate(graph.isolate("p01", budget=4, max_wait="5m"))
    """
    _require_altair()
    from ._isolate import draw_isolate

    return draw_isolate(result, unblocked, vertices, color)


def paths(
    result: Any,
    *,
    arrival_time: str | None = "arrival_time",
    max_paths: int = 40,
    vertices: Any = None,
    color: str | None = None,
    max_height: int = 1400,
) -> alt.LayerChart:
    """Draw paths on a timeline, each from a square down to a ring, with a bar for each wait.

    Paths share their lanes as long as they are the same. Long spells in which no path is under way are cut out.
    A static graph's paths are drawn hop by hop.

    Parameters
    ----------
    result
        A result of `paths`, `chains` or `cycles`.
    arrival_time
        The column with the time at which a trip ends. A result may lack the default one.
    max_paths
        Draw only this many, the first in `result`.
    vertices, color
        A table with a row per `vertex`, and the name of its column that colours the vertices and their waits.
    max_height
        The most pixels for all lanes. If that is too few to name every vertex, the chief ones are named.

    Examples
    --------
    >>> contacts = rp.generate.ward().contacts
    >>> chart = rp.plot.paths(contacts.restless.paths("p17", max_wait="5m", directed=False))
    """
    _require_altair()
    from ._timeline import draw_paths

    return draw_paths(result, arrival_time, max_paths, vertices, color, max_height)


def tree(
    result: Any,
    *,
    source: Any = None,
    run: int | Iterable[int] | None = None,
    targets: Any = None,
    vertices: Any = None,
    color: str | None = None,
    max_height: int = 1400,
) -> alt.LayerChart:
    """Draw who passed it to whom, and when, with a lane for each vertex and no lines that cross.

    A vertex's bar runs from its arrival to the last time that it passes something on. A static graph's tree is drawn
    hop by hop.

    Parameters
    ----------
    result
        A result of `tree` or `simulate`.
    source, run
        The trees to draw, one below the other: each is one value or a list. By default, the first tree in `result`,
        and as many more as fit in 80 lanes.
    targets
        Vertices to ring.
    vertices, color
        A table with a row per `vertex`, and the name of its column that colours the vertices and their bars.
    max_height
        The most pixels for all lanes. If that is too few to name every vertex, the chief ones are named.

    Examples
    --------
    >>> cases = pl.DataFrame(
    ...     {"source": "a", "vertex": ["b", "c"], "parent": ["a", "b"], "arrival": [1, 3], "hops": [1, 2]}
    ... )
    >>> people = pl.DataFrame({"vertex": ["a", "b", "c"], "role": ["patient", "nurse", "patient"]})
    >>> chart = rp.plot.tree(cases, targets="c", vertices=people, color="role")
    """
    _require_altair()
    from ._tree import draw_tree

    return draw_tree(result, source, run, targets, vertices, color, max_height)


def reach(
    result: Any,
    *,
    color: str | None = None,
    order: Literal["reach", "id"] | Iterable[Any] = "reach",
    vertices: Any = None,
    cells: str | None = None,
) -> alt.LayerChart:
    """Draw who reaches whom as a matrix. Past about 150 by 150 cells, neighbours are merged into blocks.

    Parameters
    ----------
    result
        A result of `reach` or `origins`. A blank cell is unreachable, and a red one undecided.
    vertices, color
        A table with a row per `vertex`, and the name of its column that colours a strip along each side.
        Without `vertices`, `color` means the same as `cells`.
    cells
        A column of `result` with numbers or times, such as "hops"; blocks show its mean. By default cells show the
        arrival (or departure), and blocks the share of their pairs that are reachable.
    order
        "reach" puts those who reach most, and are reached most, first; with `vertices`, within each value of `color`.
        "id" sorts by id. A sequence of ids gives the order itself; ids that it leaves out come last.

    Examples
    --------
    >>> contacts, people = rp.generate.ward()
    >>> everyone = contacts.restless.reach(max_wait="5m", directed=False)
    >>> chart = rp.plot.reach(everyone, color="hops", order=people["id"])
    """
    _require_altair()
    from ._matrix import draw_reach

    return draw_reach(result, order, cells, vertices, color)


class _MissingExtraError(RestlessError, ImportError):
    pass


def _require_altair() -> None:
    if find_spec("altair") is None:
        raise _MissingExtraError(
            "rp.plot needs Altair: install restless-polars with its `plot` extra, or run `pip install altair`"
        )
