"""Ids and their numbers. Numbers follow the order of the ids, so that row order cannot show in a result."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._tables.series import first_row, unnamed
from .._tuning import FEW_IDS
from .numbering import Numbers, Poll, examples, number_values
from .strangers import folded, refuse_near_misses, refuse_none_known


def id_family(dtype: pl.DataType) -> str | None:
    """Types of one family can be compared. None for a type that cannot be an id."""
    if isinstance(dtype, pl.BaseExtension):
        return id_family(dtype.ext_storage())  # type: ignore[arg-type]
    if dtype.is_integer() or (isinstance(dtype, pl.Decimal) and dtype.scale == 0):
        return "integers"
    if isinstance(dtype, pl.String | pl.Categorical | pl.Enum):
        return "strings"
    if dtype.is_float():
        return "floats"
    return {pl.Binary: "bytes", pl.Object: "UUIDs", pl.Null: "nothing"}.get(dtype.base_type())


def common_id_type(first: pl.DataType, second: pl.DataType) -> pl.DataType | None:
    family = id_family(first)
    if first == second:
        return first
    if family != id_family(second):
        return None
    if first.is_integer() and second.is_integer():
        if pl.UInt128 in (first, second):
            return pl.UInt128() if first.is_unsigned_integer() and second.is_unsigned_integer() else pl.Int128()
        if pl.UInt64 in (first, second) and (first.is_signed_integer() or second.is_signed_integer()):
            return pl.Int128()  # which Polars 1 would make a float
        return pl.concat(
            [pl.Series(dtype=dtype).to_frame() for dtype in (first, second)], how="vertical_relaxed"
        ).dtypes[0]
    return {"integers": pl.Int128(), "strings": pl.String(), "floats": pl.Float64(), "bytes": pl.Binary()}.get(
        family or ""
    )


def sortable(label: str, ids: pl.Series, *, uuids_as_text: bool = False) -> pl.Series:
    """The ids in a type that Polars can sort and join."""
    if isinstance(ids.dtype, pl.BaseExtension):
        return sortable(label, ids.ext.storage())
    if isinstance(ids.dtype, pl.Decimal):
        return ids.to_physical()
    if ids.dtype.is_float():
        return ids.cast(pl.Float64) + 0.0  # -0.0 and 0.0 are one id
    if isinstance(ids.dtype, pl.Object):
        objects = ids.to_list()
        if not set(map(type, objects)) <= {UUID}:
            raise InputError(f"{label} holds Python objects that are not UUIDs; cast it to integers or strings")
        if uuids_as_text:
            return pl.Series(list(map(str, objects)), dtype=pl.String)
        return pl.Series([uuid.bytes for uuid in objects], dtype=pl.Binary)
    return ids


def is_among(values: pl.Series, others: pl.Series) -> NDArray[np.bool_]:
    if id_family(values.dtype) != id_family(others.dtype) and not (
        values.dtype.is_numeric() and others.dtype.is_numeric()
    ):
        return np.zeros(values.len(), np.bool_)
    return values.is_in(others.cast(values.dtype, strict=False).implode()).to_numpy()


class Ids:
    """The distinct ids of a graph's vertices, or of its edges, in order."""

    def __init__(self, values: pl.Series, comparable: pl.Series) -> None:
        self.values = values.rechunk()
        # The ids in the order of a binary search, and their numbers if that order is not theirs.
        self._sorted, self._order = comparable.rechunk(), None
        if isinstance(comparable.dtype, pl.Categorical | pl.Enum):
            text = comparable.cast(pl.String)
            self._order = text.arg_sort().to_numpy()
            self._sorted = text.gather(self._order)

    @classmethod
    def of_columns(cls, named: Mapping[str, pl.Series], dtype: pl.DataType, poll: Poll) -> tuple[Ids, list[Numbers]]:
        """The ids that any of the columns has, and each column's numbers."""
        try:
            columns = [ids if ids.dtype == dtype else ids.cast(dtype) for ids in map(unnamed, named.values())]
        except pl.exceptions.InvalidOperationError:
            both = " and ".join(map(repr, named))
            raise InputError(f"no integer type holds both {both}; cast them to String") from None
        labels = (f"column {name!r}" for name in named)
        comparable, numbers = number_values(list(map(sortable, labels, columns)), poll)
        if isinstance(dtype, pl.Object | pl.BaseExtension | pl.Decimal):
            values = examples(columns, numbers, comparable.len())
        else:
            values = comparable.cast(dtype)
        return cls(values, comparable), numbers

    def refuse_shared(self, named: Mapping[str, Numbers]) -> None:
        """Ids that strangers would share, given the columns' numbers. They sort first or last, so few need a look."""
        if self.family == "strings" and len(self) and not self._sorted[0][:1].strip():
            is_shared, what, fix = self._folded == "", "empty text", "fill those in, or drop the rows"
        elif self.family == "floats":
            is_shared = self._sorted.abs() >= 2 ** (np.finfo(self.values.head(0).to_numpy().dtype).nmant + 1)
            what, fix = "a float that is too large to be exact", "read the ids as integers or as text"
        else:
            return
        for name, numbers in named.items() if is_shared.any() else ():
            if (is_wrong := is_shared.to_numpy()[numbers]).any():
                raise InputError(
                    f"column {name!r} is {what} in {is_wrong.sum()} of {len(numbers)} rows, first in row "
                    f"{first_row(is_wrong)}, which would link strangers; {fix}"
                )

    def refuse_miswritten(
        self, label: str, listed: pl.Series, is_known: NDArray[np.bool_], is_listed_elsewhere: NDArray[np.bool_]
    ) -> None:
        """Given the result of `comparable`."""
        if len(self) and not is_known.all():
            refuse_near_misses(label, listed.filter(~is_known), self.values, lambda: self._folded)
            refuse_none_known(label, listed, is_known | is_listed_elsewhere, "the edges' ids")

    @cached_property
    def _folded(self) -> pl.Series:
        return folded(self.values)

    def __len__(self) -> int:
        return self.values.len()

    @property
    def family(self) -> str | None:
        return id_family(self.values.dtype)

    def decode(self, numbers: NDArray[np.integer[Any]]) -> pl.Series:
        return self.values[numbers] if len(numbers) else self.values.clear()

    def comparable(self, label: str, ids: pl.Series) -> pl.Series:
        """Check that the ids are of the graph's kind, and put them in a type that can be compared with its own."""
        ours, theirs = self.family, id_family(ids.dtype)
        also_accepted = {"floats": ["integers"], "strings": ["UUIDs"], "bytes": ["UUIDs"], "UUIDs": ["bytes"]}
        if ids.is_empty():
            return self._sorted.clear()
        if theirs is None or not (ours in (theirs, "nothing") or theirs in also_accepted.get(ours or "", [])):
            raise InputError(
                f"{label} has {ids.head(1).to_list()[0]!r} of type {ids.dtype}, but the edges' ids have type "
                f"{self.values.dtype}; give {ours}"
            )
        ids = sortable(label, ids, uuids_as_text=ours == "strings")
        return ids.cast(pl.String) if theirs == "strings" and ids.dtype != pl.String else ids

    def look_up(self, ids: pl.Series) -> NDArray[np.int64]:
        """Number the result of `comparable`, with -1 for an id that no edge has."""
        known = self._sorted
        numbers = np.full(ids.len(), -1, np.int64)
        if known.is_empty() or ids.is_empty():
            return numbers
        ids = ids if ids.dtype == known.dtype else ids.cast(known.dtype, strict=False)
        if ids.has_nulls():  # too large for the edges' type
            numbers[ids.is_not_null().to_numpy()] = self.look_up(ids.drop_nulls())
            return numbers
        places, is_known = _search(known, ids)
        numbers[is_known] = (places if self._order is None else self._order[places])[is_known]
        return numbers


def _search(known: pl.Series, ids: pl.Series) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Find the last place with no greater id, and whether it has that id.

    Polars' own binary search goes through its thread pool, which hangs in a forked child.
    """
    if known.dtype.is_numeric() and known.dtype not in (pl.Int128, pl.UInt128):
        places = np.maximum(np.searchsorted(known.to_numpy(), ids.to_numpy(), side="right") - 1, 0)
        return places, known.to_numpy()[places] == ids.to_numpy()
    if ids.len() < FEW_IDS:
        wanted = ids.to_list()
        found = [max(bisect_right(range(known.len()), id_, key=known.item) - 1, 0) for id_ in wanted]
        return np.array(found), np.array([known.item(place) == id_ for place, id_ in zip(found, wanted, strict=True)])
    places = np.zeros(ids.len(), np.intp)
    for bit in reversed(range(known.len().bit_length())):
        further = np.minimum(places + (1 << bit), known.len() - 1)
        places = np.where((known[further] <= ids).to_numpy(), further, places)
    return places, (known[places] == ids).to_numpy()
