"""The six verbs as methods, written once for `Graph` and for the DataFrame and LazyFrame namespaces."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeVar, Unpack

from .keywords import ArrivalsOptions, ForwardOptions, Ids, IsolateOptions, OriginsOptions, PathsOptions, ReachOptions

Result = TypeVar("Result")


class Verbs(ABC, Generic[Result]):
    """Decorate a subclass with `documented`, which adds the options to each signature and docstring."""

    @abstractmethod
    def _ask(self, verb: str, options: Mapping[str, Any]) -> Result: ...

    def reach(self, sources: Ids = None, **options: Unpack[ReachOptions]) -> Result:
        """Find the vertices that each source reaches by a restless path, which repeats no vertex.

        Returns
        -------
        source, vertex, arrival, hops
            One row per source and vertex that it reaches, never itself, with the earliest arrival. `hops` is the
            length of one path that arrives then, not always the shortest. A pair without a row is unreachable.

        Examples
        --------
        A wait of exactly 2 at "b" is allowed. A wait of 6 at "c" is not.

        >>> edges = pl.DataFrame({"src": ["a", "b", "c"], "dst": ["b", "c", "d"], "time": [1, 3, 9]})
        >>> edges.restless.reach("a", max_wait=2).rows()
        [('a', 'b', 1, 1), ('a', 'c', 3, 2)]
        """
        return self._ask("reach", {"sources": sources, **options})

    def arrivals(self, sources: Ids = None, **options: Unpack[ArrivalsOptions]) -> Result:
        """List each exact length and time at which a restless path arrives.

        Returns
        -------
        source, vertex, hops, arrival
            One row per length and time. There can be very many; `first=True` keeps one per length.

        Examples
        --------
        >>> edges = pl.DataFrame({"src": ["a", "b", "a", "a"], "dst": ["b", "c", "c", "c"], "time": [1, 2, 5, 8]})
        >>> edges.restless.arrivals("a", targets="c", max_wait=2, max_hops=2).rows()
        [('a', 'c', 1, 5), ('a', 'c', 1, 8), ('a', 'c', 2, 2)]
        """
        return self._ask("arrivals", {"sources": sources, **options})

    def paths(self, sources: Ids = None, **options: Unpack[PathsOptions]) -> Result:
        """List the edges of the path behind each row of `reach`.

        Returns
        -------
        source, vertex, hop, src, dst, time
            One row per edge, with `hop` counting from 1 and the ends in travel order. The other columns of the
            edge's row follow, with the suffix `_edge` where a name is taken.

        Examples
        --------
        >>> payments = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 2], "amount": [90, 85]})
        >>> payments.restless.paths("a", targets="c", max_wait=2).select("hop", "src", "dst", "amount").rows()
        [(1, 'a', 'b', 90), (2, 'b', 'c', 85)]
        """
        return self._ask("paths", {"sources": sources, **options})

    def origins(self, targets: Ids = None, **options: Unpack[OriginsOptions]) -> Result:
        """Find the vertices with a restless path to each target: `reach` in reverse.

        Returns
        -------
        target, vertex, departure, hops
            One row per target and vertex with a path to it, at its latest departure. `sources` restricts the rows.

        Examples
        --------
        >>> edges = pl.DataFrame({"src": ["a", "a", "b"], "dst": ["b", "b", "c"], "time": [1, 2, 3]})
        >>> edges.restless.origins("c", max_wait=2).rows()
        [('c', 'a', 2, 2), ('c', 'b', 3, 1)]
        """
        return self._ask("origins", {"targets": targets, **options})

    def spread(self, sources: Ids = None, **options: Unpack[ForwardOptions]) -> Result:
        """Count the vertices that each source has reached as time goes on.

        Returns
        -------
        source, time, reached, share
            One row per source and time at which its reach grows. `share` is of the other vertices that are not
            blocked.

        Examples
        --------
        >>> edges = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]})
        >>> edges.restless.spread("a", max_wait=2).rows()
        [('a', 1, 1, 0.5), ('a', 3, 2, 1.0)]
        """
        return self._ask("spread", {"sources": sources, **options})

    def isolate(self, sources: Ids = None, **options: Unpack[IsolateOptions]) -> Result:
        """Choose the vertices to block so that the sources reach least.

        Returns
        -------
        rank, vertex, reached
            One row per vertex to block, best first, and never a listed source. `reached` is the mean reach per
            source once that vertex and those above it are blocked.

        Examples
        --------
        >>> edges = pl.DataFrame({"src": ["a", "a", "b", "b"], "dst": ["b", "e", "c", "d"], "time": [1, 1, 2, 2]})
        >>> edges.restless.isolate("a", budget=1, max_wait=2).rows()
        [(1, 'b', 1.0)]
        """
        return self._ask("isolate", {"sources": sources, **options})
