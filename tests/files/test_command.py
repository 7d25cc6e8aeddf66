"""The `restless` command, run inside this process."""

import inspect
import io
import json
import os
import shlex
import uuid
from dataclasses import fields
from datetime import datetime, timedelta
from pathlib import Path

import duckdb
import polars as pl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._frontends.cli import restless, verbs
from restless_polars._frontends.cli.examples import EXAMPLES, SET_UP
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.unpack import load
from restless_polars._verbs.catalog import VERBS, options_of

FILES = {
    "chain.csv": "from,to,time\n1,2,1\n2,3,3\n3,4,9\n",
    "names.csv": 'from,to,time\n007,1e5,1\n1e5,"Doe, J",2\n7,007,3\n',
    "dated.csv": "from;to;date\na;b;01.02.2024 08:00\nb;c;01.02.2024 08:04\nc;d;13.02.2024 08:00\n",
    "trips.txt": "1 2 0 60\n2 3 30 90\n2 3 120 180\n",
    "paper.txt": "p motif 4 3 9 7 0\ne 2 1 1\ne 2 3 3\ne 3 4 9\nr 2 2\nr 3 1\ns 1 1\n",
    "waits.csv": "Vertex;Max Wait;note\n3;6,5;x\n2;;y\n",
    "spans.csv": "vertex,max_wait\nc,2w\nb,\n",
    "colors.csv": "vertex,color\n1,1\n2,2|3\n3,1\n",
    "windows.csv": "vertex,since,leave_by\na,2024-02-01 08:01,\nb,,2024-02-01 08:04\n",
    "empty.csv": "from,to,time\n",
    "ids.txt": "2\n3\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


def run(line, stdin=None):
    return CliRunner().invoke(restless, shlex.split(line), input=stdin, catch_exceptions=False)


def output_of(line, stdin=None):
    result = run(line, stdin)
    assert (result.exit_code, result.stderr) == (0, "")
    return result.stdout


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("reach chain.csv --source 1 --max-wait 2", "1,2,1,1 1,3,3,2"),
        ("reach chain.csv --source 1,3 --source 2 --target 4 --max-wait none", "1,4,9,3 2,4,9,2 3,4,9,1"),
        ("reach chain.csv --source 2 --max-wait 0 --undirected", "2,1,1,1 2,3,3,1"),
        ("reach chain.csv --source 1 --max-wait 9 --blocked 3", "1,2,1,1"),
        ("reach chain.csv --source 1 --max-wait 9 --until 2.5 --memory-limit 1GiB --time-limit none", "1,2,1,1"),
        ("reach chain.csv --source 1 --static --max-hops 2", "1,2,,1 1,3,,2"),
        ("reach chain.csv --source 1 --max-wait 2 --vertices waits.csv --target 4", "1,4,9,3"),
        ("reach chain.csv --max-wait 2 --vertices colors.csv --motif 1,1,3", "1,3,3,2"),
        ("reach chain.csv --max-wait 0 --source-table ids.txt", "2,3,3,1 3,4,9,1"),
        ("reach chain.csv --max-wait 9 --blocked-table ids.txt", ""),
        ("reach chain.csv --source 9 --max-wait 9 --missing ignore", ""),
        ("reach names.csv --source 007 --target 1e5 --max-wait 1", "007,1e5,1,1"),
        ("reach names.csv --source 7 --max-wait 1", "7,007,3,1"),
        ("reach dated.csv --source a --target c --max-wait 4m", "a,c,2024-02-01T08:04:00,2"),
        ("reach dated.csv --max-wait 0 --since '13 Feb 2024'", "c,d,2024-02-13T08:00:00,1"),
        ("reach dated.csv --source a --target d --max-wait 5m --vertices spans.csv", "a,d,2024-02-13T08:00:00,3"),
        ("reach dated.csv --source-table windows.csv --max-wait 5m", "b,c,2024-02-01T08:04:00,1"),
        ("reach dated.csv --source a --target c --max-wait 5m --objective fastest", "a,c,2024-02-01T08:04:00,2,PT4M"),
        (
            "reach trips.txt --time 3 --arrival-time 4 --time-unit s --source 1 --target 3 --max-wait 1m --until 180",
            "1,3,1970-01-01T00:03:00,2",
        ),
        ("reach empty.csv --source ann --max-wait 5m --since 2024-03-14", ""),
        ("paths empty.csv --source 1 --max-wait 5", ""),
        ("reach paper.txt", "1,2,1,1 1,3,3,2"),
        ("reach paper.txt --max-wait 6", "1,2,1,1 1,3,3,2 1,4,9,3"),
        ("reach paper.txt --source 4", "4,3,9,1"),
        ("reach paper.txt --directed", ""),
        ("reach paper.txt --all-sources --target 4", "3,4,9,1"),
        ("reach paper.txt --vertices colors.csv", "1,2,1,1 1,3,3,2"),
        ("origins paper.txt --target 4", "4,3,9,1"),
        ("arrivals chain.csv --source 1 --max-wait 2 --max-hops 3 --first", "1,2,1,1 1,3,2,3"),
        ("paths chain.csv --source 1 --target 3 --max-wait 2", "1,3,1,1,2,1 1,3,2,2,3,3"),
        ("origins chain.csv --target 3 --max-wait 2", "3,1,1,2 3,2,3,1"),
        ("isolate chain.csv --source 1 --max-wait 9 --budget 1", "1,2,0.0"),
    ],
)
def test_answers(line, rows):
    assert output_of(line).splitlines()[1:] == rows.split()


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_agrees_with_python(verb):
    extra = {"arrivals": {"max_hops": 3}, "isolate": {"budget": 1}, "tree": {"targets": 3}}.get(verb, {})
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in extra.items())
    Path("ring.csv").write_text(Path("chain.csv").read_text() + "3,1,4\n")
    output_of(f"{verb} ring.csv --source 1 --max-wait 6 {flags} --output result.parquet")
    expected = getattr(rp.read_edges("ring.csv").restless, verb)(sources=[1], max_wait=6, **extra)
    assert expected.height
    assert_frame_equal(pl.read_parquet("result.parquet"), expected)


