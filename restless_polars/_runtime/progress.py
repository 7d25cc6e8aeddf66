"""A progress bar that costs nothing until the work turns out to be long."""

from __future__ import annotations

import sys
import time
from typing import Any

from .._tuning import PROGRESS_BAR_SECONDS


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Bar:
    def __init__(self, total: int, unit: str, wanted: bool | None) -> None:
        self.done = 0
        self._total = total
        self._unit = unit
        self._wanted = wanted
        self._started = time.monotonic()
        self._tqdm: Any = None
        self.advance(0)

    def advance(self, steps: int = 1) -> None:
        self.done = min(self.done + steps, self._total)
        if self._tqdm is None and self._is_due():
            # The text bar also works in a notebook, and needs no widgets there.
            from tqdm import tqdm

            # The delay keeps it from drawing while half built, when Ctrl-C would end in a traceback of tqdm's.
            unit, leave = f" {self._unit}", bool(self._wanted)
            self._tqdm = tqdm(total=self._total, initial=self.done, unit=unit, leave=leave, miniters=0, delay=1)
            self._tqdm.delay = 0
            self._tqdm.refresh()
        if self._tqdm is not None:
            self._tqdm.update(self.done - self._tqdm.n)

    def close(self) -> None:
        if self._tqdm is not None:
            self._tqdm.close()

    def _is_due(self) -> bool:
        if self._wanted is not None:
            return self._wanted
        is_long = time.monotonic() - self._started >= PROGRESS_BAR_SECONDS
        return is_long and sys.stderr is not None and (sys.stderr.isatty() or _in_notebook())
