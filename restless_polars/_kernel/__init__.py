"""The kernel as Python sees it. It works on integer arrays, and knows no ids, dates or frames."""

import os


def allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


CPUS_AT_IMPORT = allowed_cores()
