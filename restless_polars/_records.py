"""`dataclasses.replace` at a twentieth of the cost, which a small call would pay a dozen times.

It runs no `__init__`, so it suits only classes that are nothing but their fields.
"""

from typing import TYPE_CHECKING

__all__ = ["replace"]

if TYPE_CHECKING:
    from dataclasses import replace  # whose fields mypy checks
else:

    def replace(record, /, **changes):  # noqa: ANN001, ANN003, ANN202
        changed = object.__new__(type(record))
        changed.__dict__.update(record.__dict__, **changes)
        return changed