@pytest.mark.parametrize("verb", VERBS)
def test_every_option_has_a_flag_with_help(verb):
    helps = {flag.name: flag.help for flag in restless.commands[verb].params if flag.name != "file"}
    reading = list(inspect.signature(rp.read_edges).parameters)[1:]
    assert reading == [field.name for field in fields(ReadOptions)]
    assert {*options_of(verb), *reading} - set(helps) == {"executor"}
    assert all(helps.values())


@pytest.mark.parametrize("command", EXAMPLES)
def test_the_examples_in_help_run(command):
    shown = output_of("--help" if command == "restless" else f"{command} --help")
    _, content, _, name = shlex.split(SET_UP)
    Path(name).write_text(content.replace("\\n", "\n"))
    assert set(EXAMPLES) == {"restless", *restless.commands}
    for example in EXAMPLES[command]:
        assert example in shown
        piped, _, line = example.partition("restless ")
        printed = output_of(line, Path(name).read_text() if piped else None)
        assert printed.count("\n") >= 2 or "--output" in line or "extension" in line or "CREATE" in line


def test_commas_inside_an_id():
    assert output_of("origins names.csv --target 'Doe, J' --source 1e5 --max-wait 1").endswith('"Doe, J",1e5,2,1\n')


def test_standard_input():
    expected = output_of("reach chain.csv --max-wait 2")
    assert output_of("reach - --max-wait 2", FILES["chain.csv"]) == expected
    assert output_of("reach --max-wait 2", FILES["chain.csv"]) == expected


def test_typed_ids_and_zones_in_parquet():
    first, second = (uuid.UUID(int=number) for number in (1, 2))
    edges = pl.DataFrame({"src": [first.bytes], "dst": [second.bytes], "time": [datetime(2024, 3, 14, 9)]})
    edges.with_columns(pl.col("time").dt.replace_time_zone("Europe/Paris")).write_parquet("typed.parquet")
    line = f"reach typed.parquet --source {first} --max-wait 0 --since '2024-03-14 09:00'"
    assert output_of(line).splitlines()[1:] == [f"{first},{second},2024-03-14T09:00:00+01:00,1"]


