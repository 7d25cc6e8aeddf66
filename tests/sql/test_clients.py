"""Real clients. Each test skips without its own; the extra `clients` has those that are Python packages."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pytest

import restless_polars as rp
from restless_polars._sql.installed import extension_path
from sql.processes import soon
from sql.routes import CALLS

QUERY = "SELECT vertex FROM restless.reach('calls', 'a', max_wait := 2)"
UNSIGNED = {"allow_unsigned_extensions": True}
DBT_PLUGIN = """
import restless_polars as rp
from dbt.adapters.duckdb.plugins import BasePlugin

class Plugin(BasePlugin):
    def configure_connection(self, conn):
        rp.register(conn)
"""
SCRIPTS = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def program(name):
    return shutil.which(name, path=SCRIPTS) or pytest.skip(f"needs {name}")


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shell():
    path = output_of(sys.executable, "-m", "restless_polars", "extension").strip()
    return [program("duckdb"), "-unsigned", "-csv", "-cmd", f"LOAD '{path}'"]


def test_the_readmes_sql_runs_in_duckdbs_command_line(shell):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    statements = "".join(re.findall(r"```sql\n(.*?)```", readme, re.DOTALL))
    assert output_of(*shell, input=statements).splitlines()[1:] == [
        "ann,bob,2025-03-03 09:00:00,1",
        "ann,cat,2025-03-03 09:04:00,2",
    ]


def test_the_command_line_shows_an_error_and_goes_on(shell):
    script = f".bail off\n{CALLS};\nFROM restless.reach('calls', max_wait := -1);\n{QUERY};"
    done = subprocess.run(shell, input=script, capture_output=True, text=True)
    assert "`max_wait` is -1, but a wait cannot be negative" in done.stderr
    assert done.stdout.split()[-3:] == ["vertex", "b", "c"]


def test_ctrl_c_in_the_command_line(shell, tmp_path):
    endless = """
        CREATE TABLE clique AS FROM range(40) a(src), range(40) b(dst), range(20) t(time);
        COPY (FROM restless.reach('clique', 0, max_wait := 0)) TO 'working.csv';
        FROM restless.reach('clique', 0, max_wait := 1, min_hops := 24, max_hops := 24, method := 'sieve')
    """
    # As a terminal would: a background job ignores the signal, and the program may be behind a wrapper.
    in_front = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*shell, "-c", endless], cwd=tmp_path, **pipes, **in_front) as child:
        assert soon(lambda: any(file.stat().st_size for file in tmp_path.glob("working.csv")))
        time.sleep(0.5)
        assert child.poll() is None
        os.killpg(child.pid, signal.SIGINT)
        child.communicate(timeout=25)
    assert child.returncode != 0


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("nm"), reason="needs nm")
def test_the_extension_has_one_entry_and_needs_nothing_of_python():
    symbols = [line.split()[-2:] for line in output_of("nm", "-D", extension_path()).splitlines()]
    assert [name for kind, name in symbols if kind == "T"] == ["restless_init_c_api"]
    assert [name for _, name in symbols if re.match(r"_?Py", name)] == []


def test_jupysql(route, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PLOOMBER_STATS_ENABLED", "false")
    monkeypatch.setenv("PLOOMBER_VERSION_CHECK_DISABLED", "true")
    pytest.importorskip("ploomber_core", reason="needs JupySQL")
    adding = f"con.execute(\"LOAD '{extension_path()}'\")" if route == "native" else "rp.register(con)"
    # It is the package `sql`, as this folder is, so it runs apart.
    script = f"""
import duckdb, restless_polars as rp
from IPython.core.interactiveshell import InteractiveShell
con = duckdb.connect(config={{"allow_unsigned_extensions": True}})
{adding}
shell = InteractiveShell.instance(user_ns={{"con": con}})
shell.run_line_magic("load_ext", "sql")
shell.run_line_magic("sql", "con")
shell.run_cell_magic("sql", "", {CALLS!r})
print(shell.run_cell_magic("sql", "", {QUERY!r}).dict())
"""
    assert "{'vertex': ('b', 'c')}" in output_of(sys.executable, "-c", script)


def test_sqlalchemy(route):
    sqlalchemy = pytest.importorskip("sqlalchemy")
    pytest.importorskip("duckdb_engine")
    engine = sqlalchemy.create_engine("duckdb:///ward.duckdb", connect_args={"config": UNSIGNED})
    with engine.begin() as first:
        first.exec_driver_sql(CALLS)
        if route == "native":
            first.exec_driver_sql(f"LOAD '{extension_path()}'")
        else:
            rp.register(first.connection.driver_connection.duplicate())
    with engine.connect(), engine.connect() as second:
        query = sqlalchemy.text(QUERY.replace("'a'", ":who"))
        assert second.execute(query, {"who": "a"}).scalars().all() == ["b", "c"]


def test_dbt(route):
    dbt = program("dbt")
    duckdb.connect("ward.duckdb").execute(CALLS).close()
    output = {"type": "duckdb", "path": "ward.duckdb", "threads": 2, "config_options": UNSIGNED}
    project = {"name": "ward", "profile": "ward", "flags": {"send_anonymous_usage_stats": False}}
    if route == "native":
        project["on-run-start"] = [f"LOAD '{extension_path()}'"]
    else:
        output |= {"module_paths": ["."], "plugins": [{"module": "with_restless"}]}
        Path("with_restless.py").write_text(DBT_PLUGIN)
    Path("profiles.yml").write_text(json.dumps({"ward": {"target": "dev", "outputs": {"dev": output}}}))
    Path("dbt_project.yml").write_text(json.dumps(project))
    Path("models").mkdir()
    Path("models/edges.sql").write_text("FROM calls")
    Path("models/reached.sql").write_text(
        "{{ config(materialized='table') }} " + QUERY.replace("'calls'", "'{{ ref(\"edges\") }}'")
    )
    output_of(dbt, "run")
    assert duckdb.connect("ward.duckdb").sql("FROM reached").fetchall() == [("b",), ("c",)]
