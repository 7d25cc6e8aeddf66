"""What Linux tells of a host and of the extension's worker."""

import os
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path


def status(process):
    """Its state and its parent, or None once it is gone."""
    with suppress(OSError):
        state, parent = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)


def is_running(process):
    return (status(process) or "Z")[0] != "Z"


def worker_of(host):
    children = [int(name) for name in os.listdir("/proc") if name.isdecimal() and (status(name) or [0])[-1] == host]
    (worker,) = (child for child in children if b"\0_worker\0" in Path(f"/proc/{child}/cmdline").read_bytes())
    return worker


def open_files(process):
    links = []
    for number in os.listdir(f"/proc/{process}/fd"):
        with suppress(OSError):
            links.append(os.readlink(f"/proc/{process}/fd/{number}"))
    return links


def seconds_by_thread(process):
    """The CPU time that each of its threads has spent outside the kernel."""
    seconds = Counter()
    for thread in Path(f"/proc/{process}/task").iterdir():
        with suppress(OSError):
            ticks = (thread / "stat").read_text().rpartition(")")[2].split()[11]
            seconds[thread.name] = int(ticks) / os.sysconf("SC_CLK_TCK")
    return seconds


def stopwatch(*processes):
    """Gives the CPU time that they have spent since, which a busy machine does not stretch."""

    def spent():
        fields = (Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split() for process in processes)
        return sum(int(field[11]) + int(field[12]) for field in fields) / os.sysconf("SC_CLK_TCK")

    before = spent()
    return lambda: spent() - before


def once_at_work(process, act):
    """Act on another thread, when the process has computed for a while."""
    spent = stopwatch(process)
    return ThreadPoolExecutor(1).submit(lambda: (soon(lambda: spent() > 0.2), act())[1])


def threads_at_work(process, before, expected):
    """Polars' threads come and go, so count those that compute. One too many would be well on its way."""

    def n_busy(for_seconds):
        return sum(spent > for_seconds for spent in (seconds_by_thread(process) - before).values())

    soon(lambda: n_busy(0.6) >= expected)
    return n_busy(0.15)


def holdings(process):
    """Its threads, its open files, and the bytes of tables that it has mapped."""
    lines = Path(f"/proc/{process}/maps").read_text().splitlines()
    ranges = [line.split()[0].split("-") for line in lines if "memfd:restless" in line]
    mapped = sum(int(stop, 16) - int(first, 16) for first, stop in ranges)
    return len(os.listdir(f"/proc/{process}/task")), len(open_files(process)), mapped


def soon(holds):
    """Only a test that fails waits so long."""
    deadline = time.monotonic() + 60
    while not holds() and time.monotonic() < deadline:
        time.sleep(0.02)
    return holds()
