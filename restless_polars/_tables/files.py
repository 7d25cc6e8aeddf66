"""Files that are written whole or not at all."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import polars as pl

from .._errors import InputError


@contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` only if the block ends well."""
    final = Path(path).expanduser().resolve()
    if final.exists() and not final.is_file():
        raise InputError(f"cannot write {str(path)!r}, which is not a regular file; give the name of a file")
    temporary = final.with_name(f".{final.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        temporary.touch(final.stat().st_mode & 0o777 if final.exists() else 0o666, exist_ok=False)
    except OSError as error:
        raise InputError(
            f"cannot write {str(path)!r} ({error.strerror}); choose a folder that you can write to"
        ) from None
    try:
        yield temporary
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)


def write_parquet(batches: Iterable[pl.DataFrame], path: str | os.PathLike[str]) -> int:
    """Write one or more frames of one schema, holding one at a time. Return the number of rows."""
    import pyarrow.parquet as pq

    n_rows = 0
    with written_whole(path) as temporary, ExitStack() as open_files:
        writer = None
        for batch in batches:
            table = _storable(batch).to_arrow()
            writer = writer or open_files.enter_context(pq.ParquetWriter(temporary, table.schema, compression="zstd"))
            if batch.height:
                writer.write_table(table)
            n_rows += batch.height
    return n_rows


def _storable(batch: pl.DataFrame) -> pl.DataFrame:
    """Parquet has no 128-bit integers, but it has decimals of 38 digits."""
    if objects := [name for name, dtype in batch.schema.items() if dtype == pl.Object]:
        raise InputError(f"Parquet cannot hold the Python objects in column {objects[0]!r}; make them text first")
    wide, decimal = (pl.Int128, pl.UInt128), pl.Decimal(38, 0)
    try:
        return batch.cast({**dict.fromkeys(wide, decimal), **{pl.List(dtype): pl.List(decimal) for dtype in wide}})
    except pl.exceptions.InvalidOperationError:
        raise InputError("Parquet cannot hold integers of more than 38 digits; cast the ids to String") from None
