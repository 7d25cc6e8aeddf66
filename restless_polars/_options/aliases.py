"""What users may pass, as editors and type checkers see it."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias
from uuid import UUID

import numpy as np

AnyTable: TypeAlias = Any  # Polars, pandas, Arrow or a DuckDB relation
Id: TypeAlias = int | str | bytes | float | Decimal | UUID
Ids: TypeAlias = Id | Iterable[Id] | AnyTable | None
Colors: TypeAlias = Iterable[Id]
Ratio: TypeAlias = float | Decimal | Fraction
Wait: TypeAlias = float | Decimal | str | dt.timedelta | np.timedelta64
Time: TypeAlias = Wait | dt.date | dt.time | np.datetime64
