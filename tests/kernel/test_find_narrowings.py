"""The check that a build with invariants makes of Cython's output finds each way to lose part of a number."""

import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

KERNEL = Path(__file__).parents[2] / "ext"
SOURCE = """\
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from base.fitting cimport fit32, flag, low_half, whole

ctypedef uint32_t Id

cdef struct Pair:
    uint16_t small
    Id id

cdef enum Kind:
    ONE
    MANY = 1000

cdef Id take(Id id) noexcept nogil:
    return id

cdef bint every_way(uint8_t* is_end, Id goal, Id best, uint64_t wide, double real, bint truth) noexcept nogil:
    cdef Pair pair
    cdef Id id
    cdef uint8_t byte = 0
    cdef Kind kind = MANY
    is_end[0] = goal and (best or truth)  # loses: the fault that `between` once had
    is_end[0] = truth  # loses: any number but zero is true
    is_end[0] = kind  # loses
    byte += 1  # loses
    id = wide  # loses
    id = <Id>wide  # loses
    id = <uint32_t>real  # loses
    wide = <uint64_t>real  # loses
    id = min(id, wide)  # loses
    id, wide = wide, id  # loses
    pair = Pair(id, id)  # loses
    take(wide)  # loses
    for id in range(wide):  # loses
        pass
    for byte in range(id):  # loses
        pass
    is_end[0] = flag(goal and (best or truth))
    id = fit32(wide) + low_half(wide) + fit32(whole(real))
    wide = <uint64_t>id << 32 | <int>kind
    for id in range(fit32(wide)):
        pass
    id, goal = <int64_t>wide + 1, id  # loses
    return wide  # loses




cdef Id no_way(Id id, Id goal) noexcept nogil:
    # Cython keeps these in temporaries that are wider than they are.
    id, goal = id + 1, min(goal, 63)
    for id in range(goal + 1 if id else 0):
        pass
    return id
"""


def test_it_finds_each_narrowing_and_nothing_else(tmp_path):
    pytest.importorskip("Cython")
    if "Free Software Foundation" not in subprocess.check_output(["cc", "--version"], text=True):
        pytest.skip("needs GCC")
    (tmp_path / "sample.pyx").write_text(SOURCE)
    subprocess.run([sys.executable, "-m", "cython", "-3", "-I", KERNEL, "sample.pyx"], cwd=tmp_path, check=True)
    check = [sys.executable, KERNEL / "python" / "find_narrowings.py", tmp_path / "sample.c"]
    compiler = ["cc", f"-I{KERNEL}", f"-I{sysconfig.get_path('include')}"]
    run = subprocess.run([*check, *compiler], capture_output=True, text=True, check=False)
    lines = SOURCE.splitlines()
    found = {lines[int(number) - 1] for number in re.findall(r"^sample.pyx:(\d+): ", run.stderr, re.MULTILINE)}
    assert found == {line for line in lines if "# loses" in line}, run.stderr
    assert run.returncode
