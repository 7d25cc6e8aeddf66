"""Ways to read a chart: the tables behind it, and what Vega makes of them."""

import io
import re
from xml.etree import ElementTree

import polars as pl
import vl_convert

# 1 > 2 > 3 > 4, with waits of 2 and 4.
CHAIN = pl.DataFrame({"src": [1, 2, 3], "dst": [2, 3, 4], "time": [10, 12, 16]})


def layers(chart):
    """The table behind each layer."""
    spec = chart.to_dict()
    data = [layer.get("data") or spec["data"] for layer in spec["layer"]]
    numbers = [dict.fromkeys(each["format"]["parse"], pl.Float64) for each in data]
    return [
        pl.read_csv(io.StringIO(spec["datasets"][each["name"]]), infer_schema=False).cast(types)
        for each, types in zip(data, numbers, strict=True)
    ]


def words(chart):
    """The text in the chart as Vega really draws it."""
    svg = vl_convert.vegalite_to_svg(chart.to_dict(validate=False))
    assert not re.search("NaN|undefined", re.sub('aria-label="[^"]*"', "", svg))
    return [text for text in ElementTree.fromstring(svg).itertext() if text.strip()]


def layer_with(chart, *columns):
    """The rows of all layers that have these columns."""
    return pl.concat(table.select(columns) for table in layers(chart) if set(columns) <= set(table.columns))


def marks(chart, kind):
    """The marks of one kind that Vega draws from the data, each a dict with its place and its looks."""

    def found(node):
        if node.get("marktype") == kind and node.get("role") == "mark":
            yield from node["items"]
        else:
            for item in node.get("items", []):
                yield from found(item)

    return list(found(vl_convert.vegalite_to_scenegraph(chart.to_dict(validate=False))["scenegraph"]))


def tree_of(graph, sources, **options):
    """A frame like that of `tree`, from the last hop of each path. It suits graphs in which paths do not meet."""
    last = graph.paths(sources, **options).filter(pl.col("hop") == pl.max("hop").over(pl.col("hop").eq(1).cum_sum()))
    return last.select("source", "vertex", parent="src", arrival="time", hops="hop")


def crossings(chart):
    """How many links pass through a bar."""
    links = layer_with(chart, "lane", "to", "x").select(at="x", top="lane", bottom="to")
    pairs = links.join(layer_with(chart, "lane", "x", "x2"), how="cross")
    passes = pl.col("lane").is_between("top", "bottom", closed="none") & pl.col("at").is_between(
        "x", "x2", closed="right"
    )
    return pairs.filter(passes).height
