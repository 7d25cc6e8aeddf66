"""The format of Thejaswi, Lauri and Gionis: `p` lines of parameters, `e u v t` edges and `r v wait` waits."""

import re

import polars as pl

from .._errors import InputError
from .instance import Instance
from .table import shorten
from .text import squeeze_blanks

_START = re.compile(rb"(?:[ \t]*(?:c\b.*|#.*)?\n)*+[ \t]*p[ \t]+(?:motif|graph)(?:[ \t]+\d+){2}")
# The published data sets have the one line `p motif`, and the authors' program wants the other `p` lines.
_PARAMETERS = {
    "p motif": ("vertices", "edges", "last_time", "max_wait", "directed"),
    "p graph": ("vertices", "edges"),
    "p dir": ("directed",),
    "p tmax": ("last_time",),
    "p rtmax": ("max_wait",),
}
_LISTS = {"s": "sources", "p sources": "sources", "p destinations": "targets", "p separators": "blocked"}


def is_paper(data: bytes) -> bool:
    return _START.match(data) is not None


def read_paper(data: bytes) -> Instance:
    text = pl.Series("text", [squeeze_blanks(data)]).cast(pl.String).str.split("\n")[0]
    lines = pl.DataFrame({"text": text}).with_row_index("line", 1)
    edges = _numbers(lines, "e", ["src", "dst", "time"])
    waits = _numbers(lines, "r", ["vertex", "max_wait"])

    stated: dict[str, int] = {}
    lists: dict[str, list[int]] = {}
    for line, content in lines.filter(~pl.col("text").str.contains(r"^(?:[er] |c\b|#|$)")).iter_rows():
        found = re.fullmatch(r"(s|p [a-z]+)((?: -?[0-9]{1,18})+)", content)
        kind, numbers = (found[1], [int(word) for word in found[2].split()]) if found else ("", [])
        if kind in _PARAMETERS and len(numbers) == len(_PARAMETERS[kind]):
            stated |= zip(_PARAMETERS[kind], numbers, strict=True)
        elif kind in _LISTS and numbers[0] == len(numbers) - 1:
            lists.setdefault(_LISTS[kind], []).extend(numbers[1:])
        else:
            raise _bad_line(line, content)
    if stated["edges"] != edges.height:
        raise InputError(
            f"its first line announces {stated['edges']} edges, but it has {edges.height}; "
            "fetch it again if it was cut short, or correct the count"
        )
    return Instance(
        edges,
        directed=bool(stated.get("directed", 0)),
        max_wait=stated.get("max_wait"),
        vertices=waits if waits.height else None,
        sources=lists.get("sources") or None,
        targets=lists.get("targets") or None,
        blocked=lists.get("blocked") or None,
    )


def _numbers(lines: pl.DataFrame, kind: str, names: list[str]) -> pl.DataFrame:
    lines = lines.filter(pl.col("text").str.starts_with(f"{kind} "))
    fields = lines["text"].str.splitn(" ", len(names) + 1).struct.rename_fields(["kind", *names]).struct.unnest()
    numbers = fields.select(pl.col(names).cast(pl.Int64, strict=False))
    faulty = lines.filter(numbers.select(pl.any_horizontal(pl.all().is_null())).to_series())
    if faulty.height:
        raise _bad_line(*faulty.row(0))
    return numbers


def _bad_line(line: int, content: str) -> InputError:
    return InputError(
        f"line {line}, {shorten(content)!r}, is not in the paper's format; "
        "expected 'e u v time', 'r vertex wait', 's count ids...' or a 'p' line of parameters"
    )
