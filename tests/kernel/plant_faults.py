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
SUITE = "tests/answers"
CRASH = "the run crashed"

# Name: the module, its text, and what replaces it.
FAULTS = {
    "window ends early": ("windows", "arrival > rule.longest.ticks", "arrival >= rule.longest.ticks"),
    "window starts late": ("windows", "arrival < rule.shortest.ticks", "arrival <= rule.shortest.ticks"),
    "repeat missed": ("certify", "task.on_path[vertex_of(task, label)] = True", "pass"),
    "price cut unsound": ("prices", "tolls.most = tolls.total +", "tolls.most = tolls.total * 9 // 10 +"),
    "detour pays twice": ("probes", "> tolls.most + tolls.price[cone.vertex[node]]", "> tolls.most"),
    "search price cut unsound": ("search", "slack = tolls.total +", "slack = tolls.total * 3 // 4 +"),
    "blocker forgotten": ("search", "return blame(search, child.vertex)", "return 0"),
    "failure outlives its hops": ("search", "limit_failure(search, frame, hops - 1, UNLIMITED, 0)", "pass"),
    "tight deletions leak": ("cone", "    if not tight:\n", "    if True:\n"),
    "must-visit set too large": ("must_visit", "(lost and flow.status[node] == SETTLED)", "False"),
    "equal trips cancel": ("sieve_plan", "not task.query.instantaneous", "False"),
    "sieve end unlabelled": ("sieve_goals", "not task.query.plain, NULL", "task.query.motif != NULL, NULL"),
}


def build(copy):
    subprocess.run(["cmake", "--build", copy / "build", "--parallel"], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["cmake", "--install", copy / "build", "--prefix", copy / "site"], check=True, capture_output=True)


def first_failure(copy, tests):
    command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "--hypothesis-profile=blunt", *tests]
    environment = {**os.environ, "PYTHONPATH": str(copy / "site")}
    run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, check=False)
    if run.returncode == 0:
        return None
    failed = re.search(r"^FAILED (.+?)(?: - |$)", run.stdout, re.MULTILINE)
    return failed[1] if failed else CRASH


def main(names):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        for part in ("ext", "sql", "tests"):
            shutil.copytree(ROOT / part, copy / part)
        for part in ("CMakeLists.txt", "pyproject.toml"):
            shutil.copy(ROOT / part, copy)
        shutil.copytree(ROOT / "restless_polars", copy / "site" / "restless_polars")
        configure = ["cmake", "-S", copy, "-B", copy / "build", f"-DPython_EXECUTABLE={sys.executable}"]
        subprocess.run([*configure, "-DCMAKE_C_FLAGS=-O1"], check=True, stdout=subprocess.DEVNULL)

        catchers = []
        for name in names or FAULTS:
            module, right, wrong = FAULTS[name]
            file = copy / "ext" / f"{module}.pyx"
            source = file.read_text()
            if source.count(right) != 1:
                sys.exit(f"{name}: {module}.pyx no longer has {right!r} just once")
            file.write_text(source.replace(right, wrong))
            build(copy)
            catchers.append(first_failure(copy, [SUITE]))
            print(f"{name}: {catchers[-1] or 'MISSED'}", flush=True)
            file.write_text(source)

        build(copy)
        tests = {SUITE} if CRASH in catchers else set(filter(None, catchers))
        if tests and (failure := first_failure(copy, sorted(tests))):
            sys.exit(f"without any fault, too: {failure}")
    return catchers.count(None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
