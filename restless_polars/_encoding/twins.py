"""Rows that are alike in all that the options name, and may still differ in another column."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._tables.series import unnamed
from .numbering import Numbers, distinct_keys

# Gives, for some rows, the columns other than the ends and the time.
OtherColumns = Callable[[NDArray[np.intp]], list[pl.Series]]


def kinds_of_rows(first_like: Numbers, kinds: Numbers | None, read: OtherColumns) -> Numbers | None:
    """Finer kinds, in the order of the columns' values so that row order cannot show. None if all twins are copies."""
    later = np.flatnonzero(first_like != np.arange(len(first_like), dtype=np.uint32))
    rows = distinct_keys(np.append(later, first_like[later]))
    if len(rows) == 0 or not (columns := [column for column in read(rows) if column.dtype != pl.Null]):
        return None
    values = pl.DataFrame([_comparable(column).alias(str(place)) for place, column in enumerate(columns)])
    finer = np.zeros(len(first_like), np.uint32) if kinds is None else kinds.copy()
    finer[rows] = finer.max() + values.to_struct().rank("dense").to_numpy()
    return finer if (finer[later] != finer[first_like[later]]).any() else None


def _comparable(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Object:
        return pl.Series(list(map(repr, column.to_list())), dtype=pl.String)
    return unnamed(column).ext.storage() if isinstance(column.dtype, pl.BaseExtension) else column
