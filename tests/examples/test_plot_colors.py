import json
import re
from datetime import date, timedelta
from decimal import Decimal
from uuid import UUID

import duckdb
import polars as pl
import pytest
import vl_convert
from answers.real_sets import hospital_contacts

import restless_polars as rp
from examples.charts import CHAIN, crossings, layer_with, layers, marks, tree_of, words

BLUE, ORANGE, GREEN, GREY = "#4c78a8", "#f58518", "#54a24b", "#b8bec5"
PEOPLE = pl.DataFrame(
    {"vertex": [1, 2, 4, 9], "role": ["nurse", "patient", "nurse", "doctor"], "age": [30, 80, 55, 41]}
)
# The mark that takes the colour, and its property.
PAINTED = {"spread": ("line", "stroke"), "reach": ("rect", "fill")} | dict.fromkeys(
    ("isolate", "paths", "tree"), ("symbol", "fill")
)


def draw(plot, edges=CHAIN, **options):
    """A chart in which the first three vertices of the chain, at least, take their colours."""
    graph = rp.Graph(edges)
    if plot == "isolate":
        result = pl.DataFrame(
            {"rank": [1, 2, 3][: edges.height], "vertex": edges["src"], "reached": edges["time"] * 1.0}
        )
    elif plot == "tree":
        result = tree_of(graph, edges["src"].head(1), max_wait=None)
    else:
        result = getattr(graph, plot)(max_wait=None)
    return getattr(rp.plot, plot)(result, **options)


def paints(plot, chart):
    kind, channel = PAINTED[plot]
    return {mark.get(channel) for mark in marks(chart, kind)}


def dot_colors(chart):
    """Of a tree, in the order of its lanes."""
    return [mark["fill"] for mark in sorted(marks(chart, "symbol"), key=lambda mark: mark["y"])]


@pytest.mark.parametrize("plot", PAINTED)
def test_a_category_has_one_colour_in_every_plot(plot):
    chart = draw(plot, vertices=PEOPLE, color="role")
    assert paints(plot, chart) & {BLUE, ORANGE, GREEN, GREY} == {ORANGE, GREEN, GREY}
    drawn = words(chart)
    assert {"role", "nurse", "patient", "(missing)", "Grey: 1 vertex with no value in 'role'."} <= set(drawn)
    assert (drawn.count("role"), drawn.count("doctor")) == (1, 0)


@pytest.mark.parametrize("plot", PAINTED)
def test_numbers_get_a_ramp_in_every_plot(plot):
    youngest, oldest, *_ = dot_colors(draw("tree", vertices=PEOPLE, color="age"))
    chart = draw(plot, vertices=PEOPLE, color="age")
    assert len({youngest, oldest, GREY} & paints(plot, chart)) == 3
    assert {"age", "30", "80"} <= set(words(chart))
    assert "Gradient legend titled 'age'" in vl_convert.vegalite_to_svg(chart.to_dict())


@pytest.mark.parametrize("plot", PAINTED)
@pytest.mark.parametrize("color", ["role", "age"])
def test_empty_results_and_tables_that_know_nobody(plot, color):
    assert "The result is empty." in words(draw(plot, CHAIN.clear(), vertices=PEOPLE, color=color))
    assert GREY in paints(plot, draw(plot, vertices=PEOPLE.clear(), color=color))


@pytest.mark.parametrize(
    ("values", "colors"),
    [
        (pl.Series(["b", "a", None, "b"]), [ORANGE, BLUE, GREY, ORANGE]),
        (pl.Series(["b", "a", None, "b"], dtype=pl.Categorical), [ORANGE, BLUE, GREY, ORANGE]),
        (pl.Series(["b", "a", None, "b"], dtype=pl.Enum(["b", "a"])), [BLUE, ORANGE, GREY, BLUE]),
        (pl.Series([True, False, None, True]), [ORANGE, BLUE, GREY, ORANGE]),
        (pl.Series([1, 0, None, 1]), [ORANGE, BLUE, GREY, ORANGE]),
        (pl.Series(["(missing)", "", None, ""]), [ORANGE, BLUE, GREY, BLUE]),
        (pl.Series([None] * 4), [GREY] * 4),
    ],
)
def test_kinds_of_categories(values, colors):
    assert dot_colors(draw("tree", vertices=pl.DataFrame({"vertex": [1, 2, 3, 4], "it": values}), color="it")) == colors


