"""Polars ends the process when memory runs out, so a file that would not fit is refused before it is parsed."""

from .._errors import LimitError
from .._kernel.resources import memory_budget
from .._tuning import READING_BYTES, READING_BYTES_PER_BYTE, READING_BYTES_PER_CELL

_SAMPLE_BYTES = 1 << 16
_SEPARATORS = (b",", b";", b"\t", b"|", b" ")


def require_room(n_bytes: int, n_cells: int) -> None:
    needed = READING_BYTES_PER_BYTE * n_bytes + READING_BYTES_PER_CELL * n_cells
    if needed > READING_BYTES // 8 and (needed := needed + READING_BYTES) > (free := memory_budget(None)):
        raise LimitError(
            f"reading it takes about {needed >> 20:,} MiB of memory, and {free >> 20:,} MiB can be had; filter or "
            "split it, or raise the limit on the process's memory"
        )


def require_room_for_text(data: bytes) -> None:
    middle = data[len(data) // 2 : len(data) // 2 + _SAMPLE_BYTES]
    n_ends = middle.count(b"\n") + max(map(middle.count, _SEPARATORS))
    require_room(len(data), n_ends * len(data) // max(len(middle), 1))
