"""Put a case through the package, judge the answers, and shrink any failure to a reproducer."""

import time
from collections import Counter
from dataclasses import replace

from hypothesis import Phase, settings

from oracle import brute_force, subsets
from oracle.case import Asker, Case, Run
from oracle.listings import judge_for
from oracle.replay import WrongAnswer
from oracle.rule import Detail
from restless_polars import UndecidedError

SIEVE_HOPS = 8
SHRINK_SECONDS = 60


def verify(case, *runs, oracle=subsets):
    """Raise unless each run answers the case rightly. Return the sum of their tallies."""
    judge, ask, total = judge_for(case, oracle), Asker(case), Counter()
    for run in runs:
        keeps_undecided = run.controls.get("undecided") == "keep"
        if case.verb in ("chains", "cycles") and keeps_undecided:
            run = replace(run, controls=run.controls | {"undecided": "raise"})
        try:
            answer, counters = ask(run)
        except UndecidedError as error:
            if not keeps_undecided:
                raise
            judge.check(error.partial, whole=False)
        else:
            judge.check(answer)
            total += counters
    return total


def verify_methods(case, runs, oracle=brute_force):
    """Like `verify`, but the sieve gets a case that it takes, and a failure comes with a small reproducer."""
    sieved = case.for_sieve(SIEVE_HOPS)
    groups = [(case, runs)]
    if sieved != case:
        groups = [
            (case, [run for run in runs if run.method != "sieve"]),
            (sieved, [run for run in runs if run.method == "sieve"]),
        ]
    total = Counter()
    for variant, its_runs in groups:
        try:
            total += verify(variant, *its_runs, oracle=oracle) if its_runs else Counter()
        except Exception as error:
            raise WrongAnswer(reproducer(variant, its_runs, error)) from error
    return total


def failure(case, run):
    try:
        verify(case, run)
    except Exception as error:
        return error
    return None


def reproducer(case, runs, error):
    for run in runs:
        if repeated := failure(case, run):
            case, run = shrink(case, run, repeated)
            error, runs = failure(case, run) or repeated, [run]
            break
    return (
        f"{type(error).__name__}: {error}\nTo reproduce, in the folder tests:\n"
        f"from oracle.verify import {Case.__name__}, {Detail.__name__}, {Run.__name__}, verify\n"
        f"verify({case!r}, {', '.join(map(repr, runs))})"
    )


def shrink(case, run, error):
    """Drop rows, options and switches for as long as the same kind of failure remains."""

    deadline = time.monotonic() + SHRINK_SECONDS * (Phase.shrink in settings().phases)

    def still_fails(case, run):
        if time.monotonic() > deadline:
            return False
        found = failure(case, run)
        return type(found) is type(error) and (isinstance(error, WrongAnswer) or str(found)[:20] == str(error)[:20])

    before = None
    while (case, run) != before:
        before = case, run
        case = shrink_case(case, lambda smaller, run=run: still_fails(smaller, run))
        run = shrink_run(run, lambda plainer, case=case: still_fails(case, plainer))
    return case, run


def shrink_list(items, keeps_failing):
    size = len(items)
    while size := size // 2:
        for start in reversed(range(0, len(items), size)):
            fewer = items[:start] + items[start + size :]
            if fewer and keeps_failing(fewer):
                items = fewer
    return items


def shrink_case(case, fails):
    def with_edges(edges):
        """The case on fewer edges, without the vertices that they leave out."""
        present = {vertex for edge in edges for vertex in edge[:2]}
        lists = {
            name: [item for item in value if (item["vertex"] if isinstance(item, dict) else item) in present]
            for name, value in case.options.items()
            if name in ("sources", "targets", "blocked", "terminal", "vertices", "windows")
        }
        return replace(case.having(**lists), edges=edges)

    # Sorting brings the rows of one instance together, so that whole instances can go at once.
    for edges in (sorted(case.edges), case.edges):
        if fails(with_edges(edges)):
            case = with_edges(shrink_list(edges, lambda fewer: fails(with_edges(fewer))))
            break
    for name, value in list(case.options.items()):
        if name not in ("time", "arrival_time", "end_time", "every", "amount", "edge_id") and fails(case.without(name)):
            case = case.without(name)
        elif isinstance(value, list) and name not in ("motif", "same"):
            fewer = shrink_list(value, lambda fewer, case=case, name=name: fails(case.having(**{name: fewer})))
            case = case.having(**{name: fewer})
    for plainer in ({"ids": "small"}, {"clock": "integer"}, {"verb": "reach"}):
        if (case.clock != "float" or "clock" not in plainer) and fails(replace(case, **plainer)):
            case = replace(case, **plainer)
    return case


def shrink_run(run, fails):
    for part in ("controls", "switches"):
        for name in list(getattr(run, part)):
            plainer = replace(run, **{part: {key: value for key, value in getattr(run, part).items() if key != name}})
            run = plainer if fails(plainer) else run
    if off := run.switches.get("off"):
        off = shrink_list(off, lambda fewer: fails(replace(run, switches=run.switches | {"off": fewer})))
        run = replace(run, switches=run.switches | {"off": off})
    return run
