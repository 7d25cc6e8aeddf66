HAS_OPENMP: bool

class Cancelled(Exception):
    """The work stopped because `Control.cancel` was called."""

class OutOfMemory(MemoryError):
    """An allocation was refused, by the limit or by the system."""

    needed: int  # bytes held plus bytes asked for
    for_result: bool  # the rows of the result took the room, not the work

class Control:
    """The threads and memory that one request may use, and the means to watch and stop it from another thread."""

    def __init__(self, *, threads: int, memory_limit: int, fail_allocation: int = 0) -> None:
        """`fail_allocation=n` refuses the n-th allocation, for tests."""
    def cancel(self) -> None: ...
    @property
    def threads(self) -> int: ...
    @property
    def sources_done(self) -> int: ...
    @property
    def allocations(self) -> int: ...
    @property
    def peak_bytes(self) -> int: ...
    @property
    def scratch_bytes(self) -> int:
        """Kernel blocks not yet freed: zero between calls, whether they failed or not."""
