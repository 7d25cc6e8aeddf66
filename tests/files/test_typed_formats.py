"""Spreadsheets, Arrow, Avro, Parquet with foreign types or in parts, and other ordinary input."""

import io
import struct
import zipfile
from datetime import UTC, datetime
from decimal import Decimal

import duckdb
import fastavro
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

import restless_polars as rp

EDGES = pa.table({"from": ["a", "b"], "to": ["b", "c"], "t": [1, 2]})
ROWS = [("a", "b", 1), ("b", "c", 2)]
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(**sheets):
    def cell(place, value):
        if isinstance(value, str) and not value.startswith("#"):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}" t="{"e" if isinstance(value, str) else "n"}"><v>{value}</v></c>'

    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
            archive.writestr(
                "xl/workbook.xml", f'<workbook xmlns="{MAIN}" xmlns:r="{OFFICE}"><sheets>{listed}</sheets></workbook>'
            )
            links = "".join(
                f'<Relationship Id="r{n}" Type="{OFFICE}/worksheet" Target="worksheets/sheet{n}.xml"/>'
                for n in range(1, len(sheets) + 1)
            )
            archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
            archive.writestr(
                "_rels/.rels",
                f'<Relationships><Relationship Id="w" Type="{OFFICE}/officeDocument" '
                'Target="xl/workbook.xml"/></Relationships>',
            )
            for n, rows in enumerate(sheets.values(), 1):
                cells = (
                    "".join(cell(f"{letter}{line}", value) for letter, value in zip("BCDE", row, strict=False))
                    for line, row in enumerate(rows, 2)
                )
                body = "".join(f'<row r="{line}">{row}</row>' for line, row in enumerate(cells, 2))
                archive.writestr(
                    f"xl/worksheets/sheet{n}.xml",
                    f'<worksheet xmlns="{MAIN}"><sheetData>{body}</sheetData></worksheet>',
                )

    return written(write)


def test_a_sheet_is_read_as_text_is(read):
    rows = [["Calls in March"], [], ["From", "To", "Time", "Paid"], ["007", 7, 1, 1.125], [7, "1.0", 2, 500]]
    assert read(workbook(calls=rows, empty=[])).rows() == [("007", "7", 1, 1.125), ("7", "1.0", 2, 500)]
    with pytest.raises(rp.InputError, match="line 6 has no value in column 'Time'"):
        read(workbook(calls=[*rows[:4], ["a", "b"]]))


def test_one_of_several_sheets_must_be_named(read):
    calls = [["src", "dst", "time"], *ROWS]
    assert read(workbook(notes=[["Read me"]], calls=calls)).rows() == ROWS
    book = workbook(texts=calls[:2], calls=calls)
    with pytest.raises(rp.InputError, match=r"2 sheets with a table; choose from \['texts', 'calls'\]"):
        read(book)
    assert read(book, sheet="calls").rows() == ROWS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "b", 1, "#DIV/0!"], "line 3, column 'end_time': '#DIV/0!'"),
        ([4111111111111110, 5, 1, 2], "line 3, column 'src'.*rounded"),
        ([41111111111111100000, 5, 1, 2], "rounded"),
    ],
)
def test_what_a_spreadsheet_has_spoilt(read, row, message):
    with pytest.raises(rp.InputError, match=message):
        read(workbook(calls=[["src", "dst", "time", "end_time"], row]))


@pytest.mark.filterwarnings("error")
def test_an_error_in_a_column_that_is_not_used_does_no_harm(read):
    assert read(workbook(calls=[["src", "dst", "time", "x"], ["a", "b", 1, "#REF!"]])).rows() == [
        ("a", "b", 1, "#REF!")
    ]


def as_stream(file):
    with pa.ipc.new_stream(file, EDGES.schema) as writer:
        writer.write_table(EDGES)


def as_avro(file):
    fields = [
        {"name": name, "type": kind} for name, kind in (("from", "string"), ("to", ["null", "string"]), ("t", "long"))
    ]
    fastavro.writer(file, {"type": "record", "name": "edge", "fields": fields}, EDGES.to_pylist(), codec="deflate")


@pytest.mark.parametrize("write", [lambda file: pyarrow.feather.write_feather(EDGES, file), as_stream, as_avro])
def test_arrow_and_avro(read, write):
    assert read(written(write)).rows() == ROWS
    with pytest.raises(rp.InputError, match="damaged or cut short"):
        read(written(write)[:-20])