@pytest.mark.parametrize(
    "values",
    [
        [0.5, 1.5, float("nan"), 0.5],
        [-0.5, 1.5, float("inf"), -0.5],
        [Decimal("0.50"), Decimal("1.50"), None, Decimal("0.50")],
        [date(2020, 1, 1), date(2024, 1, 1), None, date(2020, 1, 1)],
        [timedelta(hours=1), timedelta(hours=9), None, timedelta(hours=1)],
    ],
)
def test_kinds_of_ramps(values):
    chart = draw("tree", vertices=pl.DataFrame({"vertex": [1, 2, 3, 4], "it": values}), color="it")
    assert dot_colors(chart) == dot_colors(
        draw("tree", vertices=PEOPLE.with_columns(it=pl.Series([2, 3, 2, 2])), color="it")
    )
    assert any(word.startswith("it") for word in words(chart))


def test_past_the_palette_the_rarest_categories_share_a_colour():
    edges = pl.DataFrame({"src": 0, "dst": range(1, 31), "time": 1})
    people = pl.DataFrame({"vertex": range(31)}).with_columns(kind=pl.col("vertex").clip(0, 25).cast(pl.String))
    chart = draw("tree", edges, vertices=people, color="kind")
    colors = dict(layer_with(chart, "vertex", "color").rows())
    assert (colors["30"], list(colors.values()).count("(other)")) == ("25", 8)
    assert len(set(dot_colors(chart)) - {GREY}) == 19


def test_every_kind_of_table_gives_the_same_colours():
    expected = draw("tree", vertices=PEOPLE, color="role").to_dict()
    tables = [PEOPLE.lazy(), PEOPLE.to_pandas(), PEOPLE.to_arrow(), duckdb.connect().from_arrow(PEOPLE.to_arrow())]
    for table in [*tables, PEOPLE.reverse(), PEOPLE.cast({"vertex": pl.UInt8})]:
        assert draw("tree", vertices=table, color="role").to_dict() == expected


def uuids(ids):
    return pl.Series([UUID(int=each) for each in ids], dtype=pl.Object)


@pytest.mark.parametrize(
    ("in_edges", "in_table"),
    [
        (lambda ids: ids.cast(pl.String).cast(pl.Categorical), lambda ids: ids.cast(pl.String)),
        (lambda ids: ids.cast(pl.Float64), lambda ids: ids),
        (uuids, uuids),
        (lambda ids: pl.Series([UUID(int=each).bytes for each in ids]), uuids),
    ],
)
def test_ids_match_across_types_of_one_kind(in_edges, in_table):
    edges = CHAIN.with_columns(src=in_edges(CHAIN["src"]), dst=in_edges(CHAIN["dst"]))
    chart = draw("tree", edges, vertices=PEOPLE.with_columns(vertex=in_table(PEOPLE["vertex"])), color="role")
    assert dot_colors(chart) == [ORANGE, GREEN, GREY, ORANGE]


def expressions(spec):
    """Every string of a compiled chart that Vega evaluates or follows."""
    return re.findall(r'"(?:signal|expr|test|update|field)": "((?:[^"\\]|\\.)*)"', json.dumps(spec))


@pytest.mark.parametrize("plot", PAINTED)
@pytest.mark.parametrize(
    ("column", "values"), [("odd.a[0]:Q \"b\" 'c' \\", ["odd\"]+'\\", "constructor", "odd"]), ("^odd.*$", [1, 2, 3])]
)
def test_the_users_text_stays_text(plot, column, values):
    ids = ["odd.a['b']", 'odd",\\', "toString", "__proto__"]
    edges = CHAIN.with_columns(src=pl.Series(ids[:3]), dst=pl.Series(ids[1:]))
    chart = draw(plot, edges, vertices=pl.DataFrame({"vertex": ids[:3], column: values}), color=column)
    assert {column, *ids[:3], *(value for value in values if isinstance(value, str))} <= set(words(chart))
    evaluated = expressions(vl_convert.vegalite_to_vega(chart.to_dict()))
    assert evaluated
    assert [text for text in evaluated if "odd" in text] == []


