"""The map in CONTRIBUTING.md: each folder uses only those before it, and techniques answer through the doors."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
KERNEL, PACKAGE = ROOT / "ext", ROOT / "restless_polars"

# Folders on one floor do not know each other.
KERNEL_FLOORS = ["base", "graph", "query", "walks", "prune search sieve", "solve", "python"]
PACKAGE_FLOORS = [
    "_errors _records _tuning", "_kernel _tables", "_options _readers plot generate", "_encoding", "_runtime",
    "_contacts _isolation _versions", "_verbs", "_graph _sql", "_frontends", "__init__ __main__",
]  # fmt: skip
TECHNIQUES = [file for folder in ("prune", "search", "sieve") for file in sorted((KERNEL / folder).glob("*.pxd"))]


def kernel_imports():
    files = {file.relative_to(KERNEL).with_suffix("").parts: file for file in KERNEL.rglob("*.p[xy][dix]")}
    imports = {}
    for module, file in files.items():
        names = re.findall(r"^(?:from ([\w.]+) cimport|cimport ([\w.]+))", file.read_text(), re.MULTILINE)
        imports[module] = {tuple((a or b).split(".")) for a, b in names} & files.keys()
    return imports


def package_imports():
    """Those inside functions count too."""
    files = {file.relative_to(PACKAGE).with_suffix("").parts: file for file in PACKAGE.rglob("*.py*")}
    files = {module: file for module, file in files.items() if file.suffix != ".pyc"}
    imports = {}
    for module, file in files.items():
        imports[module] = set()
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            for path in imported_by(node, module):
                # What is imported is a module, or else a name in the module or package before it.
                candidates = [path, (*path, "__init__"), path[:-1], (*path[:-1], "__init__")]
                imports[module].add(next(candidate for candidate in candidates if candidate in files))
    return imports


def imported_by(node, module):
    if isinstance(node, ast.ImportFrom):
        base = ("restless_polars", *module[: -node.level]) if node.level else ()
        paths = [(*base, *filter(None, (node.module or "").split(".")), alias.name) for alias in node.names]
    else:
        paths = [tuple(alias.name.split(".")) for alias in node.names] if isinstance(node, ast.Import) else []
    return [path[1:] for path in paths if path[0] == "restless_polars"]


@pytest.mark.parametrize(("read", "floors"), [(kernel_imports, KERNEL_FLOORS), (package_imports, PACKAGE_FLOORS)])
def test_dependencies_run_one_way(read, floors):
    imports, floor = read(), {folder: level for level, folders in enumerate(floors) for folder in folders.split()}
    assert {module[0] for module in imports} == floor.keys()
    assert sum(map(len, imports.values())) > 100
    upward = [
        ("/".join(module), "/".join(used))
        for module, uses in imports.items()
        for used in uses
        if used[0] != module[0] and floor[used[0]] >= floor[module[0]]
    ]
    assert upward == []
    TopologicalSorter(imports).prepare()  # raises on a circle


def test_no_function_of_the_kernel_can_take_the_gil():
    """Cython takes it on the way out of any function that may raise, which is any that does not say otherwise."""
    for file in KERNEL.rglob("*.pxd"):
        code = re.sub(r"#.*", "", file.read_text())
        assert set(re.findall(r"^cdef inline [^:]*\) ?(.*):", code, re.MULTILINE)) <= {"noexcept nogil"}, file
        assert not re.search(r"\b(gil|raise|assert|prange)\b", re.sub(r'".*"', "", code)), file


@pytest.mark.parametrize("file", TECHNIQUES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_a_technique_reaches_the_answers_only_through_the_doors(file):
    code = re.sub(r"#.*", "", file.read_text())
    assert not re.search(r"from query\.(goals|labels|replay) |\bQuestion\b|doors\.goals|goals_behind", code)
    assert not re.search(r"\.(best|settled|refuted|dead\[[^=\n]*\]) *[|&+]?=(?!=)", code)


def test_the_map_names_every_folder():
    the_map = (ROOT / "CONTRIBUTING.md").read_text().partition("## The map")[2].partition("\n## ")[0]
    folders = {folder for floor in (*KERNEL_FLOORS, *PACKAGE_FLOORS) for folder in floor.split()}
    assert folders - set(re.findall(r"\w+", the_map)) <= {"__init__", "__main__"}
