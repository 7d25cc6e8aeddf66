"""Small random temporal graphs. Each function takes a `random.Random` and the usual longest wait."""

from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple


class Shape(NamedTuple):
    """Edges (src, dst, time) among range(size). The hard questions are those from vertex 0 to the `exits`."""

    edges: list
    size: int
    exits: list


def uniform(rng, wait):
    """So few vertices and times that ties, repeated rows, self loops, cycles and waits on a bound are the norm."""
    size, span = rng.randint(2, 7), rng.randint(1, 3 * wait + 5)
    count = rng.randint(1, 2 * size + 2)
    ends = rng.choices(range(size), k=2 * count)
    edges = list(zip(ends[:count], ends[count:], rng.choices(range(span), k=count), strict=True))
    return Shape(edges + rng.choices(edges, k=rng.randint(0, 2)), size, [size - 1])


def wander(rng, wait):
    """A few walks laid over each other, with waits up to one too long: long chains that often cross themselves."""
    size, edges = rng.randint(3, 8), []
    for _ in range(rng.randint(1, 3)):
        vertex, time = rng.choice((0, 0, rng.randrange(size))), rng.randint(0, 3)
        for following in rng.choices(range(size), k=rng.randint(2, 7)):
            edges.append((vertex, following, time))
            vertex, time = following, time + rng.choice((0, 1, wait, wait, rng.randint(0, wait + 1)))
    return Shape(edges, size, [size - 1])


def loops(rng, wait):
    """Slow walks among a few vertices, with side exits that a path reaches only if it has a vertex to spare."""
    inside, edges = range(1, rng.randint(3, 6)), []
    exits = [inside.stop, inside.stop + 1]
    for _ in range(rng.randint(1, 3)):
        vertex, time = 0, rng.randint(0, 1)
        for step in range(rng.randint(3, 5)):
            following = rng.choice([other for other in inside if other != vertex])
            edges.append((vertex, following, time))
            vertex, time = following, time + rng.choice((wait, wait, wait, rng.randint(0, wait)))
            if step >= 2 and rng.random() < 0.7:
                edges.append((vertex, rng.choice(exits), time))
    return Shape(edges, inside.stop + 2, exits)


def rooms(rng, wait):
    """Small groups in contact for a long time, one after another.

    A walk can bounce about a room until any door opens. A path can wait only once at each member, and the doors open
    at about the time when it runs out of them.
    """
    sizes = rng.choice(([3], [4], [5], [6], [7], [3, 3], [3, 4], [4, 4], [5, 4], [3, 3, 3]))
    size = 1 + sum(sizes) + rng.randint(1, 3)
    exits = list(range(1 + sum(sizes), size))
    density = rng.choice((0.25, 0.4, 0.7))
    edges, doors, first, opens = [], [(0, 0), (0, rng.randint(0, 2))], 1, 0
    for members in sizes:
        room = list(range(first, first + members))
        if first > 1 and rng.random() < 0.5:
            room.append(rng.randrange(1, first))  # someone who was in an earlier room can serve in only one
        edges += [(vertex, rng.choice(room), time) for vertex, time in doors]
        closes = opens + len(room) * wait
        contacts = product(permutations(room, 2), range(opens, closes + 2))
        edges += [(*pair, time) for pair, time in contacts if rng.random() < density]
        doors = [(rng.choice(room), max(opens, closes + rng.randint(-2 * wait, 2))) for _ in range(rng.randint(2, 5))]
        first, opens = first + members, min(time for _, time in doors)
    edges += [(vertex, rng.choice(exits), time) for vertex, time in doors]
    return Shape(edges, size, exits)


def hamiltonian_reduction(links, members, wait):
    """Edges by which 0 reaches `members + 1` just if the graph on 1..members has a Hamiltonian path.

    The way out opens so late that a path must wait in full at every member.
    """
    inside = range(1, members + 1)
    edges = [(0, vertex, 0) for vertex in inside] + [(vertex, members + 1, members * wait) for vertex in inside]
    edges += [(*ends, step * wait) for link in links for ends in (link, link[::-1]) for step in range(1, members)]
    return Shape(edges, members + 2, [members + 1])


