"""Columns of the edges that say what they are, and so need no option."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

from .._errors import InputError

_OTHER_SPELLINGS = {"arrival": "arrivaltime"}


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def found_by_name(options: Iterable[str], columns: Collection[str], given: Mapping[str, Any]) -> dict[str, str]:
    """The column for each of these options that is not given. Its name may be in any case, since SQL minds none."""
    wanted = {plain(option): option for option in options if option not in given}
    alike: dict[str, list[str]] = {}
    for column in columns:
        if option := wanted.get(_OTHER_SPELLINGS.get(plain(column), plain(column))):
            alike.setdefault(option, []).append(column)
    return {option: _the_one(option, candidates) for option, candidates in alike.items()}


def _the_one(option: str, candidates: list[str]) -> str:
    if option in candidates:
        return option
    if len(in_any_case := [column for column in candidates if column.lower() == option]) == 1:
        return in_any_case[0]
    column = candidates[0]
    use = f"rename it to {option!r}" if option == "directed" else f"pass `{option}={column!r}`"
    raise InputError(
        f"the edges have a column {column!r}, which may be meant as `{option}`; {use}, or pass `{option}=None` if it "
        "is not"
    )
