"""Random cases: graphs from `shapes`, under a random mix of all the options that make sense together.

A case may hold many instances, as disjoint components of one table. They share the options that are single values,
and each has its own sources, windows, waits, colours, targets and blocked vertices.
"""

from collections import defaultdict
from dataclasses import replace
from math import inf

from oracle.brute_force import walk_outcomes
from oracle.case import START_TIMES, Case, Run
from oracle.expected import COSTS
from oracle.rule import Detail
from oracle.shapes import EASY
from oracle.spelling import AMOUNTS, CLOCKS, IDS

VERBS = ("reach", "arrivals", "paths", "origins", "spread")
LISTINGS = ("chains", "cycles", "between")
TREES = ("tree", "simulate")

CHANCES = {
    "undirected": 0.35,
    "durations": 0.25,
    "static": 0.06,
    "no_max_wait": 0.08,
    "min_wait": 0.2,
    "strict": 0.2,
    "own_max_wait": 0.3,
    "own_min_wait": 0.15,
    "min_hops": 0.25,
    "max_hops": 0.45,
    "since": 0.12,
    "until": 0.12,
    "all_sources": 0.2,
    "source_windows": 0.2,
    "blocked": 0.15,
    "targets": 0.25,
    "motif": 0.15,
    "fewest_hops": 0.15,
    "least_waiting": 0.18,
    "fastest": 0.18,
    "merge_sources": 0.15,
    "paths": 0.6,
    "first": 0.5,
    "walk": 0.12,
    "tenths": 0.08,
    "ratios": 0.3,
    "amounts": 0.05,
    "same": 0.15,
    "edge_id": 0.15,
    "terminal": 0.12,
    "max_duration": 0.2,
    "starts": 0.2,
    "top": 0.55,
    "windows": 0.2,
    "lasting": 0.2,
    "trips": 0.2,
    "any": 0.1,
    "partly_directed": 0.12,
    "not_ended": 0.3,
    "other_columns": 0.2,
}
OBJECTIVES = {"fewest_hops", "any", *COSTS}
ABOUT_TIME = {"durations", "no_max_wait", "min_wait", "strict", "own_max_wait", "own_min_wait", "since", "until"}
RULED_OUT_BY_FEATURE = {
    "static": ABOUT_TIME | {"source_windows", "tenths", "max_duration", "windows", "lasting", "trips", *COSTS},
    "lasting": {"durations"},
    "partly_directed": {"undirected"},
    "walk": {"motif"},
    "motif": {"min_hops", "max_hops"},
    "all_sources": {"source_windows", "merge_sources"},
    "starts": {"all_sources", "source_windows", "targets", "merge_sources"},
    "fewest_hops": set(COSTS),
    "any": {"fewest_hops", *COSTS},
    "least_waiting": {"fastest"},
    "tenths": set(COSTS),  # rounding would make a sum of waits depend on the order of its terms
}
RULED_OUT_BY_VERB = {
    "reach": {"first", "top"},
    "paths": {"first", "paths", "top"},
    "origins": {"first", "merge_sources", "starts", "top"},
    "arrivals": OBJECTIVES | {"paths", "starts", "top"},
    "spread": OBJECTIVES | {"paths", "first", "starts", "top"},
    "chains": {"first", "paths", "merge_sources", "walk", "any"},
    "cycles": {"first", "paths", "merge_sources", "walk", "targets", "any"},
    "between": OBJECTIVES | {"paths", "first", "merge_sources", "starts", "top"},
    "sizes": OBJECTIVES | {"paths", "first", "starts", "top"},
}
RULED_OUT_BY_VERB["tree"] = RULED_OUT_BY_VERB["between"] | {"walk", "motif", "min_hops", "max_duration"}
RULED_OUT_BY_VERB["tree"] |= {"ratios", "amounts", "same", "trips"}
RULED_OUT_BY_VERB["simulate"] = RULED_OUT_BY_VERB["tree"] | {"targets"}
AMOUNTS_DRAWN = (100, 100, 100, 100, 90, 90, 81, 55, 115, 50, 0)
RATIOS = ((0.9, 1), (0.5, 1), (0.55, 1.15), (None, 1), (0.9, None), (1, 1), (0, 0.9), (1, 2), (0.81, 1.2345678901))


def clash(feature, other):
    return other in RULED_OUT_BY_FEATURE.get(feature, ()) or feature in RULED_OUT_BY_FEATURE.get(other, ())