@pytest.mark.parametrize("name", ["csv", "tsv", "json", "jsonl", "parquet"])
def test_formats_join_batches_and_keep_the_columns_of_no_rows(monkeypatch, name):
    readers = {"tsv": lambda data: pl.read_csv(data, separator="\t"), "jsonl": pl.read_ndjson}
    read = readers.get(name) or getattr(pl, f"read_{name}")
    rows = pl.DataFrame({"source": ["a", "b\nc", "d"], "hops": [1, 2, 3]})
    monkeypatch.setattr(verbs, "answer_in_batches", lambda *_, **__: iter([rows[:0], rows[:2], rows[:0], rows[2:]]))
    output_of(f"reach chain.csv --max-wait 2 --output out.{name.upper()}")
    assert_frame_equal(read(f"out.{name.upper()}"), rows)
    assert_frame_equal(read(io.BytesIO(run(f"reach chain.csv --max-wait 2 --format {name}").stdout_bytes)), rows)

    monkeypatch.setattr(verbs, "answer_in_batches", lambda *_, **__: iter([rows[:0]]))
    nothing = {"csv": "source,hops\n", "tsv": "source\thops\n", "json": "[]\n", "jsonl": ""}
    assert name == "parquet" or output_of(f"reach chain.csv --max-wait 2 --format {name}") == nothing[name]


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.parquet"])
@pytest.mark.parametrize(("failure", "status"), [(rp.LimitError("too big"), 1), (KeyboardInterrupt(), 130)])
def test_a_failure_half_way_leaves_the_old_file(monkeypatch, name, failure, status):
    def failing(*_, **__):
        yield pl.DataFrame({"source": [1]})
        raise failure

    monkeypatch.setattr(verbs, "answer_in_batches", failing)
    Path(name).write_text("old")
    assert run(f"reach chain.csv --max-wait 2 --output {name}").exit_code == status
    assert Path(name).read_text() == "old"
    assert {path.name for path in Path().iterdir()} == {name, *FILES}


def test_formulas_stay_text_unless_raw():
    Path("risky.csv").write_text("from,to,time,=note\n=1+1,@a,-1,-5\n@a,-b,0,+x\n")
    line = "paths risky.csv --source =1+1 --target=-b --max-wait 1"
    guarded = "source,vertex,hop,src,dst,time,'=note\n'=1+1,'-b,1,'=1+1,'@a,-1,-5\n'=1+1,'-b,2,'@a,'-b,0,'+x\n"
    assert output_of(line) == guarded
    assert output_of(f"{line} --raw") == guarded.replace("'", "")
    assert json.loads(output_of(f"{line} --format json"))[0]["source"] == "=1+1"


def test_a_path_is_a_json_list_in_one_cell():
    line = "reach names.csv --source 007 --max-wait 1 --min-hops 2 --paths"
    assert json.loads(pl.read_csv(output_of(line).encode())["path"].item()) == ["007", "1e5", "Doe, J"]
    assert json.loads(output_of(f"{line} --format json"))[0]["path"] == ["007", "1e5", "Doe, J"]


def test_a_table_shows_control_characters_and_does_not_obey_them():
    shown = output_of("reach - --max-wait 0 --format table", "src,dst,time\n\x1b[2Ja,b,1\n")
    assert "\\x1b[2Ja" in shown
    assert "\x1b" not in shown


def test_sql_asks_a_database_without_changing_it():
    with duckdb.connect("ward.duckdb") as connection:
        connection.execute("CREATE TABLE contacts AS SELECT * FROM 'chain.csv' t(src, dst, time)")
    before = Path("ward.duckdb").read_bytes()
    query = "FROM restless_reach('contacts', max_wait := 2)"
    expected = output_of("reach chain.csv --max-wait 2")
    assert output_of(f'sql "{query}" --database ward.duckdb') == expected
    assert output_of("sql --database ward.duckdb", f"-- who reaches whom\n{query};\n") == expected
    assert output_of(f'sql "{query}" --edges contacts=chain.csv') == expected
    output_of(f'sql "{query}" --database ward.duckdb --output out.parquet')
    assert pl.read_parquet("out.parquet").write_csv() == expected
    assert Path("ward.duckdb").read_bytes() == before


