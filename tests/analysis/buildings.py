"""Graphs in which a few quiet vertices, the doors, are together the only way out of a busy group."""

import random
from dataclasses import dataclass
from itertools import product

import polars as pl

MAX_WAIT = 3


@dataclass(frozen=True)
class Building:
    edges: pl.DataFrame
    sources: list
    doors: set


def building(*, width, depth, n_doors=2, n_outside, outside="room", n_sources=1, degree=6, keys=3, decoys=0, seed=0):
    """The group is `depth` rooms of `width` people in a row, with the sources before the first and doors in the last.

    Each person meets `degree` of the room before, several times, and each door meets `keys` of the last room once.
    Ids are shuffled, so that no tie falls to a door. A decoy leads from the group to the outside, too early to be used.
    """
    rng = random.Random(seed)
    n_vertices = n_sources + width * depth + n_doors + n_outside
    ids = iter(rng.sample(range(n_vertices), n_vertices))
    sources, *rooms, doors, others = (
        [next(ids) for _ in range(count)] for count in (n_sources, *[width] * depth, n_doors, n_outside)
    )
    edges = [(source, person, 10 + again) for source, person, again in product(sources, rooms[0], range(2))]
    for number, room in enumerate(rooms):
        time = 10 + 2 * number
        for person in room:
            edges += [(other, person, time + 1) for other in rng.sample(room, min(degree, width))]
            if number:
                met = rng.sample(rooms[number - 1], min(degree, width))
                edges += [(other, person, time + again) for other, again in product(met, range(2))]
    time = 10 + 2 * depth
    edges += [(person, door, time) for door in doors for person in rng.sample(rooms[-1], min(keys, width))]
    edges += OUTSIDES[outside](rng, doors, others, time + 1)
    edges += [(rng.choice(rooms[-1]), rng.choice(others), 0) for _ in range(decoys)]
    frame = pl.DataFrame(edges, schema=["src", "dst", "time"], orient="row")
    return Building(frame, sources, set(doors))


def room(rng, doors, people, time):
    """The doors open on a hall, from where everyone else is met."""
    hall, rest = people[: len(doors) + 3], people[len(doors) + 3 :]
    edges = [(door, person, time) for door, person in product(doors, hall)]
    return edges + [(other, person, time + 1) for person in rest for other in rng.sample(hall, len(doors) + 2)]


def star(rng, doors, people, time):
    return [(door, person, time) for door, person in product(doors, people)]


def corridor(rng, doors, people, time):
    """Its first vertex cuts off all the rest, and so is nearly as good as the doors."""
    edges = [(door, people[0], time) for door in doors]
    return edges + [(people[place], people[place + 1], time + place) for place in range(len(people) - 1)]


def tree(rng, doors, people, time):
    """Its three roots are each far better than a door, alone."""
    edges = [(door, root, time) for door, root in product(doors, people[:3])]
    return edges + [(people[place // 3 - 1], people[place], time + 1) for place in range(3, len(people))]


OUTSIDES = {shape.__name__: shape for shape in (room, star, corridor, tree)}
