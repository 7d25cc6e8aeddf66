"""The kernel as Python sees it. It works on integer arrays, and knows no ids, dates or frames."""

import os

CPUS_AT_IMPORT = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
