"""A verb is one file and an option one field: declare some in a copy of the package, and every front end has them."""

import shutil
import subprocess
import sys
from pathlib import Path

from restless_polars._kernel import binding

ROOT = Path(__file__).parent.parent

VERB = '''
import polars as pl

from .._options.declaring import option
from .columns import Column
from .verb import Verb


class Weigh(Verb):
    """Sum some columns."""

    factor: int = option("integer", 1, "What to multiply by.")

    name = "weigh"
    one_row_per = "call"
    columns = (Column("total", "count"),)
    shell_examples = ()

    def answer(self, request):
        total = request.edges.frame[request.edges.table.weight].sum() + self.extras["bonus"].cast(int).sum()
        return pl.DataFrame({"total": [self.factor * total]}, self.schema(request.edges.types))
'''
TABLE_OPTION = '    weight: str | None = option("column", None, "Column of weights.")\n'
QUERY_OPTION = '    extras: Frame | None = option("frame", None, "Table of bonuses.", columns=("bonus",))\n'
EDITS = {"    directed: bool": TABLE_OPTION, "    min_hops: int": QUERY_OPTION}
SCRIPT = """
import runpy, sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "ScikitBuild" not in type(finder).__name__]  # editable
import duckdb, polars as pl, restless_polars as rp
sys.path.append("scripts"), runpy.run_path("scripts/update_reference.py", run_name="__main__")
from restless_polars._frontends.cli import restless

edges = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 2], "w": [3, 4]})
extras = pl.DataFrame({"vertex": ["a"], "bonus": [10]})
edges.write_csv("edges.csv"), extras.write_csv("extras.csv")
options = {"max_wait": 1, "factor": 2, "extras": extras}
print(edges.restless.weigh(weight="w", **options).item())
print(edges.lazy().restless.weigh(weight="w", **options).collect().item())
print(rp.Graph(edges, weight="w").weigh(**options).item())
rp.register(con := duckdb.connect())
con.register("e", edges), con.register("x", extras)
print(*con.sql("FROM restless_weigh('e', max_wait := 1, factor := 2, weight := 'w', extras := 'x')").fetchall()[0])
print(*con.sql("SELECT len(restless_reach_list(src, dst, time, max_wait := 1, weight := w)) FROM e").fetchall()[0])
sys.stdout.flush()
restless.main("weigh edges.csv --max-wait 1 --factor 2 --weight w --extras extras.csv".split())
"""


def test_new_declarations_reach_polars_sql_and_the_shell(tmp_path):
    package = shutil.copytree(ROOT / "restless_polars", tmp_path / "restless_polars")
    shutil.copy(binding.__file__, package / "_kernel")
    (package / "_verbs" / "weigh.py").write_text(VERB)
    for folder in ("scripts", "sql", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (package / "_kernel" / "sql").symlink_to(tmp_path / "sql")
    text = (options := package / "_options" / "query.py").read_text(encoding="utf-8")
    for place, option in EDITS.items():
        assert text.count(place) == 1
        text = text.replace(place, option + place)
    options.write_text(text, encoding="utf-8")
    run = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout.split() == ["34", "34", "34", "34", "3", "total", "34"], run.stderr