@pytest.mark.parametrize("column", ['odd.a["b"]\\', "^odd$", "*"])
def test_a_column_of_the_result_may_have_any_name(column):
    result = CHAIN.restless.reach(max_wait=5)
    chart = rp.plot.reach(result.hstack([result["hops"].alias(column)]), cells=column)
    assert column in words(chart)
    assert not any("odd" in text for text in expressions(vl_convert.vegalite_to_vega(chart.to_dict())))


def test_spread_takes_a_mean_for_each_category_and_scenario():
    results = {name: CHAIN.restless.spread(max_wait=5, blocked=ids) for name, ids in {"a": [], "b": [2]}.items()}
    people = pl.DataFrame({"vertex": [1, 2, 3], "role": ["x", "y", "x"]})
    chart = rp.plot.spread(results, vertices=people, color="role")
    final = layers(chart)[1].group_by("name", "color").agg(pl.max("y"))
    assert sorted(final.rows()) == [("a", "x", 2), ("a", "y", 2), ("b", "x", 0.5)]
    assert {"a", "b", "x", "y"} <= set(words(chart))


def test_spread_takes_a_mean_for_each_quartile_of_a_number():
    curves = pl.DataFrame({"source": range(12), "time": 1, "reached": range(12)})
    chart = rp.plot.spread(curves, vertices=curves.select(vertex="source", age=10 * pl.col("source")), color="age")
    assert sorted(layers(chart)[1].group_by("color").agg(pl.max("y")).rows()) == [(10, 1), (40, 4), (70, 7), (100, 10)]


@pytest.mark.parametrize(("order", "columns"), [("reach", "423"), ("id", "234"), ([3, 2], "324")])
def test_the_matrix_groups_by_colour_unless_the_order_is_given(order, columns):
    chart = draw("reach", vertices=PEOPLE, color="role", cells="hops", order=order)
    assert f"{columns}to vertex" in "".join(words(chart))
    assert set(layers(chart)[0]["value"]) == {1, 2, 3}


def test_blocks_of_the_matrix_do_not_mix_categories():
    people = pl.DataFrame({"vertex": range(400)}).with_columns(team=(pl.col("vertex") % 3).cast(pl.String))
    pairs = people.rename({"vertex": "source"}).join(people, on="team").filter(pl.col("source") != pl.col("vertex"))
    chart = rp.plot.reach(pairs.with_columns(arrival=1, hops=1), vertices=people, color="team")
    assert set(layers(chart)[0]["share"]) == {1.0}


@pytest.mark.parametrize("plot", PAINTED)
@pytest.mark.parametrize(
    ("vertices", "color", "message"),
    [
        (PEOPLE, "rol", "no column 'rol'.*did you mean 'role'"),
        (PEOPLE, None, "`color` must be the name"),
        (None, "role", "`vertices`"),
        ({1: "nurse"}, "role", "`vertices` must be a table"),
        (PEOPLE.rename({"vertex": "id"}), "role", "no column 'vertex'.*rename"),
        (pl.concat([PEOPLE, PEOPLE.tail(1)]), "role", "more than one row for vertex 9"),
        (PEOPLE.cast({"vertex": pl.String}), "role", "'1' of type String, but the result's ids have type Int64"),
        (PEOPLE.cast({"vertex": pl.Float64}), "role", "1.0 of type Float64"),
        (PEOPLE.with_columns(pl.col("vertex").shift()), "role", "is null in 1 of 4 rows"),
        (PEOPLE.with_columns(pl.concat_list("role")), "role", "has type List"),
    ],
)
def test_bad_metadata(plot, vertices, color, message):
    with pytest.raises(rp.InputError, match=message):
        draw(plot, vertices=vertices, color=color)


def test_the_hospital_by_role(shared):
    contacts = hospital_contacts(shared / "data")
    people = pl.concat(contacts.select(vertex=end, role=f"{end}_role") for end in ("src", "dst")).unique()
    graph, by_role = rp.Graph(contacts, directed=False), {"vertices": people, "color": "role"}
    drawn = words(rp.plot.reach(graph.reach(max_wait=20), **by_role))
    assert {drawn.count(str(vertex)) for vertex in people["vertex"]} == {2}
    assert {"ADM", "MED", "NUR", "PAT"} <= set(drawn)
    assert crossings(rp.plot.paths(graph.paths(1323, max_wait=120), **by_role)) == 0