def draw_features(rng, verb, wanted, unwanted, richness):
    drawn = [feature for feature, chance in CHANCES.items() if rng.random() < chance * richness]
    rng.shuffle(drawn)
    features = set()
    for feature in [*wanted, *(feature for feature in drawn if feature not in unwanted)]:
        if feature not in RULED_OUT_BY_VERB[verb] and not any(clash(feature, other) for other in features):
            features.add(feature)
    return features


def draw_shared_options(rng, verb, features, wait, long_paths):
    longest = 9 if long_paths else 5
    options = {"time": None} if "static" in features else {"max_wait": None if "no_max_wait" in features else wait}
    fixed = {
        "undirected": ("directed", False),
        "durations": ("arrival_time", "arrival_time"),
        "lasting": ("end_time", "end_time"),
        "walk": ("mode", "walk"),
        **{name: (name, True) for name in ("strict", "merge_sources", "paths", "first")},
        **{name: ("objective", name) for name in sorted(OBJECTIVES)},
    }
    options.update(setting for feature, setting in fixed.items() if feature in features)
    if "min_wait" in features:
        options["min_wait"] = rng.randint(0, wait)
    if "since" in features:
        options["since"] = rng.randint(0, 1 if long_paths else 3)
    if "until" in features:
        options["until"] = options.get("since", 0) + rng.randint(0, 4) + wait * (longest - 3)
    if "max_duration" in features:
        options["max_duration"] = rng.randint(0, wait * (longest - 2) + 2)
    if "lasting" in features:
        options["every"] = rng.choice((1, 2, 2, 3))
    if "top" in features:
        options["top"] = rng.choice((1, 1, 2, 3, 7))
    if "min_hops" in features:
        options["min_hops"] = rng.randint(2, longest - 1)
    if "motif" in features:
        options["motif"] = rng.choices("abc"[: rng.randint(1, 3)], k=rng.randint(longest - 3, longest))
    if "max_hops" in features or verb == "arrivals":
        low = options.get("min_hops", longest - 4)
        options["max_hops"] = len(options["motif"]) - 1 if "motif" in features else rng.randint(low, longest)
    return options


def draw_traits(rng, features, options, wait, color_lists):
    traits = {}
    if "own_max_wait" in features:
        traits["max_wait"] = rng.choice((None, None, wait, wait + 1, rng.randint(0, wait + 2)))
    if "own_min_wait" in features:
        traits["min_wait"] = rng.choice((None, None, 0, 1, rng.randint(0, wait + 1)))
    if "motif" in features:
        palette = [*options["motif"], "d"]
        color = sorted(set(rng.choices(palette, k=rng.randint(1, 3)))) if color_lists else rng.choice(palette)
        traits["color"] = color if rng.random() < 0.95 else None
    return traits