def test_sql_writes_any_type():
    query = "CREATE TABLE t AS SELECT 2 n; SELECT n, n, n::HUGEINT, INTERVAL 1 MONTH, [{a: DATE '2024-03-14'}] FROM t"
    assert output_of(f'sql "{query}"').splitlines()[1] == '2,2,2,1 month,"[{""a"":""2024-03-14""}]"'
    assert output_of("sql \"SELECT DATE 'infinity' a, TIMESTAMP '-infinity' b\"") == "a,b\ninfinity,'-infinity\n"


def test_a_device_takes_output():
    assert output_of(f"reach chain.csv --max-wait 2 --output {os.devnull}") == ""
    assert not Path(os.devnull).is_file()


def test_running_out_of_time_keeps_the_finished_rows_beside_the_output(tmp_path_factory, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(temporary := tmp_path_factory.mktemp("temporary")))
    rp.generate.ward().contacts.write_parquet("ward.parquet")
    line = "reach ward.parquet --undirected --source p01 --max-wait 5m --min-hops 3 --time-limit 0 -o out.json.gz"
    for kept in ("unfinished-1-out.json.gz", "unfinished-2-out.json.gz"):
        result = run(line)
        assert (result.exit_code, kept in result.stderr) == (1, True)
        assert pl.read_json(load(kept)).columns == ["source", "vertex", "arrival", "hops"]
    assert (len(list(Path().glob("*out*"))), list(temporary.iterdir())) == (2, [])


def test_running_out_of_time_is_an_error_in_the_commands_own_words():
    rp.generate.ward().contacts.write_parquet("ward.parquet")
    line = "reach ward.parquet --undirected --source p01 --max-wait 5m --min-hops 3 --time-limit 0"
    result = run(line)
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.endswith("--undecided keep to get what is known, with bounds\n")
    assert ",false," in output_of(f"{line} --undecided keep")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reach nowhere.csv --max-wait 1", "nowhere.csv: no such file"),
        ("reach chain.csv", "needs --max-wait"),
        ("reach chain.csv --max-wait 5m", "give a number in the times' own unit"),
        ("reach dated.csv --max-wait 5", "Datetime(time_unit='us', time_zone=None); give a"),
        ("reach chain.csv --max-wait 1 --source 9", "--missing ignore"),
        ("reach chain.csv --max-wait 1 --source ann", "--source: 'ann' is not an integer"),
        ("reach chain.csv --max-wait 1 --source 1 --source-table ids.txt", "not both"),
        ("reach chain.csv --max-wait 1 --vertices chain.csv", "chain.csv: it needs one column named 'vertex'"),
        ("reach chain.csv --max-wait 1 --vertices spans.csv", "spans.csv: line 2, column 'vertex': 'c'"),
        ("reach chain.csv --max-wait 1 --memory-limit lots", "not a size"),
        ("reach dated.csv --max-wait 0 --since 01/02/2024", "--time-format %d/%m/%Y"),
        ("reach trips.txt --max-wait 1", "as in --src 1 --dst 2. The columns"),
        ("reach ids.txt --max-wait 1", "ids.txt"),
        ("reach chain.csv --max-wait 1 --output chain.csv", "would replace an input"),
        ("reach chain.csv --max-wait 1 --output out.xlsx", "add --format"),
        ("reach chain.csv --max-wait 1 --output nowhere/out.csv", "existing folder"),
        ("reach - --max-wait 1 --vertices -", "only one input"),
        ("spread chain.csv --max-wait 1 --paths", "No such option"),
        ("sql 'SELEC 1'", "syntax error"),
        ("sql 'SELECT 1' --database nowhere.duckdb", "no database nowhere.duckdb"),
        ("sql 'SELECT 1' --time-unit s", "apply to --edges"),
        ("sql \"FROM restless_reach('c', max_wait := -1)\" --edges c=chain.csv", "negative"),
        ("sql \"SELECT if(i < 300000, 1, error('late')) FROM range(400000) t(i)\" --output out.csv", "late"),
    ],
)
def test_errors_are_a_message_and_a_status(line, message):
    result = run(line)
    assert result.exit_code in (1, 2)
    assert message in result.stderr
    assert (result.stdout, "Traceback" in result.stderr) == ("", False)
    assert {path.name for path in Path().iterdir()} == set(FILES)


