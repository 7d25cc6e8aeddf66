"""Synthetic temporal graphs: random ones for experiments, and a hospital's contacts and stays for examples."""

import math
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from restless_polars._errors import InputError

__all__ = ["RandomGraph", "Ward", "power_law", "regular", "stays", "ward"]

_INT32_MAX = 2**31 - 1
_MAX_EDGES = 2**32 - 2  # the rows of one Polars frame
_MAX_TIME = 2**62


class RandomGraph(NamedTuple):
    """The tables of a random temporal graph."""

    edges: pl.DataFrame
    """`src, dst, time`, in random order."""
    vertices: pl.DataFrame
    """`vertex, max_wait`, for the `vertices` option."""
    planted: pl.DataFrame
    """`hop, src, dst, time` of the planted path; empty if none was asked for."""


class Ward(NamedTuple):
    """The tables of a synthetic hospital ward."""

    contacts: pl.DataFrame
    """`src, dst, time`, in time order. A pair is listed once a minute, so query it with `directed=False`."""
    people: pl.DataFrame
    """`id, role`, where the role is "patient", "nurse" or "doctor"."""


def regular(
    n_vertices: int, degree: int, *, time_steps: int = 100, max_wait: int = 10, planted_hops: int = 0, seed: int = 0
) -> RandomGraph:
    """Draw a graph in which every vertex has the same degree, by the configuration model.

    Self loops and repeated edges are kept, so that degrees are exact. They never change an answer.

    Parameters
    ----------
    n_vertices
        The vertices are 0 to `n_vertices - 1`.
    degree
        Edge ends at each vertex, in and out together. There are `n_vertices * degree / 2` edges.
    time_steps
        Each edge's time is uniform from 1 to this.
    max_wait
        Each vertex's own `max_wait` is uniform from 1 to this.
    planted_hops
        Make this many of the edges a restless path under those waits. Degrees stay as they are.
    seed
        Equal arguments give equal tables.

    Examples
    --------
    >>> edges, vertices, planted = rp.generate.regular(1000, 20, planted_hops=9)
    >>> edges.height, vertices.height, planted.height
    (10000, 1000, 9)
    """
    n_vertices, degree = _size(n_vertices, degree)
    return _configuration_model(np.full(n_vertices, degree), time_steps, max_wait, planted_hops, _random(seed))


def power_law(
    n_vertices: int,
    degree: int,
    *,
    alpha: float = -0.5,
    support: int = 100,
    time_steps: int = 100,
    max_wait: int = 10,
    planted_hops: int = 0,
    seed: int = 0,
) -> RandomGraph:
    """Draw a graph with a few hubs and many quiet vertices, by the configuration model.

    The vertices fall into classes whose sizes grow geometrically from 1, and the degree in a class is proportional
    to its size to the power `alpha`. Other parameters are those of `regular`.

    Parameters
    ----------
    degree
        The mean degree.
    alpha
        A negative exponent. The paper uses -0.5 and, for larger hubs, -1.
    support
        The number of classes.

    Examples
    --------
    >>> edges = rp.generate.power_law(10_000, 20, alpha=-1.0).edges
    >>> edges.height, pl.concat([edges["src"], edges["dst"]]).unique_counts().max()
    (100000, 2000)
    """
    n_vertices, degree = _size(n_vertices, degree)
    support = _whole("support", support, 2, _INT32_MAX)
    if support > n_vertices:
        raise InputError(f"{n_vertices} vertices cannot fill support={support} classes; lower `support`")
    if not isinstance(alpha, Real) or not -math.inf < float(alpha) < 0:
        raise InputError(f"`alpha` must be a negative number such as -0.5, not {alpha!r}")
    sizes = _geometric_sizes(n_vertices, support)
    degrees = _apportion(n_vertices * degree, np.repeat(sizes ** float(alpha), sizes))
    random = _random(seed)
    random.shuffle(degrees)
    return _configuration_model(degrees, time_steps, max_wait, planted_hops, random)


