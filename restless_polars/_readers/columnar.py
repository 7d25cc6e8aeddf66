"""Files with a schema: Parquet, alone or as a folder of parts, Arrow and Avro."""

import io
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from .._errors import InputError, LimitError, RestlessError
from .._tables.series import DECIMAL_DIGITS
from .._tables.zones import has_odd_zone, in_named_zone
from .room import require_room
from .table import distinct_names, gist
from .unpack import MAX_EXPANDED_BYTES

_DAMAGE = (
    *(pl.exceptions.PolarsError, pl.exceptions.PanicException, pa.ArrowException, zlib.error),
    *(OSError, ValueError, EOFError, LookupError, OverflowError, StopIteration),
)


def read_columnar(data: bytes) -> pl.DataFrame | None:
    """None if it is in none of these formats."""
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1024]):
        return _explained("Parquet", _read_parquet, data)
    if data.startswith((b"ARROW1\0", b"FEA1\0", b"\xff\xff\xff\xff")) or data[:4] == data[-4:] == b"FEA1":
        return _explained("Arrow", _read_arrow, data)
    return _explained("Avro", _read_avro, data) if data.startswith(b"Obj\x01") else None


def read_parts(folder: Path) -> pl.DataFrame:
    """A folder called `name=value` adds that column, as in Hive."""
    if (folder / "_delta_log").is_dir():
        raise InputError("it is a Delta table, whose folder keeps deleted rows too; read it with `pl.read_delta`")
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    files = [path for path in files if not any(name.startswith((".", "_")) for name in path.relative_to(folder).parts)]
    if not files:
        raise InputError("it is a folder without Parquet files; name a file")
    above = {name.partition("=")[0] for name in folder.parts if "=" in name} - {folder.name.partition("=")[0]}
    return _explained("Parquet", _read_parquet, files).drop(above, strict=False)


def _explained(name: str, read: Callable[[Any], pl.DataFrame], source: Any) -> pl.DataFrame:
    try:
        return read(source)
    except RestlessError:
        raise
    except _DAMAGE as error:
        fix = "fetch it again" if isinstance(source, bytes) else "a folder must hold the parts of one table only"
        raise InputError(f"the {name} data is damaged or cut short ({gist(error)}); {fix}") from None


def _read_parquet(source: bytes | list[Path]) -> pl.DataFrame:
    parts = [pa.BufferReader(source)] if isinstance(source, bytes) else source
    footers = [pq.read_metadata(part) for part in parts]
    stored = sum(one.row_group(group).total_byte_size for one in footers for group in range(one.num_row_groups))
    n_cells = sum(footer.num_rows * footer.num_columns for footer in footers)
    if max(stored, 4 * n_cells) > MAX_EXPANDED_BYTES:
        raise LimitError(f"it expands past the limit of {MAX_EXPANDED_BYTES >> 30} GiB; filter or split it")
    require_room(stored // 2, n_cells // 4)  # typed cells need no parsing
    schema = footers[0].schema
    is_foreign = any(column.converted_type == "INTERVAL" or column.precision > DECIMAL_DIGITS for column in schema)
    if is_foreign or any(has_odd_zone(field.type) for field in schema.to_arrow_schema()):
        return _from_arrow(pq.read_table(parts[0] if isinstance(source, bytes) else parts))
    return pl.read_parquet(io.BytesIO(source)) if isinstance(source, bytes) else _scan(source).collect()


def _scan(parts: list[Path]) -> pl.LazyFrame:
    """Integers may differ in width, and any other change of type is refused. Keys are text, so that 007 stays."""
    schema = pl.concat([pl.scan_parquet(part, glob=False) for part in parts], how="diagonal_relaxed").collect_schema()
    keys = {name.partition("=")[0] for part in parts for name in part.parts[:-1] if "=" in name}
    hive_schema = {key: schema.get(key, pl.String) for key in sorted(keys)}
    widening = pl.ScanCastOptions(integer_cast="upcast")
    return pl.scan_parquet(
        parts, glob=False, schema=schema, hive_partitioning=True, hive_schema=hive_schema, cast_options=widening
    )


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