def test_the_papers_file_gives_the_authors_answers(shared):
    folder = shared / "data" / "copresence"
    found = pl.read_csv(output_of(f"arrivals '{folder}/LH10.txt.gz' --first --max-hops 9").encode())
    expected = pl.read_csv(folder / "LH10_answers.csv")
    assert_frame_equal(found.select(expected.columns), expected, check_row_order=False)


def test_a_line_list_and_contacts_that_last():
    Path("visits.csv").write_text("from,to,date,Until,Risk\ns,m,13.01.2025,15.01.2025,1\nm,x,17.01.2025,19.01.2025,0\n")
    Path("cases.csv").write_text("Vertex,Arrive_Since,leave_by\nm,14.01.2025,\nx,18.01.2025,NA\n")
    line = "visits.csv --source s --end-time until --windows cases.csv --max-wait 4d"
    assert output_of(f"tree {line} --target-table cases.csv").splitlines()[2].startswith("s,x,m,2025-01-1")
    assert output_of(f"reach {line}").splitlines()[1:] == ["s,m,2025-01-14,1", "s,x,2025-01-18,2"]
    assert output_of(f"reach {line} --every 1w").splitlines()[1:] == ["s,m,2025-01-15,1", "s,x,2025-01-19,2"]
    assert output_of(f"simulate {line} --probability risk").splitlines()[1:] == ["0,s,m,s,2025-01-14,1"]
    assert output_of(f"isolate {line} --budget 2 --candidates x").splitlines()[1:] == ["1,x,1.0"]


@pytest.mark.parametrize(
    ("times", "advice"),
    [
        ((1709280000, 1709366400), "--time-unit s"),
        ((1709280000000, 1709366400000), "--time-unit ms"),
    ],
)
def test_the_advice_on_numbers_that_are_dates_is_right(times, advice):
    Path("days.csv").write_text("src,dst,time\na,b,{}\nb,c,{}\n".format(*times))
    assert run("reach days.csv --max-wait 1d").stderr.endswith(f" {advice}\n")
    assert ["a,c" in output_of(f"reach days.csv --max-wait {wait} {advice}") for wait in ("23h", "'1 day'")] == [
        False,
        True,
    ]


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz", ".zst"])
def test_an_output_is_compressed_as_its_name_says(suffix):
    output_of(f"between chain.csv --max-wait 1 -o out.tsv{suffix}")
    assert not Path(f"out.tsv{suffix}").read_bytes().startswith(b"src")
    assert load(f"out.tsv{suffix}") == b"src\tdst\ttime\n1\t2\t1\n2\t3\t3\n3\t4\t9\n"


def test_a_failed_statement_leaves_no_empty_database_and_loses_nothing():
    assert run('sql "INSERT INTO calls VALUES (1)" --database typo.duckdb').exit_code == 1
    assert not list(Path().glob("typo*"))
    assert run('sql "CREATE TABLE kept AS SELECT 1 AS n; FROM nowhere" --database new.duckdb').exit_code == 1
    assert output_of('sql "FROM kept" --database new.duckdb') == "n\n1\n"


@pytest.mark.parametrize(
    ("flag", "content"),
    [
        ("--vertices", "Waits, by ward\n\nvertex,max_wait\n3,6\n"),
        ("--vertices", "Export;2024;final\nVertex;Max Wait;note\n3;6;x\n"),
        ("--max-wait 6 --source-table", "Index cases\nvertex\n1\n"),
        ("--max-wait 6 --starts", "Alerts, March\nsource,target\n1,4\n"),
    ],
)
def test_a_side_file_may_have_a_title(flag, content):
    Path("side.csv").write_text(content)
    assert "1,4,9,3" in output_of(f"reach chain.csv --max-wait 2 {flag} side.csv")


@pytest.mark.parametrize("three", ["3.0", "3.000E+00", "\uff13"])
def test_a_side_file_may_spell_its_ids_as_the_edges_may(three):
    Path("side.csv").write_text(f"vertex,max_wait\n{three},6\n")
    assert "1,4,9,3" in output_of("reach chain.csv --max-wait 2 --vertices side.csv")


