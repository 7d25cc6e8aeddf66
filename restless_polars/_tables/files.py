"""Files that are written whole or not at all."""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import polars as pl

from .._errors import InputError, UndecidedError, plain_message

# Text that a spreadsheet would run, also with full-width signs. In CSV it gets an apostrophe, which the readers take
# off. So does such text behind apostrophes of its own, or it would lose one of those.
FORMULA = r"'*(?:\s*[-=+@\uff1d\uff0b\uff0d\uff20]|[\t\r])"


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


def write_batches(
    batches: Iterable[pl.DataFrame], path: str | os.PathLike[str], write: Callable[[Iterable[pl.DataFrame], Path], None]
) -> int:
    """Have `write` make the file of one or more frames of one schema, and return the number of rows.

    If time runs out there is no such file, and the error names one beside it with the rows that were finished.
    """
    finished = _Finished(batches)
    with written_whole(path) as temporary:
        write(finished, temporary)
        if finished.error is None:
            return finished.n_rows
        kept = temporary.replace(_new_name_beside(temporary.with_name(Path(path).name)))
        cause = finished.error.cause
        message = f"{cause} so far, and the finished rows, which are not the whole answer, are in {kept}"
        raise UndecidedError(message + plain_message(finished.error).removeprefix(cause), finished.error.partial)


def _new_name_beside(path: Path) -> Path:
    """It is claimed, so that the rows of an earlier call, or of one at the same time, are not replaced."""
    for number in count(1):
        kept = path.with_name(f"unfinished-{number}-{path.name[-100:]}")
        with suppress(FileExistsError):
            kept.touch(exist_ok=False)
            break
    return kept


class _Finished:
    """The batches up to the error that ends them."""

    def __init__(self, batches: Iterable[pl.DataFrame]) -> None:
        self._batches = batches
        self.n_rows = 0
        self.error: UndecidedError | None = None

    def __iter__(self) -> Iterator[pl.DataFrame]:
        try:
            for batch in self._batches:
                self.n_rows += batch.height
                yield batch
        except UndecidedError as error:
            if not self.n_rows:
                raise
            self.error = error


def write_parquet(batches: Iterable[pl.DataFrame], path: Path) -> None:
    """Hold one frame at a time."""
    import pyarrow.parquet as pq

    with ExitStack() as open_files:
        writer = None
        for batch in batches:
            table = _storable(batch).to_arrow()
            writer = writer or open_files.enter_context(pq.ParquetWriter(path, table.schema, compression="zstd"))
            if batch.height:
                writer.write_table(table)


def _storable(batch: pl.DataFrame) -> pl.DataFrame:
    """Parquet has no 128-bit integers, but it has decimals of 38 digits."""
    if objects := [name for name, dtype in batch.schema.items() if dtype == pl.Object]:
        raise InputError(f"Parquet cannot hold the Python objects in column {objects[0]!r}; make them text first")
    wide, decimal = (pl.Int128, pl.UInt128), pl.Decimal(38, 0)
    try:
        return batch.cast({**dict.fromkeys(wide, decimal), **{pl.List(dtype): pl.List(decimal) for dtype in wide}})
    except pl.exceptions.InvalidOperationError:
        raise InputError("Parquet cannot hold integers of more than 38 digits; cast the ids to String") from None
