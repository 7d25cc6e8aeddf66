"""The questions of a lateral call share their work in several ways. Each must get what it would get alone."""

import re

import pytest

import restless_polars as rp

EDGES = """
CREATE TABLE e AS SELECT {0} AS src, {1} AS dst, hash(i, 3) % 60 AS time, i % 7 + 1 AS amount, i AS extra
FROM (SELECT i, hash(i, 1) % {2} AS a, hash(i + 1, 2) % {2} AS b FROM range({3}) t(i))
""".format
VERBS = {
    "reach": ", paths := true, objective := 'fastest'", "arrivals": "", "paths": "", "chains": ", top := 2",
    "cycles": "", "origins": "", "spread": "", "between": "", "simulate": ", runs := 2, probability := 0.8",
    "tree": ", targets := ['v3', 'v5']",
}  # fmt: skip
# What the outer row `k` decides. One source is unknown, and two rows ask about the same.
QUESTIONS = {
    "a source": "'v' || (9 - k), missing := 'ignore', max_wait := 9",
    "a source twice": "'v' || k % 9, max_wait := 9",
    "sources": "['v' || k, 'v1'], missing := 'ignore', max_wait := 9",
    "the waits": "['v1', 'v2'], max_wait := k + 3, min_wait := k % 2, strict := k > 6",
    "both": "'v' || k % 10, missing := 'ignore', max_wait := k + 3",
    "the table's": "'v1', max_wait := 7, directed := k % 2 = 0",
}


def assert_as_alone(con, verb, options, table="'e'", checked=range(11)):
    found = con.execute(f"FROM range(11) o(k), restless.{verb}({table}, {options})").fetchall()
    alone = f"SELECT $k, * FROM restless.{verb}('e', " + re.sub(r"\bk\b", "$k", options) + ")"
    expected = [row for k in checked for row in con.execute(alone, {"k": k}).fetchall()]
    assert sorted((row for row in found if row[0] in checked), key=str) == sorted(expected, key=str)
    return len(found)


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_verb(con, question):
    con.execute(EDGES("'v' || a", "'v' || b", 9, 150))
    verbs = {"a source": VERBS, "the waits": ("reach", "paths", "simulate", "spread"), "both": ("origins", "chains")}
    for verb in verbs.get(question, ["paths"]):
        assert assert_as_alone(con, verb, f"{QUESTIONS[question]}, max_hops := 3{VERBS[verb]}") > 10


@pytest.mark.parametrize(("question", "table"), [("a source", "'e'"), ("the waits", "restless.index('e')")])
def test_answers_of_many_frames(con, question, table):
    con.execute(EDGES("'v' || a", "'v' || b", 4_000, 70_000) + "; CALL restless.create_index('e')")
    assert assert_as_alone(con, "paths", f"{QUESTIONS[question]}, max_hops := 7", table, (0, 5, 10)) > 1 << 15


def test_an_error_speaks_of_the_question_that_is_wrong(con):
    with pytest.raises(rp.InputError, match=r"`sources` has 'x' \(entry 0\)"):
        con.execute("FROM (VALUES ('a'), ('b'), ('x'), ('c')) t(id), restless.reach('calls', id, max_wait := 2)")


def test_the_memory_of_one_wait_is_free_for_the_next(con):
    con.execute(EDGES("a", "b", 50, 2_000))
    query = "SELECT count(DISTINCT k) FROM range(500) o(k), restless.reach('e', 1, max_wait := k, {})"
    assert con.execute(query.format("targets := range(9), memory_limit := 2e6")).fetchall() == [(500,)]


@pytest.mark.parametrize(
    "call",
    [
        "len(restless.reach_list(src, dst, time, max_wait := w))",
        "w + len(restless.reach_list(src, dst, time, max_wait := 2))",
    ],
)
def test_outer_rows_may_share_one_group(con, call):
    found = con.execute(f"SELECT (SELECT {call} FROM calls) FROM (VALUES (1), (2), (6)) v(w) ORDER BY w").fetchall()
    assert found == ([(3,), (4,), (6,)] if call.startswith("len") else [(5,), (6,), (10,)])