def test_parquet_with_types_that_polars_lacks(read, tmp_path):
    duckdb.sql(f"COPY (SELECT *, INTERVAL 1 MONTH AS span FROM EDGES) TO '{tmp_path}/spans.parquet'")
    assert rp.read_edges(tmp_path / "spans.parquet").drop("span").rows() == ROWS
    wide = EDGES.append_column("wei", pa.array([Decimal(10**30 + 1), Decimal(5)], pa.decimal256(76, 0)))
    assert read(written(lambda file: pq.write_table(wide, file)), amount="wei")["wei"].to_list() == [10**30 + 1, 5]


def test_a_date_beyond_the_calendar_does_no_harm(tmp_path):
    columns = "* EXCLUDE t, DATE '2024-03-14' AS date, DATE 'infinity' AS valid_date, TIMESTAMP 'infinity' AS x"
    duckdb.sql(f"COPY (SELECT {columns} FROM EDGES) TO '{tmp_path}/open.parquet'")
    assert rp.read_edges(tmp_path / "open.parquet")["time"].dt.day().to_list() == [14, 14]
    with pytest.raises(rp.InputError, match="matches no single column"):
        rp.read_edges(tmp_path / "open.parquet", src="who")


def test_a_folder_of_parts(tmp_path):
    folder = tmp_path / "run=7" / "edges[1]"
    pq.write_to_dataset(EDGES.set_column(0, "from", pa.array(["007", "7"])), folder, partition_cols=["from"])
    (folder / "_SUCCESS").touch()
    assert rp.read_edges(folder).rows() == [("007", "b", 1), ("7", "c", 2)]
    pq.write_table(pa.table({"to": ["d"], "t": pa.array([3], pa.int8())}), folder / "from=007" / "-.parquet")
    assert rp.read_edges(folder).row(0) == ("007", "d", 3)
    sound = written(lambda file: pq.write_table(EDGES.drop(["from"]), file))
    other_types = written(lambda file: pq.write_table(pa.table({"to": [2], "t": [3]}), file))
    floats = written(lambda file: pq.write_table(pa.table({"to": ["d"], "t": [0.5]}), file))
    more_columns = written(lambda file: pq.write_table(pa.table({"to": ["d"], "t": [3], "x": [1]}), file))
    for content in (other_types, floats, more_columns, sound[:-9], b"", b"src,dst,t\n"):
        # Polars may still have the last one mapped after its error, and would die if that were cut short.
        (folder / "from=7" / "z.parquet").unlink(missing_ok=True)
        (folder / "from=7" / "z.parquet").write_bytes(content)
        with pytest.raises(rp.InputError, match="the parts of one table only"):
            rp.read_edges(folder)


def test_a_file_from_pzstd(read):
    frames = [pa.compress(part, "zstd", asbytes=True) for part in (b"src,dst,t\na,b,1\n", b"b,c,2\n")]
    assert read(b"".join(struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame for frame in frames)).rows() == ROWS


def test_the_last_heading_may_stand_for_many_numbers(read):
    assert read("src,dst,t,features\na,b,1,0.5,2\n").row(0, named=True)["features_2"] == 2
    for shifted in ('src,dst,t,w\n"1",7,8,1,5\n', "src,dst,w,t\na,b,1,5,2,5\n"):
        with pytest.raises(rp.InputError, match="fields, not 4"):
            read(shifted)


@pytest.mark.parametrize("zone", ["-0700 (PDT)", "PDT", "-0700"])
def test_mail_dates(read, zone):
    assert read(f'from,to,date\na,b,"Mon, 14 May 2001 16:39:00 {zone}"\n')["time"][0] == datetime(
        2001, 5, 14, 23, 39, tzinfo=UTC
    )


@pytest.mark.parametrize("convert", [pa.table, lambda columns: pa.table(columns).to_pandas()])
def test_times_with_a_fixed_offset_keep_their_wall_clock(read, convert):
    times = pa.array([datetime(2024, 3, 1, hour, tzinfo=UTC) for hour in (3, 4)], pa.timestamp("us", "+05:30"))
    columns = {"src": ["a", "b"], "dst": ["b", "c"], "time": times}
    for edges in (convert(columns), read(written(lambda file: pq.write_table(pa.table(columns), file)))):
        reached = rp.Graph(edges).reach(max_wait="1h", since="2024-03-01 09:00")
        assert reached.select("vertex", pl.col("arrival").dt.strftime("%H:%M%:z")).rows() == [("c", "09:30+05:30")]
