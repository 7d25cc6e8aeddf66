"""The kernel as Python sees it. It works on integer arrays, and knows no ids, dates or frames."""

import importlib
import os

# Under `OMP_PROC_BIND`, OpenMP pins the thread that loads it. Polars would then see one core, and so would we.
if hasattr(os, "sched_getaffinity"):
    _cores = os.sched_getaffinity(0)
    importlib.import_module(".binding", __name__)
    if os.sched_getaffinity(0) != _cores:
        os.sched_setaffinity(0, _cores)
