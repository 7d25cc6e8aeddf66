"""Plants faults in a copy of the kernel, one at a time, and checks that the core tests catch each.

Run it with the Python that runs the tests, with Cython and CMake installed: `python tests/kernel/plant_faults.py`.
Arguments pick faults by name.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SUITE = [*(f"tests/kernel/test_{name}.py" for name in ("narrowing", "scan", "many_walks")), "tests/answers"]
CRASH = "the run crashed"

# Name: a function of the kernel, some of its code, and what replaces that. Spacing and line breaks do not matter.
FAULTS = {
    "window ends early": ("exceeds", "> longest.whole", ">= longest.whole"),
    "window starts late": ("too_soon", "< rule.shortest.whole", "<= rule.shortest.whole"),
    "repeat missed": ("take_paths", "goals.on_path[vertex_of(labels, label)] = True", "pass"),
    "price cut unsound": ("charge_weights", "prices.most = prices.total", "prices.most = prices.total * 9 // 10"),
    "detour pays twice": ("refute_dear_detours", "+ prices.price[cone.vertex[node]]", ""),
    "search price cut unsound": ("consider", "slack = prices.total", "slack = prices.total * 3 // 4"),
    "blocker forgotten": ("consider", "blame(&search.suffix, child.vertex)", "pass"),
    "recalled blockers forgotten": ("recall", "suffix.n_blames += i", "pass"),
    "blames stay marked": ("hand_blames_up", "= False", "= True"),
    "listed path lasts too long": ("is_answer", "and keeps_duration_and_motif(goals, walk)", ""),
    "end numbered in a byte": ("find_ends", "flag(goal != 0 and may_have_path(goals, &goals.items[goal]))", "goal"),
    "failure outlives its hops": ("consider", "limit_failure(search, frame, hops - 1, UNLIMITED, 0)", "pass"),
    "tight refutations leak": ("refute_node", "region.is_whole and", ""),
    "must-visit set too large": ("pass_on", "(lost and flow.status[node] == SETTLED)", "False"),
    "equal trips cancel": ("sieve_for", "not question.graph.index.shape.instantaneous", "False"),
    "too much support": (
        "supported_by_free_end",
        "FILTERS",
        "FILTERS | END_CONDITIONS | ROWS_BY_LENGTH",
    ),
    "windows not reversed": ("read_rule", "mirror_all(ctx, asked.leave_by,", "mirror_all(ctx, NULL,"),
    "ratio excludes its bound": ("place_of", "earlier, later) > 0", "earlier, later) >= 0"),
    "levels not reversed": ("allow_levels", "before if index.shape.backward else after", "after"),
    "block loses an entry": ("enter_block", "feed.levels.first)", "feed.levels.first) + 1"),
    "like rows cancel": ("link_forward", "* (parent.arc_state[arc] != head)", ""),
    "failure outlives its departure": ("inherit_failure", "max(frame.fails_since, failure.since)", "frame.fails_since"),
    "fruitful frame fails": ("list_and_go_on", "search.n_fruitful = search.depth", "pass"),
    "chain repeats per colouring": ("list_and_go_on", "is_first_coloring(search)", "True"),
    "failure outlives its arc": ("aim_at", "clear_blockers(&search.beyond_arc)", "pass"),
    "vertex windows not reversed": ("within", "of_states != whole.shape.backward", "of_states"),
    "crossing skipped": ("count_whole_multiples", "(length - gap - 1) // every + 1", "(length - gap - 1) // every"),
    "overlapping contacts count once": ("repeats", "or edges.end[row] != edges.end[other]", ""),
    "a mark spreads between contacts": ("is_marked", "index.shape.lasting or", ""),
    "seat in the range counts twice": ("next_seat", "not is_in_range(view, feed.state, slot) and", ""),
    "sieve forgets the seats": ("list_feeding_states", "back.seats == NULL", "True"),
    "jump forgets its reasons": ("jump_back", "branching.is_blamed[number] = True", "pass"),
    "cheap walk hides a short one": ("cover", "forest.max_hops != NONE", "False"),
    "tie goes to more hops": ("spread_at_random", "outbreak.size, True)", "outbreak.size, False)"),
    "gap not used up": ("expose_all", "outbreak.gap -= stop - first", "pass"),
    "clique forgets its first": ("cross_clique", "first.own_head != NONE:", "False:"),
    "sweep leaves an instant early": ("reach_slot", "clique < sweep.next_clique and", "False and"),
    "sinks shared under a cost": ("supported_by_shared_sinks", "| HOP_OBJECTIVE | COST_OBJECTIVE", ""),
    "window keeps an old state": ("pass_slot", "view.feed_stop[at.low] <= at.slot", "view.feed_stop[at.low] < at.slot"),
    "doubt forgotten": ("claim_slots", "Reached(slot, state.is_doubtful)", "Reached(slot, False)"),
    "shortcut past a window": ("take_shortcuts", "question.starts.leave_by != NULL or", ""),
    "musts of one feeder": ("take_arcs", "meet(&passed, musts + feeder)", "pass"),
    "musts of one inlet": ("take_arcs", "meet(musts + own, &passed)", "pass"),
    "rival dropped too soon": ("thin_rivals", "and is_within(&common, musts + feeder)", ""),
    "dead visit keeps its rivals out": ("renew_rivals", "= visits[own].earlier", "= visits[own].rival"),
    "instant crossed once": ("take_arcs", "pass_along(scan, move)", "visits[own].inlet.next or pass_along(scan, move)"),
    "clash not blamed": ("must_clash", "blame(&search.suffix, vertex)", "pass"),
    "doubt taken for no": ("note_doubts", "failure != NO_PATH", "failure == 0"),
    "stay ends early": ("widen_stay", "max(stay.last, more.last)", "stay.last"),
    "stay keeps its hops": ("widen_stay", "min(stay.hops, more.hops)", "stay.hops"),
    "news not passed on": ("widen_stay", "narrowing.widened[vertex >> 6] |= bit(vertex)", "pass"),
    "kept edges lose their ends": ("only_kept", "= second[row]", "= edges.departure[row]"),
    "narrowing forgets trips": ("try_row", "and edges.trip == NULL", ""),
    "far cone taken for whole": ("cut_cone", "parent.is_whole and tight == NULL", "parent.is_whole"),
}


def planted(kernel, name):
    """Find the fault's function wherever it lives, and return its file with the faulty text."""
    function, right, wrong = FAULTS[name]
    definition = re.compile(rf"^cdef inline [^(\n]*\b{function}\(.*?(?=^cdef |\Z)", re.MULTILINE | re.DOTALL)
    code = re.compile(r"\s*".join(map(re.escape, right.split())))
    ((file, body),) = ((file, body) for file in kernel.rglob("*.pxd") for body in definition.finditer(file.read_text()))
    faulty, n_places = code.subn(wrong, body[0])
    assert n_places == 1, f"`{function}` has {right!r} {n_places} times"
    return file, body.string[: body.start()] + faulty + body.string[body.end() :]