def test_an_empty_id_is_called_so():
    Path("side.csv").write_text("vertex,max_wait\n,1\n")
    assert "'vertex': an empty cell is no id" in run("reach chain.csv --max-wait 2 --vertices side.csv").stderr


def test_a_spreadsheets_error_is_no_wait():
    Path("side.csv").write_text("vertex,max_wait\n2,1\n3,#DIV/0!\n")
    assert "line 3, column 'max_wait': '#DIV/0!'" in run("reach chain.csv --max-wait 2 --vertices side.csv").stderr


def reached(content, flags):
    Path("edges.csv").write_text(content, encoding="utf-8")
    return [row["vertex"] for row in json.loads(output_of(f"reach edges.csv {flags} --format json"))]


def test_each_rows_stated_direction_holds_unless_a_flag_replaces_it():
    gephi = "Source,Target,Type,Timestamp\na,b,Undirected,1\nc,b,Directed,2\n"
    found = [reached(gephi, f"--source b --max-wait 1 {flag}") for flag in ("", "--directed", "--undirected")]
    assert found == [["a"], [], ["a", "c"]]


@pytest.mark.parametrize(
    ("name", "cells", "with_it", "without"),
    [
        ("arrival_time", ("2024-03-14 09:59", "2024-03-14 10:30"), ["b", "c"], ["b"]),
        ("end_time", ("2024-03-14", "NA"), ["b", "c"], ["b"]),
        ("trip", ("1.10", "1.10"), ["b", "c"], ["b"]),
        ("trip", ("1.1", "1.10"), ["b"], ["b"]),
        ("trip", ("NA", "NA"), ["b"], ["b"]),
    ],
)
def test_a_column_that_says_what_it_is_counts_unless_switched_off(name, cells, with_it, without):
    content = f"src,dst,time,{name}\na,b,2024-03-14 09:00,{cells[0]}\nb,c,2024-03-14 10:00,{cells[1]}\n"
    flags = "--source a --max-wait 5m"
    assert reached(content, flags + " --every 1h" * (name == "end_time")) == with_it
    assert reached(content, f"{flags} --{name.replace('_', '-')} none") == without


def test_a_column_of_chances():
    Path("risks.csv").write_text("src;dst;time;probability\na;b;1;1,0\nb;c;2;0,0\n")
    line = "simulate risks.csv --source a --max-wait 5"
    assert [len(output_of(f"{line} {flag}").split()) - 1 for flag in ("", "--probability none")] == [1, 2]


def test_rows_that_differ_in_any_column_are_two_chains():
    Path("paid.csv").write_text("src,dst,time,sum\na,b,1,5\na,b,1,900\na,b,1,5\n")
    assert sorted(pl.read_csv(output_of("chains paid.csv --max-wait 1").encode())["sum"]) == [5, 900]


def test_bounds_are_inclusive_as_they_are_written():
    assert reached("src,dst,time\na,b,0.7\nb,c,0.8\n", "--source a --max-wait 0.1") == ["b", "c"]
    Path("due.csv").write_text("vertex,arrive_by\nb,14.03.2024\nc,14.03.2024 08:00\n")
    for zone in ("", "-08:00"):
        content = f"src,dst,time\na,b,2024-03-14 21:00{zone}\na,c,2024-03-14 21:00{zone}\n"
        assert reached(content, "--max-wait 0 --since '2024-03-14 20:30' --until 20240314") == ["b", "c"]
        assert reached(content, "--max-wait 0 --windows due.csv") == ["b"]


def test_a_contact_that_has_not_ended_lasts():
    content = "a,b,from_day,to_day\nx,y,0,2\ny,z,1,\nz,w,7,7\n"
    assert reached(content, "--src a --dst b --time 3 --end-time 4 --source y --max-wait 0") == ["w", "z"]


def test_eight_digits_are_a_date():
    content = "from,to,date\na,b,20240229\nb,c,20240301\n"
    assert reached(content, "--source a --max-wait 1d") == ["b", "c"]
    assert "does not suit times of type Date" in run("reach edges.csv --max-wait 1").stderr
    assert reached(content, "--max-wait 1 --time-unit ticks --since 20240230") == ["c"]