def ward(*, patients: int = 30, nurses: int = 8, doctors: int = 3, days: int = 2, seed: int = 0) -> Ward:
    """Simulate who meets whom on a hospital ward, minute by minute, from 08:00 to 18:00 each day.

    Staff move between bedsides and their desk, and patients sometimes sit in the lounge. People in one place are
    in contact. A long talk keeps a walk alive by going back and forth, so walks reach more people than paths do.

    Parameters
    ----------
    patients, nurses, doctors
        How many there are of each. Their ids are "p01", "n01", "d01" and so on.
    days
        Days to simulate, from 3 March 2025.
    seed
        Equal arguments give equal tables.

    Examples
    --------
    >>> contacts, people = rp.generate.ward()
    >>> contacts.columns, people.row(16)
    (['src', 'dst', 'time'], ('p17', 'patient'))
    """
    counts = {
        "patient": _whole("patients", patients, 1, 200),
        "nurse": _whole("nurses", nurses, 0, 50),
        "doctor": _whole("doctors", doctors, 0, 50),
    }
    days = _whole("days", days, 1, 366)
    people = pl.concat(
        pl.select(id=role[0] + pl.int_range(1, count + 1).cast(pl.String).str.zfill(2), role=pl.lit(role))
        for role, count in counts.items()
    )
    places = _whereabouts(people.height, counts["patient"], days, _random(seed))
    day, minute, person = np.nonzero(places != _AWAY)
    present = pl.DataFrame({"src": people["id"].gather(person), "place": places[day, minute, person]}).with_columns(
        time=pl.lit(datetime(2025, 3, 3, 8)) + pl.duration(days=pl.lit(day), minutes=pl.lit(minute))
    )
    pairs = present.join(present.rename({"src": "dst"}), on=["time", "place"]).filter(pl.col("src") < pl.col("dst"))
    return Ward(pairs.select("src", "dst", "time").sort("time", "src", "dst"), people)


# A place from 0 up is that patient's bedside.
_AWAY, _DESK, _LOUNGE = -1, -2, -3
_MINUTES_A_DAY = 600


def _whereabouts(n_people: int, n_patients: int, days: int, random: np.random.RandomState) -> NDArray[Any]:
    """Each person's place, by day, minute and person. The patients come first."""
    shape = (days, _MINUTES_A_DAY, n_people)
    person = np.arange(n_people)
    is_patient = person < n_patients
    chance = random.random_sample(shape)
    staff_goal = np.select([chance < 0.4, chance < 0.55], [random.randint(n_patients, size=shape), _DESK], _AWAY)
    goal = np.where(is_patient, np.where(chance < 0.02, _LOUNGE, person), staff_goal)
    moves = random.random_sample(shape) < np.where(is_patient, 1 / 15, 1 / 8)
    last_move = np.maximum.accumulate(moves * np.arange(_MINUTES_A_DAY)[:, None], axis=1)
    return np.take_along_axis(goal, last_move, axis=1)


def _configuration_model(
    degrees: NDArray[Any], time_steps: int, max_wait: int, planted_hops: int, random: np.random.RandomState
) -> RandomGraph:
    """Pair the edge ends at random. Arrays as long as the edges are made once, and the frame shares them."""
    time_steps = _whole("time_steps", time_steps, 1, _MAX_TIME)
    max_wait = _whole("max_wait", max_wait, 1, _MAX_TIME)
    planted_hops = _whole("planted_hops", planted_hops, 0, _INT32_MAX)
    time_type = np.int32 if max(time_steps, max_wait) < _INT32_MAX else np.int64
    n_edges = int(degrees.sum()) // 2
    waits = random.randint(1, max_wait + 1, degrees.size, dtype=time_type)
    times = random.randint(1, time_steps + 1, n_edges, dtype=time_type)

    path = _path_vertices(degrees, planted_hops, random)
    path_times = _path_times(waits[path[1:-1]], time_steps, random)[:planted_hops].astype(time_type)
    rows = _distinct(n_edges, planted_hops, random)
    times[rows] = path_times
    path_ends = np.concatenate([path[:-1], path[1:]])
    src, dst = np.split(_shuffled_ends(degrees, path_ends, np.concatenate([rows, rows + n_edges]), random), 2)

    planted = pl.DataFrame({"src": path[:-1], "dst": path[1:], "time": path_times}).with_row_index("hop", offset=1)
    edges = pl.DataFrame({"src": src, "dst": dst, "time": times})
    vertices = pl.DataFrame({"vertex": np.arange(degrees.size, dtype=np.int32), "max_wait": waits})
    return RandomGraph(edges, vertices, planted)


def _path_vertices(degrees: NDArray[Any], hops: int, random: np.random.RandomState) -> NDArray[np.int32]:
    if hops == 0:
        return np.empty(0, np.int32)
    passable = np.flatnonzero(degrees >= 2)
    if passable.size <= hops:
        raise InputError(
            f"planted_hops={hops} needs {hops + 1} vertices of degree 2 or more, and there are {passable.size}; "
            "lower it, or raise `n_vertices` or `degree`"
        )
    return passable[_distinct(passable.size, hops + 1, random)].astype(np.int32)


def _path_times(inner_waits: NDArray[Any], time_steps: int, random: np.random.RandomState) -> NDArray[np.int64]:
    """Times that keep every wait and fit the span. They differ if there is room, so the path suits `strict` too."""
    longest = (time_steps - 1) // max(inner_waits.size, 1)
    gaps = random.randint(min(1, longest), np.minimum(inner_waits, longest).astype(np.int64) + 1, dtype=np.int64)
    start = random.randint(1, time_steps - int(gaps.sum()) + 1, dtype=np.int64)
    return np.cumsum(np.concatenate([[start], gaps]))