def build(copy):
    subprocess.run(["cmake", "--build", copy / "build", "--parallel"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["cmake", "--install", copy / "build", "--prefix", copy / "site"], check=True, capture_output=True)


def first_failure(copy, tests):
    command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "--hypothesis-profile=blunt", *tests]
    environment = {**os.environ, "PYTHONPATH": str(copy / "site")}
    run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, check=False)
    if run.returncode == 0:
        return None
    if run.returncode > 1 or "\nERROR " in run.stdout:
        sys.exit(f"the tests did not run:\n{run.stdout}{run.stderr}")
    failed = re.search(r"^FAILED (.+?)(?: - |$)", run.stdout, re.MULTILINE)
    return failed[1] if failed else CRASH


def require_own_package(copy):
    """An editable install comes before PYTHONPATH, and every fault would then be missed."""
    command = [sys.executable, "-c", "import importlib.util as u; print(u.find_spec('restless_polars').origin)"]
    environment = {**os.environ, "PYTHONPATH": str(copy / "site")}
    if not subprocess.check_output(command, cwd=copy, env=environment, text=True).startswith(str(copy)):
        sys.exit("the package is installed as editable; run this in an environment with a plain install")


def main(names):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        for part in ("ext", "restless_polars/_kernel", "tests"):
            shutil.copytree(ROOT / part, copy / part)
        for part in ("CMakeLists.txt", "pyproject.toml"):
            shutil.copy(ROOT / part, copy)
        shutil.copytree(ROOT / "restless_polars", copy / "site" / "restless_polars")
        require_own_package(copy)
        configure = ["cmake", "-S", copy, "-B", copy / "build", f"-DPython_EXECUTABLE={sys.executable}"]
        subprocess.run(
            [*configure, "-DCMAKE_C_FLAGS=-O1", "-DRESTLESS_EXTENSION=OFF"], check=True, stdout=subprocess.DEVNULL
        )

        catchers = []
        for name in names or FAULTS:
            file, faulty = planted(copy / "ext", name)
            source = file.read_text()
            file.write_text(faulty)
            build(copy)
            catchers.append(first_failure(copy, SUITE))
            print(f"{name}: {catchers[-1] or 'MISSED'}", flush=True)
            file.write_text(source)

        build(copy)
        tests = set(SUITE) if CRASH in catchers else set(filter(None, catchers))
        if tests and (failure := first_failure(copy, sorted(tests))):
            sys.exit(f"without any fault, too: {failure}")
    return catchers.count(None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