def test_flags_settle_a_doubt():
    Path("gaps.csv").write_text("from,to,t\nNA,a,1\na,B,2\n")
    assert "pass --null-values NA and --drop-incomplete" in run("reach gaps.csv --max-wait 1").stderr
    assert output_of("reach gaps.csv --max-wait 1 --null-values NA --drop-incomplete").split()[1:] == ["a,B,2,1"]


def test_the_advice_on_banks_can_be_pasted():
    content = "t,From Bank,Account,To Bank,Account\n1,1,50,2,60\n2,3,60,3,70\n3,2,60,4,80\n"
    advice = "--src 'From Bank,Account' --dst 'To Bank,Account_5'"
    for flags in (advice, "--src 2,3 --dst 4 --dst 5"):
        assert reached(content, f"{flags} --source 1~50 --max-wait 5") == ["2~60", "4~80"]
    assert advice in run("reach edges.csv --max-wait 5").stderr


@pytest.mark.parametrize("flags", ["--blocked BO", "--blocked 'Bo.'", "--blocked-table list.txt", "--terminal ANN,Zed"])
def test_lowercase_ids_holds_for_every_id_that_is_given(flags):
    Path("list.txt").write_text("bO\n")
    content = 'from,to,t\n"Doe, J",Ann,1\nann,Bo,2\nBO,Cy,3\n'
    assert reached(content, f"--lowercase-ids --source 'DOE, J' --max-wait 5 {flags}") == ["ann"]


@pytest.mark.parametrize("other", ["usd", "USD.", "\uff35SD"])
def test_two_spellings_of_a_value_that_must_be_the_same(other):
    content, flags = f"from,to,t,coin\na,b,1,USD\nb,c,2,{other}\n", "--source a --max-wait 5 --same coin"
    assert reached(content, f"{flags} --lowercase-ids") == ["b", "c"]
    assert reached(content, f"{flags} --keep-case") == ["b"]
    assert "--lowercase-ids to make them one, or --keep-case" in run(f"reach edges.csv {flags}").stderr


def test_two_spellings_of_a_colour():
    Path("roles.csv").write_text("vertex,color\n1,Nurse\n2,nurse\n3,unknown\n")
    line = "reach chain.csv --max-wait 2 --vertices roles.csv --motif Nurse,Nurse"
    assert "roles.csv: line 3, column 'color': 'nurse' differs from 'Nurse'" in run(line).stderr
    assert output_of(f"{line} --lowercase-ids").split()[1:] == ["1,2,1,1"]


@pytest.mark.parametrize("name", ["csv", "tsv", "csv.gz", "json", "jsonl", "parquet"])
def test_a_plan_blocks_its_vertices_when_it_is_read_again(name):
    calls = "from,to,time\n+15550100,+15550101,1\n+15550101,+15550102,2\n"
    assert reached(calls, "--source +15550100 --max-wait 5") == ["+15550101", "+15550102"]
    output_of(f"isolate edges.csv --source +15550100 --max-wait 5 --budget 1 --output plan.{name}")
    assert reached(calls, f"--source +15550100 --max-wait 5 --blocked-table plan.{name}") == []
    assert name != "csv" or ",'+15550101," in Path("plan.csv").read_text()


def test_edges_that_were_written_read_back_as_they_were():
    ids = ["+1", "'+1", "''=x", "@a", "-b", "-5", "'t Hof", "O'Neil", "\uff1d1"]
    edges = pl.DataFrame({"src": ids, "dst": ids[::-1], "time": timedelta(hours=25), "directed": False, "=x": "@y"})
    edges.filter(pl.col("src") != pl.col("dst")).write_parquet("odd.parquet")
    output_of("between odd.parquet --max-wait 0 --output odd.csv")
    assert_frame_equal(rp.read_edges("odd.csv"), pl.read_parquet("odd.parquet"), check_dtypes=False)


def test_a_message_leaves_the_users_own_text_as_it_is():
    assert "'my seed=3'" in run("reach chain.csv --max-wait 2 --source 'my seed=3'").stderr
