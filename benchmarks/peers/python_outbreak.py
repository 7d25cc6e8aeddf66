"""Outbreaks as one would write them by hand: a plain loop over the contacts in time order."""

from __future__ import annotations

import random


def outbreak_sizes(
    contacts: list[tuple[int, int, int]], source: int, *, max_wait: int, probability: float, runs: int
) -> list[int]:
    """Contacts work both ways. One pass cannot chain those of one instant, so this is `strict=True`."""
    chance, sizes = random.Random(0).random, []
    for _ in range(runs):
        infected = {source: -1}
        for one, other, time in contacts:
            if one in infected:
                if other in infected:
                    continue
                carrier, exposed = one, other
            elif other in infected:
                carrier, exposed = other, one
            else:
                continue
            if (carrier == source or 0 < time - infected[carrier] <= max_wait) and chance() < probability:
                infected[exposed] = time
        sizes.append(len(infected) - 1)
    return sizes
