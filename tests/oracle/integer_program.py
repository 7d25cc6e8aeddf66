"""Earliest paths by a general solver, for graphs that are too large for brute force."""

from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def earliest_arrival(edges, source, target, max_wait):
    """Or None. One 0-1 variable for each `(src, dst, time)`; a circle beside the path does no harm."""
    src, dst, time = np.array([edge for edge in set(edges) if edge[0] != target and edge[1] != source]).T
    vertices = np.unique([src, dst])[:, None]
    waits = time[:, None] - time[None, :]
    leave_together = (src[:, None] == src[None, :]) & (waits == 0)
    follows = (src[:, None] == dst[None, :]) & (waits >= 0) & (waits <= max_wait)
    enters, leaves = (dst == vertices).astype(int), (src == vertices).astype(int)
    constraints = [
        LinearConstraint(np.vstack([enters, leaves]), 0, 1),
        LinearConstraint((leaves - enters)[~np.isin(vertices[:, 0], [source, target])], 0, 0),
        LinearConstraint((leave_together.astype(int) - follows)[src != source], -inf, 0),
        LinearConstraint((dst == target).astype(int), 1, 1),
    ]
    found = milp(time * (dst == target), constraints=constraints, integrality=np.ones(len(time)), bounds=Bounds(0, 1))
    assert found.status in (0, 2), found.message  # optimal, or infeasible
    return None if found.status else round(found.fun)
