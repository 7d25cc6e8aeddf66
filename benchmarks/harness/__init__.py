"""What every suite uses. A suite is a module with `run(settings, report)`, listed in `suites.py`."""

from .report import Report, Row
from .settings import Settings, Skip
from .timing import cpu_time, wall_time

__all__ = ["Report", "Row", "Settings", "Skip", "cpu_time", "wall_time"]
