"""Block, again and again, the vertex that takes most from the reach."""

from __future__ import annotations

import numpy as np

from .witnesses import Cases, Numbers, Paths, mask_of


def choose(cases: Cases, budget: int) -> tuple[Numbers, Paths]:
    known, blocked, order = cases.first_paths, np.zeros(cases.n_vertices, np.bool_), []
    for _ in range(budget):
        live = known.avoiding(blocked)
        live = live.where(mask_of(np.unique(live.case, return_index=True)[1], len(live)))
        bounds = np.where(cases.is_candidate & ~blocked, np.bincount(live.vertex, minlength=len(blocked)), -1)
        best = (-1, 0)
        for vertex in np.argsort(-bounds, kind="stable")[:16]:
            if bounds[vertex] <= best[0]:
                break
            trial = blocked | mask_of(vertex, len(blocked))
            asked = mask_of(live.case, len(cases)) & ~mask_of(known.avoiding(trial).case, len(cases))
            paths, _ = cases.find_paths(asked, trial, in_a_hurry=True)
            known += paths
            best = max(best, (int(asked.sum()) - len(np.unique(paths.case)), -int(vertex)))
        order.append(-best[1])
        blocked[order[-1]] = True
    return np.array(order), known
