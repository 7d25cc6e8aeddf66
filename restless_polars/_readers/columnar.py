"""Files with a schema: Parquet, alone or as a folder of parts, Arrow and Avro."""

import io
import zlib
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from restless_polars._errors import InputError, LimitError, RestlessError
from restless_polars._readers.room import require_room
from restless_polars._readers.table import distinct_names, gist
from restless_polars._readers.unpack import MAX_EXPANDED_BYTES, read_bytes
from restless_polars._tables.series import DECIMAL_DIGITS
from restless_polars._tables.zones import has_odd_zone, in_named_zone

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_DAMAGE = (
    *(pl.exceptions.PolarsError, pl.exceptions.PanicException, pa.ArrowException, zlib.error),
    *(OSError, ValueError, EOFError, LookupError, OverflowError, StopIteration),
)


def read_columnar(data: bytes) -> pl.DataFrame | None:
    """None if it is in none of these formats."""
    for name, is_one, read in _FORMATS:
        if is_one(data):
            try:
                return read(data)
            except RestlessError:
                raise
            except _DAMAGE as error:
                raise InputError(f"the {name} data is damaged or cut short ({gist(error)}); fetch it again") from None
    return None


def read_parts(folder: Path) -> pl.DataFrame:
    """A folder called `name=value` adds that column, as in Hive."""
    if (folder / "_delta_log").is_dir():
        raise InputError("it is a Delta table, whose folder keeps deleted rows too; read it with `pl.read_delta`")
    files = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    parts = []
    for file in (file for file in files if not any(name.startswith((".", "_")) for name in file.parts)):
        data = read_bytes(folder / file)
        if not _is_parquet(data) or (part := read_columnar(data)) is None:
            raise InputError(
                f"a folder must hold only the parts of one Parquet table, not {str(file)!r}; name one file"
            )
        pairs = (name.partition("=") for name in file.parts[:-1] if "=" in name)
        keys = {unquote(key): unquote(value) for key, _, value in pairs}
        added = [
            pl.lit(None if value == _NO_PARTITION else value, pl.String).alias(key)
            for key, value in keys.items()
            if key not in part
        ]
        parts.append(part.with_columns(added))
        if set(parts[-1].columns) != set(parts[0].columns):
            raise InputError(
                f"{str(file)!r} has the columns {parts[-1].columns}, but the parts before it {parts[0].columns}; "
                "keep one table in the folder"
            )
    if not parts:
        raise InputError("it is a folder without Parquet files; name a file")
    return _joined([part for part in parts if part.height] or parts[:1])


def _joined(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """Integers may differ in width. Any other common type could round an id or a time."""
    for name in parts[0].columns:
        dtypes = {part.schema[name] for part in parts} - {pl.Null()}
        if len(dtypes) > 1 and not all(dtype.is_signed_integer() for dtype in dtypes):
            listed = " and ".join(sorted(map(str, dtypes)))
            raise InputError(f"column {name!r} has the types {listed} in different parts; write them all with one")
    return pl.concat(parts, how="diagonal_relaxed")


def _is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1024])


def _read_parquet(data: bytes) -> pl.DataFrame:
    file = pq.ParquetFile(pa.BufferReader(data))
    metadata = file.metadata
    stored = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    if max(stored, 4 * metadata.num_rows * metadata.num_columns) > MAX_EXPANDED_BYTES:
        raise LimitError(f"it expands past the limit of {MAX_EXPANDED_BYTES >> 30} GiB; filter or split it")
    require_room(stored // 2, metadata.num_rows * metadata.num_columns // 4)  # typed cells need no parsing
    columns = [file.schema.column(place) for place in range(metadata.num_columns)]
    is_foreign = any(column.converted_type == "INTERVAL" or column.precision > DECIMAL_DIGITS for column in columns)
    if is_foreign or any(has_odd_zone(field.type) for field in file.schema_arrow):
        return _from_arrow(file.read())
    return pl.read_parquet(io.BytesIO(data))


def _read_arrow(data: bytes) -> pl.DataFrame:
    import pyarrow.feather

    source = pa.BufferReader(data)
    table = pa.ipc.open_stream(source).read_all() if data.startswith(b"\xff") else pyarrow.feather.read_table(source)
    table.validate(full=True)
    return _from_arrow(table)


def _read_avro(data: bytes) -> pl.DataFrame:
    import fastavro

    reader = fastavro.reader(io.BytesIO(data))
    if records := list(reader):
        return _from_arrow(pa.Table.from_struct_array(pa.array(records)))
    return pl.DataFrame(schema={field["name"]: pl.Null for field in reader.writer_schema["fields"]})  # type: ignore[call-overload,index]


def _from_arrow(table: pa.Table) -> pl.DataFrame:
    names = distinct_names(table.column_names)
    return pl.DataFrame([_column(values).alias(name) for name, values in zip(names, table.columns, strict=True)])


def _column(values: pa.ChunkedArray) -> pl.Series:
    """What Polars cannot hold comes as text, which keeps every digit."""
    if pa.types.is_decimal256(values.type) and values.type.precision <= DECIMAL_DIGITS:
        return pl.Series(values.cast(pa.decimal128(values.type.precision, values.type.scale)))
    if pa.types.is_decimal256(values.type):
        return pl.Series(values.cast(pa.large_string()))
    if any(kind in str(values.type) for kind in ("decimal256", "interval", "union")):
        return pl.Series([None if value is None else str(value) for value in values.to_pylist()], dtype=pl.String)
    return pl.Series(in_named_zone(values))


_FORMATS: list[tuple[str, Callable[[bytes], bool], Callable[[bytes], pl.DataFrame]]] = [
    ("Parquet", _is_parquet, _read_parquet),
    (
        "Arrow",
        lambda data: data.startswith((b"ARROW1\0", b"FEA1\0", b"\xff\xff\xff\xff")) or data[:4] == data[-4:] == b"FEA1",
        _read_arrow,
    ),
    ("Avro", lambda data: data.startswith(b"Obj\x01"), _read_avro),
]