def _shuffled_ends(
    degrees: NDArray[Any], fixed: NDArray[np.int32], positions: NDArray[np.int64], random: np.random.RandomState
) -> NDArray[np.int32]:
    """Each vertex as often as its degree, in random order but for the `fixed` ones, which stand at `positions`."""
    counts = np.append(degrees, fixed.size)  # the last count is room for the fixed ends
    np.subtract.at(counts, fixed, 1)
    ends = np.repeat(np.arange(counts.size, dtype=np.int32), counts)
    room = np.arange(ends.size - fixed.size, ends.size)
    random.shuffle(ends[: ends.size - fixed.size])
    ends[np.setdiff1d(room, positions)] = ends[np.setdiff1d(positions, room)]
    ends[positions] = fixed
    return ends


def _distinct(limit: int, count: int, random: np.random.RandomState) -> NDArray[np.int64]:
    """Distinct numbers below `limit` in random order, without listing them all."""
    numbers: NDArray[np.int64] = np.sort(random.randint(limit - count + 1, size=count, dtype=np.int64)) + np.arange(
        count
    )
    random.shuffle(numbers)
    return numbers


def _geometric_sizes(total: int, count: int) -> NDArray[np.int64]:
    """Sizes near 1, r, r^2, ... for the ratio r that makes them sum to `total`."""
    low, high = 1.0, total ** (1 / (count - 1))
    for _ in range(100):
        ratio = (low + high) / 2
        sizes = ratio ** np.arange(count)
        low, high = (ratio, high) if sizes.sum() < total else (low, ratio)
    return _apportion(total, sizes)


def _apportion(total: int, weights: NDArray[Any]) -> NDArray[np.int64]:
    """Whole shares of `total`. Rounding the running sum keeps their sum exact."""
    running = np.cumsum(weights)
    return np.asarray(np.diff(np.rint(running * (total / running[-1])), prepend=0), np.int64)


def stays(n_stays: int = 600, *, patients: int = 400, wards: int = 6, days: int = 90, seed: int = 0) -> pl.DataFrame:
    """Draw a hospital's stays, which last about five days, as `vertex, place, time, end_time` for `rp.overlaps`.

    Parameters
    ----------
    n_stays
        How many. Each patient has one before any has a second, and no two of a patient's overlap.
    patients, wards
        They are numbered from 1.
    days
        The first day is 1 January 2025. A stay is cut short by the last, or by the patient's next.
    seed
        Equal arguments give equal tables.

    Examples
    --------
    >>> stays = rp.generate.stays()
    >>> stays.height, stays["vertex"].n_unique(), stays.dtypes
    (600, 400, [Int64, Int64, Date, Date])
    """
    patients, wards = _whole("patients", patients, 1, _INT32_MAX), _whole("wards", wards, 1, _INT32_MAX)
    days = _whole("days", days, 1, 10**6)
    n_stays, rng = _whole("n_stays", n_stays, 0, min(patients * days, _MAX_EDGES)), _random(seed)
    # A patient's stays begin in different stretches of the days, counted round from a day of their own.
    turn, patient = np.divmod(np.arange(n_stays), patients)
    stretch = days // max(math.ceil(n_stays / patients), 1)
    begins = (rng.randint(days, size=patients)[patient] + turn * stretch + rng.randint(stretch, size=n_stays)) % days
    drawn = {"vertex": patient + 1, "place": rng.randint(wards, size=n_stays) + 1, "time": begins}
    table = (
        pl.DataFrame(drawn | {"end_time": begins + rng.geometric(1 / 5, n_stays) - 1})
        .cast(pl.Int64)
        .sort("time", "vertex")
    )
    last_day = pl.col("time").shift(-1).over("vertex").fill_null(days) - 1
    table = table.with_columns(end_time=pl.min_horizontal("end_time", last_day))
    return table.with_columns((pl.col("time", "end_time") + (date(2025, 1, 1) - date(1970, 1, 1)).days).cast(pl.Date))


def _random(seed: int) -> np.random.RandomState:
    # Unlike Generator's, RandomState's streams are promised not to change between NumPy releases.
    return np.random.RandomState(np.random.PCG64(_whole("seed", seed, 0, 2**64 - 1)))


def _size(n_vertices: int, degree: int) -> tuple[int, int]:
    n_vertices = _whole("n_vertices", n_vertices, 1, _INT32_MAX)
    degree = _whole("degree", degree, 1, _INT32_MAX)
    n_edges, odd = divmod(n_vertices * degree, 2)
    if odd:
        raise InputError(f"an edge has two ends, so n_vertices * degree must be even, not {n_vertices} * {degree}")
    if n_edges > _MAX_EDGES:
        raise InputError(f"that is {n_edges:,} edges and a frame holds {_MAX_EDGES:,}; lower `n_vertices` or `degree`")
    return n_vertices, degree


def _whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"`{name}` must be an integer from {least} to {most:,}, not {value!r}")
    return int(value)
