"""The verbs that list every path of a kind, or the best few."""

from __future__ import annotations

from typing import ClassVar, Literal

import numpy as np

from .._errors import InputError, UndecidedError, undecided
from .._kernel.question import Question
from .._records import replace
from .._runtime.request import Request
from .._runtime.rows import Rows
from .steps import StepListing


class Enumeration(StepListing):
    listing: ClassVar[Literal["chains", "cycles"]]
    also_takes = ("starts", "objective", "top")
    counts_every_row = True

    def outline(self) -> Question:
        return replace(super().outline(), listing=self.listing, top=self.top)

    def check(self) -> None:
        if self.undecided == "keep":
            raise InputError(
                f"`{self.name}` gives all that was asked or raises, so it takes no `undecided='keep'`; leave it out, "
                "and ask for less with `top`, `max_hops` or `max_duration`"
            )

    def refusal(self, rows: Rows, request: Request) -> UndecidedError:
        n_open = request.widths(rows)[~rows.proven].sum() if self.listing == "chains" else (~rows.proven).sum()
        return undecided(
            f"{self.time_limits} left {n_open:,} of the "
            f"{'pairs' if self.listing == 'chains' else 'sources'} unfinished; ask "
            f"for less with `top`, `max_hops` or `max_duration`, or {self.more_time}",
            lambda: self.frame(rows.take(np.flatnonzero(rows.proven)), request),
            "the finished ones are",
        )
