"""Listed ids that match nothing. A standing list has many, so only those that look like a mistake are refused."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._tables.series import first_row


def folded(texts: pl.Series) -> pl.Series:
    return texts.cast(pl.String).str.strip_chars().str.to_lowercase()


def refuse_none_known(label: str, listed: pl.Series, is_known: NDArray[np.bool_], known: str) -> None:
    if listed.len() and not is_known.any():
        others = f", nor any other of its {listed.len():,} entries" if listed.len() > 1 else ""
        raise InputError(
            f"{label} has {listed[0]!r}, which is not among {known}{others}; check how it is written, or pass "
            "`missing='ignore'` if that is meant"
        )


def refuse_near_misses(label: str, strangers: pl.Series, known: pl.Series, fold: Callable[[], pl.Series]) -> None:
    """`fold` gives the known ones, folded."""
    if strangers.dtype != pl.String or strangers.is_empty():
        return
    theirs, ours = folded(strangers), fold()
    if (is_near := ours.is_in(theirs.implode())).any():
        place = first_row(is_near)
        stranger = strangers.filter(theirs == ours[place])[0]
        raise InputError(
            f"{label} has {stranger!r}, which differs from {known[place]!r} only in case or spaces; write them alike, "
            "or pass `missing='ignore'` if they are not the same"
        )
