"""What the command line asked for."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

_Size = TypeVar("_Size")


class Skip(Exception):
    """Something that a measurement needs is absent. The message says what."""


@dataclass(frozen=True)
class Settings:
    full: bool
    data: Path
    authors: Path | None
    peer_python: Path | None
    patience: float  # seconds for one data set's sources
    release_python: Path | None = None

    def size(self, *, quick: _Size, full: _Size) -> _Size:
        return full if self.full else quick

    @property
    def hurry(self) -> dict[str, float]:
        """The option that keeps one hard source from holding up a quick run. A full run has the default limit."""
        return {} if self.full else {"time_limit": 2}

    def file(self, name: str) -> Path:
        if not (self.data / name).exists():
            raise Skip(f"{self.data / name} is absent; name the folder of real data sets with --data")
        return self.data / name
