"""A script for the peers' Python: `library_runner.py LIBRARY GIVEN.npz ANSWER.npz`. It imports nothing of ours."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

NOT_INSTALLED = 3
NEVER = 2**63 - 1

# The timed query from one source, and what turns its result into (vertex, arrival) pairs.
Prepared = tuple[Callable[[int], Any], Callable[[Any], list[tuple[int, int]]]]


class Stopwatch:
    seconds = 0.0

    def time(self, call: Callable[..., Any], *arguments: Any) -> Any:
        start = time.process_time()
        result = call(*arguments)
        self.seconds += time.process_time() - start
        return result


def reticula(given: Any, _folder: Path, build: Stopwatch) -> Prepared:
    """Reticula's wait binds the source too, so each source gets a root that reaches it before each departure.

    Self loops keep the root alive in between, which is quicker in Reticula than edges with a delay.
    """
    import numpy as np
    import reticula as ret  # type: ignore[import-not-found]

    arcs, wait = given["arcs"], int(given["wait"])
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    n_vertices = int(given["arcs"][:, :2].max()) + 1
    events, starts = list(map(tuple, arcs.tolist())), {}
    for source in given["sources"].tolist():
        root, times = n_vertices + source, (np.unique(arcs[arcs[:, 0] == source, 2]) - 1).tolist() or [0]
        events += [(root, source, t) for t in times] + [(root, root, t) for t in range(times[0] - 1, times[-1], wait)]
        starts[source] = root, times[0] - 2
    network = build.time(ret.directed_temporal_network[ret.int64, ret.int64], events)
    rule = ret.temporal_adjacency.limited_waiting_time[network.edge_type()](wait)
    return (
        lambda source: ret.out_cluster(network, rule, *starts[source]),
        lambda cluster: [(v, next(iter(spans))[0]) for v, spans in cluster.interval_sets().items() if v < n_vertices],
    )


def tglib(given: Any, folder: Path, build: Stopwatch) -> Prepared:
    """TGLib reads only text, and its edges take one unit of time, which makes times strictly increasing."""
    import numpy as np
    import pytglib  # type: ignore[import-not-found]

    np.savetxt(folder / "arcs.tg", given["arcs"], fmt="%d")
    stream = build.time(pytglib.load_ordered_edge_list, str(folder / "arcs.tg"))
    number, vertices, span = dict(stream.getNodeMap()), list(stream.getReverseNodeMap()), stream.getTimeInterval()
    return (
        lambda source: pytglib.earliest_arrival_times(stream, number[source], span),
        lambda times: [(v, t - 1) for v, t in zip(vertices, times, strict=True) if t != NEVER],
    )


def main(library: str, given_file: str, answer_file: str) -> None:
    import numpy as np

    given, build, queries, rows = np.load(given_file), Stopwatch(), Stopwatch(), []
    query, arrivals = {"reticula": reticula, "tglib": tglib}[library](given, Path(given_file).parent, build)
    for source in given["sources"].tolist():
        rows += [(source, v, t) for v, t in arrivals(queries.time(query, source)) if v != source]
    np.savez(answer_file, rows=np.array(rows, dtype=np.int64).reshape(-1, 3), seconds=[build.seconds, queries.seconds])


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except ModuleNotFoundError:
        sys.exit(NOT_INSTALLED)
