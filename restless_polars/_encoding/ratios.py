"""A ratio in the kernel's terms: a fraction with parts of 128 bits, and a float."""

from __future__ import annotations

import sys
from fractions import Fraction

from .._kernel.structs import Ratio

_MOST = 2**128 - 1


def encode_ratio(ratio: Fraction | None, *, is_lower: bool) -> Ratio | None:
    if ratio is None:
        return None
    below, above = _neighbours(ratio)
    return Ratio(*(above if is_lower else below), float(min(ratio, Fraction(sys.float_info.max))))


def _neighbours(ratio: Fraction) -> tuple[tuple[int, int], tuple[int, int]]:
    """The nearest fractions that fit, on either side. No two amounts have a ratio between them, so nothing is lost.

    They come from the continued fraction. 1/0 stands above all the others.
    """
    older, newer = (0, 1), (1, 0)
    numerator, denominator, newer_is_above = ratio.numerator, ratio.denominator, True
    while denominator:
        term = numerator // denominator
        fitting = min(term, *((_MOST - old) // new for old, new in zip(older, newer, strict=True) if new))
        following = older[0] + fitting * newer[0], older[1] + fitting * newer[1]
        if fitting < term:
            return (following, newer) if newer_is_above else (newer, following)
        older, newer, newer_is_above = newer, following, not newer_is_above
        numerator, denominator = denominator, numerator % denominator
    return newer, newer