def hamiltonian(rng, wait):
    """The reduction, for a graph about as sparse as one with a Hamiltonian path can be."""
    members = rng.randint(4, 11)
    pairs = list(combinations(range(1, members + 1), 2))
    if rng.random() < 0.3:  # bipartite, where sides that differ by two or more leave no such path
        side = members // 2 - rng.randint(0, 1)
        pairs = [(low, high) for low, high in pairs if low <= side < high]
    links = rng.sample(pairs, min(len(pairs), rng.randint(members, 3 * members // 2 + 1)))
    return hamiltonian_reduction(links, members, wait)


def layers(rng, wait):
    """Layers in time that draw on one small pool of vertices, so that an early choice closes a late one."""
    pool = range(1, rng.randint(5, 10))
    stages = [[0], *(rng.sample(pool, rng.randint(1, 3)) for _ in range(rng.randint(len(pool) - 2, len(pool) + 1)))]
    exits = [pool.stop, pool.stop + 1]
    edges = []
    for step, (before, after) in enumerate(pairwise([*stages, exits])):
        edges += [(src, dst, step * wait) for src, dst in product(before, after) if rng.random() < 0.85]
        if step and rng.random() < 0.2:
            edges.append((rng.choice(before), rng.choice(exits), step * wait))
    return Shape(edges or [(0, 1, 0)], pool.stop + 2, exits)


def gateways(rng, wait):
    """Bursts of contact, far apart, that draw on a few go-betweens. Each has an exit, and a go-between serves one."""
    pool, edges = range(1, rng.randint(4, 8)), []
    exits = list(range(pool.stop, pool.stop + rng.randint(2, 4)))
    for number, way_out in enumerate(exits):
        start = number * rng.randint(wait, 3 * wait + 1)
        edges += [(0, vertex, start + rng.randint(0, 1)) for vertex in rng.sample(pool, 2)]
        edges += [(*rng.sample(pool, 2), start + rng.randint(0, 2 * wait)) for _ in range(rng.randint(2, 6))]
        edges += [(vertex, way_out, start + rng.randint(0, 2 * wait + 1)) for vertex in rng.sample(pool, 3)]
    return Shape(edges, exits[-1] + 1, exits)


def corridor(rng, wait):
    """Up to 150 vertices in a long row of small rooms, so that a set of them spans several machine words.

    A few regulars turn up again and again, and each can serve a path in only one room.
    """
    regulars, edges, exits = [1, 2, 3], [], []
    door, time, size = 0, 0, 4
    for _ in range(rng.randint(18, 30)):
        room = list(range(size, size + rng.randint(2, 4)))
        way_out, size = room[-1] + 1, room[-1] + 2
        edges.append((door, room[0], time))
        stay = rng.randint(1, len(room))
        edges += [(room[step - 1], room[step], time + step * wait) for step in range(1, stay)]  # one sure way through
        door, opens, time = room[stay - 1], time, time + stay * wait
        if rng.random() < 0.4:
            room.append(rng.choice(regulars))
        contacts = product(permutations(room, 2), range(opens, opens + (len(room) + 1) * wait))
        edges += [(*pair, moment) for pair, moment in contacts if rng.random() < 0.35]
        edges.append((rng.choice(room), way_out, opens + len(room) * wait + rng.randint(-1, 1)))
        exits.append(way_out)
    return Shape(edges, size, exits)


def shifts(rng, n_people, length, wait, crowd, planted=False):
    """Edges between a few people at each instant, who stay for a while: a path must spend them with care to last.

    Vertex 0 meets the first room. If `planted`, a path leads through 1, 2, 3 and so on, with the longest wait at each.
    """
    room, edges = rng.sample(range(1, n_people + 1), crowd), set()
    edges.update((0, person, 0) for person in room)
    for time in range(1, length):
        room[rng.randrange(crowd)] = rng.randint(1, n_people)
        edges.update((one, other, time) for one in room for other in room if one != other)
    edges.update((person, person + 1, person * wait) for person in range(min(n_people, length // wait) * planted))
    return sorted(edges)


EASY = (uniform, wander, loops)
HARD = (rooms, hamiltonian, layers)
