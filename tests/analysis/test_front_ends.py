"""Polars, SQL and the command line give one answer."""

import duckdb
import polars as pl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._frontends.cli import restless

EDGES = rp.generate.regular(25, 6, time_steps=10).edges.cast(pl.Int64)


@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("spread", {}),
        ("spread", {"merge_sources": True, "undecided": "keep"}),
        ("isolate", {"budget": 3}),
        ("isolate", {"budget": 0}),
        ("isolate", {"budget": 3, "merge_sources": True, "undecided": "keep"}),
        ("isolate", {"budget": 99, "strategy": "degree", "max_hops": 2}),
        ("isolate", {"budget": 3, "strategy": "random", "seed": 5}),
    ],
    ids=str,
)
def test_front_ends_agree(tmp_path, verb, options):
    options = {"max_wait": 4, **options}
    answer = getattr(EDGES.restless, verb)([1, 2], **options)
    assert answer.height or options["budget"] == 0

    lazy = getattr(EDGES.lazy().restless, verb)([1, 2], **options)
    assert lazy.collect_schema() == answer.schema
    assert_frame_equal(lazy.collect(), answer)

    with duckdb.connect() as con:
        rp.register(con)
        con.register("edges", EDGES)
        named = ", ".join(f"{name} := {value!r}" for name, value in options.items())
        assert_frame_equal(con.sql(f"FROM restless_{verb}('edges', [1, 2], {named})").pl(), answer)

    EDGES.write_parquet(tmp_path / "edges.parquet")
    flags = [f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}") for name, value in options.items()]
    files = [str(tmp_path / "edges.parquet"), f"--output={tmp_path / 'answer.parquet'}"]
    result = CliRunner().invoke(restless, [verb, *files, "--source=1", "--source=2", *flags])
    assert result.exit_code == 0, result.output
    assert_frame_equal(pl.read_parquet(tmp_path / "answer.parquet"), answer)