def draw_edges(rng, shape, features, mirrored):
    edges = shape.edges
    if "static" in features:
        return [(src, dst, 0) for src, dst in dict.fromkeys(edge[:2] for edge in edges)]
    if features & {"durations", "lasting"}:
        # Each crossing multiplies the paths that the oracle tries.
        lengths = rng.choices(
            (0, 0, 0, 1, 1, 2, 4, *[0] * (len(edges) // 2 if "lasting" in features else 0)), k=len(edges)
        )
        edges = [(*edge, edge[2] + length) for edge, length in zip(edges, lengths, strict=True)]
    if mirrored:
        end = max(edge[-1] for edge in edges)
        edges = [(dst, src, *(end - time for time in reversed(times))) for src, dst, *times in edges]
    if features >= {"lasting", "not_ended"}:
        place = rng.randrange(len(edges))
        edges[place] = (*edges[place][:3], inf)
    return edges


def draw_ends(rng, shape, present, features, backwards):
    """Pick the sources and the targets, either of which may be None for all."""

    def some(usual, chance):
        others = [vertex for vertex in present if rng.random() < chance]
        return list(dict.fromkeys([vertex for vertex in usual if vertex in present] + others)) or present[:1]

    crowd = (2 if "merge_sources" in features else 1.2 if shape.size < 8 else 0.3) / shape.size
    near = None if "all_sources" in features else some([0], crowd)
    needs_far = "targets" in features or (backwards and "source_windows" in features)
    far = some(shape.exits, 1.5 / shape.size) if needs_far else None
    return (far, near) if backwards else (near, far)


def draw_window(rng, span):
    since, leave_by = sorted(rng.choices(range(span + 1), k=2))
    return {"since": rng.choice((None, 0, since)), "leave_by": rng.choice((None, leave_by, leave_by))}


def draw_bounds(rng, span):
    return {name: rng.choice((None, None, rng.randint(0, span if "by" in name else span // 2))) for name in START_TIMES}


def with_details(rng, case, features, long_paths):
    """Give the edges amounts, currencies and ids. Rare differences keep long paths alive."""
    options, variety = {}, rng.choice((0.1, 0.3) if long_paths else (0.3, 1))
    if features & {"ratios", "amounts"}:
        options["amount"] = "amount"
    if "ratios" in features:
        bounds = zip(("min_ratio", "max_ratio"), rng.choice(RATIOS), strict=True)
        options |= {name: ratio for name, ratio in bounds if ratio is not None}
    if "same" in features:
        options["same"] = rng.choice(("currency", ["currency", "is_card"]))
    if "edge_id" in features:
        options["edge_id"] = "id"
    if "trips" in features:
        options["trip"] = "trip"
    if "partly_directed" in features:
        options["directed"] = "by row"
    trips = ["x", "y", "z"][: rng.randint(1, 3)] + [None] * rng.choice((4, 12) if long_paths else (0, 1, 3))

    def detail(id_):
        amount = rng.choice(AMOUNTS_DRAWN) if rng.random() < variety else 100
        same = "USD" if rng.random() < variety / 4 else "EUR", rng.random() < variety / 8
        return Detail(amount, same, id_, rng.choice(trips), rng.random() < 0.7 if "directed" in options else None)

    edges = case.edges + rng.sample(case.edges, len(case.edges) // (20 if long_paths else 5))
    edges = [(*edge, detail(id_)) for edge, id_ in zip(edges, rng.sample(range(len(edges)), len(edges)), strict=True)]
    if not options and "other_columns" not in features:
        return case
    return replace(case.having(**options), edges=edges, amounts=rng.choice(list(AMOUNTS)))


def with_starts(rng, case, span):
    """Turn the sources into a table of questions, with some of its optional columns."""
    names = [name for name in ("target", *START_TIMES) if rng.random() < 0.4]
    names = [name for name in names if (case.verb != "cycles" if name == "target" else not case.static)]
    by_edge = rng.choice((0, 0.5, 1)) if "edge_id" in case.options else 0
    sources = rng.sample(case.options["sources"], min(len(case.options["sources"]), 12))
    starts, leaving = [], defaultdict(list)
    for edge in case.edges:
        leaving[edge[0]].append(edge)
    for source in sources + rng.choices(sources, k=2):
        edge = rng.choice(leaving[source])[-1].id if leaving[source] and rng.random() < by_edge else None
        start = {"source": source if edge is None else None} | ({"edge": edge} if by_edge else {})
        target = source
        for _ in range(rng.randint(0, 5)):
            target = rng.choice(leaving[target])[1] if leaving[target] else target
        for name in names:
            latest = span if name.endswith("by") else span // 2
            start[name] = None if rng.random() < 0.3 else target if name == "target" else rng.randint(0, latest)
        starts.append(start)
    if rng.random() < 0.5:
        keys = rng.sample(range(100), len(starts))
        starts = [start | {"start": f"alert {key}"} for start, key in zip(starts, keys, strict=True)]
    return case.without("sources").having(starts=starts)


def with_cluster(rng, case):
    """Pick a few targets, mostly among those that one source's walks reach, so that a tree is in doubt."""
    rule = case.without("targets").having(mode="walk", max_hops=12).rule()
    reached = sorted(walk_outcomes(rule, rng.choice(sorted(rule.sources))))
    pool = reached if len(reached) > 1 and rng.random() < 0.9 else sorted(rule.vertices)
    targets = rng.sample(pool, min(len(pool), rng.randint(1, 6)))
    if len(exits := [vertex for vertex in pool if not rule.leaving[vertex]]) > 1 and rng.random() < 0.6:
        targets = exits
    if len(targets) == 1 and targets[0] in rule.sources:
        others = [row for row in case.options.get("sources", sorted(rule.vertices)) if row not in targets]
        case = case.having(sources=[row for row in others if not isinstance(row, dict) or row["vertex"] not in targets])
    return case.having(targets=targets)


def draw_case(rng, *, shapes=EASY, verb=None, instances=1, wanted=(), unwanted=(), richness=1.0):
    """Draw a case with the features of `CHANCES` that are `wanted`, and others at `richness` times their chance."""
    verb = verb or rng.choice(("reach", *VERBS))
    long_paths = not set(shapes) <= set(EASY)
    if long_paths and rng.random() < 0.6:  # asking from every vertex costs the oracle ten times as much
        wanted, unwanted = [*wanted, *["targets"] * (verb == "origins")], {*unwanted, "all_sources"}
    features = draw_features(rng, verb, wanted, unwanted, richness)
    if "starts" in features and "edge_id" not in unwanted and rng.random() < 0.5:
        features.add("edge_id")
    wait = rng.randint(1, 2) if long_paths else rng.randint("strict" in features, 3)
    options = draw_shared_options(rng, verb, features, wait, long_paths)
    color_lists = rng.random() < 0.7

    edges, lists, numbered = [], defaultdict(list), 0
    for _ in range(instances):
        shape = rng.choice(shapes)(rng, wait)
        names = rng.sample(range(numbered, numbered + shape.size), shape.size)
        numbered += shape.size
        own_edges = draw_edges(rng, shape, features, mirrored=verb == "origins")
        edges += [(names[src], names[dst], *times) for src, dst, *times in own_edges]
        present = sorted({vertex for edge in own_edges for vertex in edge[:2]})

        sources, targets = draw_ends(rng, shape, present, features, backwards=verb == "origins")
        for vertex in sources or ():
            if "source_windows" in features:
                lists["sources"].append({"vertex": names[vertex], **draw_window(rng, 2 * wait + 4)})
            else:
                lists["sources"].append(names[vertex])
        for vertex in targets or ():
            lists["targets"].append(names[vertex])
        if "blocked" in features:
            lists["blocked"] += [name for name in names if rng.random() < 0.8 / shape.size]
        if "terminal" in features:
            lists["terminal"] += [name for name in names if rng.random() < 1 / shape.size]
        if "windows" in features:
            span = wait * (9 if long_paths else 4) + 4
            chosen = [name for name in names if rng.random() < 2 / shape.size] or names[-1:]
            lists["windows"] += [{"vertex": name, **draw_bounds(rng, span)} for name in chosen]
        for vertex in present:
            if traits := draw_traits(rng, features, options, wait, color_lists):
                lists["vertices"].append({"vertex": names[vertex], **traits})

    ends = {row["vertex"] if isinstance(row, dict) else row for row in lists.get("sources", ())}
    if len(ends) == 1 and ends == set(lists.get("targets", ())):  # which is refused
        del lists["targets"]
    rng.shuffle(edges)
    case = with_details(rng, Case(verb, edges, options | dict(lists), rng.choice(list(IDS))), features, long_paths)
    if "starts" in features:
        case = with_starts(rng, case, wait * (9 if long_paths else 4) + 4)
    if verb == "tree":
        case = with_cluster(rng, case)
    if "static" in features:
        return case
    clocks = [name for name, clock in CLOCKS.items() if clock.is_rounded == ("tenths" in features)]
    if "lasting" in features:  # zero is no tick of these, or crossings have another type
        clocks = [name for name in clocks if name not in ("narrow", "vast", "narrow tenths")]
    return replace(case, clock=rng.choice(clocks))


def draw_run(rng, method, must_finish=False):
    """Switch techniques off and starve the first search, so that small graphs reach the stages meant for hard ones."""
    chances = {"certify": 0.4, "greedy": 0.5, "search": 0.3, "blockers": 0.1, "must_visit": 0.3, "sieve": 0.5}
    chances |= {"prices": 0.25, "priced_search": 0.2, "tighten": 0.2, "probes": 0.2, "many_walks": 0.3}
    chances |= {"early_stop": 0.2, "counting": 0.3, "free_end": 0.2, "shortest_way_on": 0.5}
    chances |= {"nearness": 0.2, "negotiation": 0.5, "repair": 0.5, "packing": 0.2, "sweep": 0.2}
    chances |= {
        "cliques": 0.2,
        "far_goals": 0.2,
        "shared_sinks": 0.2,
        "shortcuts": 0.6,
        "from_ends": 0.2,
        "scan": 0.3,
        "retracing": 0.3,
    }
    off = {technique for technique, chance in chances.items() if rng.random() < chance}
    if "priced_search" in off or off >= {"prices", "packing"}:
        off.discard("search")  # something must be left that can finish any question
    if method == "sieve":
        off.discard("sieve")
    controls = {"threads": 1, "seed": rng.randrange(2**32)}
    if must_finish:
        off -= {"blockers", "counting"}
    elif off & {"blockers", "counting"} or off >= {"priced_search", "tighten"}:
        # Search may then try every order of a clique, so judge what it has by then.
        controls |= {"time_limit": 0.1, "undecided": "keep"}
    switches = {"off": sorted(off), "first_budget": rng.choice((1, 1, 2, 5, rng.randint(1, 50)))}
    return Run(method, controls, switches | {"always_narrow": rng.random() < 0.5})
