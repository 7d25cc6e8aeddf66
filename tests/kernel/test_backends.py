"""Every back end gives the same bits, and they are those of the field."""

import shutil
import subprocess
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np
import pytest

from restless_polars._kernel.binding import BACKENDS, sum_blocks

from .graphs import control, sieve_plans

HERE = Path(__file__).parent
SIMD = HERE.parents[1] / "ext" / "sieve" / "simd"


@pytest.fixture(scope="module")
def plans():
    return sieve_plans()


def times(a, b):
    product = reduce(xor, (b << i for i in range(64) if a >> i & 1), 0)
    while product >> 64:
        product ^= (1 << 64 | 0b11011) << (product.bit_length() - 65)
    return product


def run_subset(plan, subset):
    """Read a plan as sieve.h describes it."""
    _, tokens_at, hops, n_tokens, n_vertices, n_sinks, _, _, slot_factors, runs, distinct_end, _ = plan[:12].tolist()
    tokens = plan[tokens_at:].reshape(n_vertices, n_tokens).tolist()
    value = [reduce(xor, (row[j] for j in range(n_tokens) if subset >> j & 1), 0) for row in tokens]
    word = iter(plan[12:tokens_at].view(np.uint32).tolist()).__next__

    def factor():
        return word() | word() << 32

    def arcs():
        return reduce(xor, [slots[word()] for _ in range(word())])

    slots = [1]
    for _ in range(hops - 1):
        states = [times(factor(), arcs()) for _ in range(word())]
        slots = []
        for _ in range(word()):
            vertex, feeding = word(), [reduce(xor, states[word() : word()]) for _ in range(word() if runs else 1)]
            total = times(value[vertex], reduce(xor, feeding))
            slots.append(times(total, factor()) if slot_factors else total)
    ends = [(word(), arcs()) for _ in range(n_sinks)]
    return [times(value[vertex], total) if distinct_end else total for vertex, total in ends]


def test_the_portable_back_end_computes_in_the_field(plans):
    block = 5
    for plan, _ in plans[1:]:
        lanes = [run_subset(plan, 16 * block + lane) for lane in range(16)]
        expected = [reduce(xor, sums) for sums in zip(*lanes, strict=True)]
        assert sum_blocks(plan, block, block + 1, "portable", control()).tolist() == expected


@pytest.mark.parametrize("backend", BACKENDS)
def test_back_ends_threads_and_parts_give_the_same_bits(plans, backend):
    for plan, n_blocks in plans:
        expected = sum_blocks(plan, 0, n_blocks, "portable", control())
        assert expected.any()
        head = sum_blocks(plan, 0, 3, backend, control())
        tail = sum_blocks(plan, 3, n_blocks, backend, control(threads=3))
        assert (head ^ tail).tolist() == expected.tolist()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("a", [2**64 - 1, 0x1111111111111111, 0x8888888888888888, 15])
@pytest.mark.parametrize("b", [2**64 - 1, 0x1111111111111111, 0x8888888888888888, 15])
def test_products_with_the_most_carries(backend, a, b):
    # One state with the factor a, left from a vertex whose one token has the value b. Random plans never have these.
    steps = np.array([1, a % 2**32, a >> 32, 1, 0, 1, 0, 0, 1, 0, 1, 0], np.uint32).view(np.uint64).tolist()
    plan = np.array([19, 18, 2, 1, 1, 1, 1, 1, 0, 0, 0, 2, *steps, b], np.uint64)
    assert sum_blocks(plan, 0, 1, backend, control()).tolist() == [times(a, b)]


def check_emulated(plans, folder, backend, compiler, emulator=()):
    program = folder / backend
    sources = [HERE / "run_plan.c", SIMD / f"{backend}.c"]
    subprocess.run([*compiler, "-O1", f"-DBACKEND=sieve_{backend}", "-I", SIMD, *sources, "-o", program], check=True)
    for plan, n_blocks in plans:
        command = [*emulator, program, str(n_blocks)]
        printed = subprocess.run(command, input=plan.tobytes(), capture_output=True, check=True).stdout
        assert list(map(int, printed.split())) == sum_blocks(plan, 0, n_blocks, "portable", control()).tolist()


@pytest.mark.skipif(
    not (shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64")),
    reason="needs gcc-aarch64-linux-gnu and qemu-user",
)
def test_the_arm_back_end_under_qemu(plans, tmp_path):
    compiler = ["aarch64-linux-gnu-gcc", "-static", "-march=armv8-a+crypto"]
    check_emulated(plans, tmp_path, "neon_pmull", compiler, ["qemu-aarch64"])


@pytest.mark.skipif(not Path("/usr/include/simde/x86/avx512.h").exists(), reason="needs libsimde-dev")
def test_the_avx512_back_end_on_emulated_intrinsics(plans, tmp_path):
    (tmp_path / "immintrin.h").write_text("#include <simde/x86/avx512.h>\n#include <simde/x86/clmul.h>\n")
    compiler = ["cc", "-w", "-DSIMDE_NO_NATIVE", "-DSIMDE_ENABLE_NATIVE_ALIASES", "-I", tmp_path]
    check_emulated(plans, tmp_path, "avx512_vpclmul", compiler)
