"""A graph in memory that other processes on this machine can map, in place of a copy each.

The memory is a file without a name, which they open through Linux's /proc. So nothing is left behind, however a process
ends.
"""

from __future__ import annotations

import mmap
import os
import pickle
import weakref
from dataclasses import dataclass

from .._kernel.binding import WaitGraph

_ALIGNMENT = 64


@dataclass(frozen=True)
class Loan:
    """What a worker needs to find it."""

    path: str
    name: str  # random, since on another machine the path may lead anywhere
    pickled: bytes  # without the arrays
    spans: tuple[tuple[int, int], ...]

    def open(self) -> WaitGraph | None:
        try:
            if self.name not in os.readlink(self.path):
                return None
            with open(self.path, "rb", buffering=0) as file:
                if self.name not in os.readlink(f"/proc/self/fd/{file.fileno()}"):  # it was closed in between
                    return None
                memory = memoryview(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ))
        except OSError:
            return None
        graph: WaitGraph = pickle.loads(self.pickled, buffers=[memory[first:stop] for first, stop in self.spans])
        return graph


def lend(graph: WaitGraph, owner: object) -> Loan | None:
    """It can be opened while the owner lives, and stays for those who have. None where the system cannot do this."""
    if not hasattr(os, "memfd_create"):
        return None
    name, spans = f"restless-{os.urandom(16).hex()}", []
    buffers: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(graph, 5, buffer_callback=buffers.append)
    try:
        descriptor = os.memfd_create(name)
        close = weakref.finalize(owner, os.close, descriptor)
    except OSError:
        return None
    try:
        with open(descriptor, "wb", closefd=False) as file:
            for buffer in buffers:
                file.write(bytes(-file.tell() % _ALIGNMENT))
                spans.append((file.tell(), file.tell() + file.write(buffer)))
    except OSError:
        close()
        return None
    return Loan(f"/proc/{os.getpid()}/fd/{descriptor}", name, pickled, tuple(spans))
