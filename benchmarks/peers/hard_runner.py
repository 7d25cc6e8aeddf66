"""Asks one build of the package a question of `hard.py`. It uses only what the first release had.

The argument is the question as JSON, and the rows go out in Arrow's format.
"""

import json
import sys
from typing import Any

import polars as pl

import restless_polars as rp


def ask(file: str, directed: bool, options: dict[str, Any]) -> pl.DataFrame:
    graph = rp.Graph(pl.read_parquet(file), directed=directed, threads=1)
    return graph.reach(**options, undecided="keep", threads=1, progress=False)


if __name__ == "__main__":
    ask(**json.loads(sys.argv[1])).write_ipc(sys.stdout.buffer)
