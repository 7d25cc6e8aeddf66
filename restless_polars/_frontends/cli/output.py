"""Where a result goes, and in what format. It arrives in batches, so that it need not fit in memory."""

import bz2
import gzip
import lzma
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import click
import polars as pl

from restless_polars._frontends.cli.cells import for_csv, for_json, for_terminal
from restless_polars._frontends.cli.flags import FILE, Flag
from restless_polars._tables.files import write_batches, write_parquet, written_whole

_FORMATS = ("table", "csv", "tsv", "json", "jsonl", "parquet")
_SUFFIXES = {f".{name}": name for name in _FORMATS[1:]} | {".ndjson": "jsonl", ".pq": "parquet"}
_PACKERS: dict[str, Callable[[Path], Any]] = {
    ".gz": partial(gzip.open, mode="wb", compresslevel=6),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
    ".zst": lambda path: import_module("pyarrow").output_stream(path, compression="zstd"),
}
_ROWS_ON_SCREEN = 50
_ROWS_PER_WRITE = 100_000


def output_flags() -> list[Flag]:
    return [
        Flag(
            "-o",
            "--output",
            section="Output",
            type=FILE,
            metavar="FILE",
            help="Write to this file, whole or not at all, in the format that its name says, as in out.csv.gz.",
        ),
        Flag(
            "--format",
            section="Output",
            type=click.Choice(_FORMATS),
            help=f"By default the first {_ROWS_ON_SCREEN} rows as a table in a terminal, and CSV in a pipe.",
        ),
        Flag(
            "--raw",
            section="Output",
            is_flag=True,
            help="In CSV, do not put an apostrophe before text that a spreadsheet would run as a formula.",
        ),
    ]


@dataclass(frozen=True)
class Output:
    path: str | None
    format: str
    raw: bool
    max_rows: int | None

    def write(self, batches: Iterable[pl.DataFrame]) -> None:
        if not self.is_stream:
            write_batches(batches, str(self.path), self._write_file)
        elif self.format == "parquet":
            with self.file() as path:
                write_parquet(batches, path)
        else:
            with self._stream() as opened:
                self._write_text(batches, opened)

    @contextmanager
    def file(self) -> Iterator[Path]:
        """A path to write, which becomes the output only if the block ends well."""
        if not self.is_stream:
            with written_whole(str(self.path)) as path:
                yield path
            return
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / "result"
            yield path
            finished = path.open("rb")  # Opened first and read last, so that a closed pipe leaves no file behind.
        with finished, self._stream() as opened:
            shutil.copyfileobj(finished, opened)
            opened.flush()

    @property
    def is_stream(self) -> bool:
        """Standard output, a named pipe or a device, none of which can be replaced as a file can."""
        return self.path is None or (os.path.exists(self.path) and not os.path.isfile(self.path))

    def _stream(self) -> AbstractContextManager[IO[bytes]]:
        return nullcontext(sys.stdout.buffer) if self.path is None else open(self.path, "wb")

    def _write_file(self, batches: Iterable[pl.DataFrame], path: Path) -> None:
        if self.format == "parquet":
            write_parquet(batches, path)
        else:
            with _PACKERS.get(Path(str(self.path)).suffix.lower(), partial(open, mode="wb"))(path) as opened:
                self._write_text(batches, opened)

    def _write_text(self, batches: Iterable[pl.DataFrame], stream: IO[bytes]) -> None:
        if self.format == "table":
            stream.write(_table(batches, self.max_rows))
        elif self.format == "json":
            stream.writelines(_json(batches))
        else:  # A sink for each batch keeps the work, and so Ctrl-C, on this thread.
            for index, batch in enumerate(batches):
                if self.format == "jsonl":
                    for_json(batch).sink_ndjson(stream)
                else:
                    separator = "\t" if self.format == "tsv" else ","
                    for_csv(batch, self.raw).sink_csv(stream, include_header=index == 0, separator=separator)
        stream.flush()


def take_output(values: dict[str, Any], inputs: list[str]) -> Output:
    """Remove the output's flags from `values`, and refuse at once what would fail after the work."""
    path, chosen, raw = values.pop("output", "-"), values.pop("format", None), values.pop("raw", False)
    if inputs.count("-") > 1:
        raise click.UsageError("only one input can come from standard input")
    if path == "-":
        on_screen = sys.stdout.isatty()
        if on_screen and chosen == "parquet":
            raise click.UsageError("Parquet is not for a terminal; add --output FILE")
        return Output(None, chosen or ("table" if on_screen else "csv"), raw, None if chosen else _ROWS_ON_SCREEN)
    target = Path(path)
    if target.is_dir() or not target.parent.is_dir():
        raise click.UsageError(f"--output {path} is not a file in an existing folder")
    if target.is_file() and any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise click.UsageError(f"--output {path} would replace an input; choose another name")
    is_packed = target.suffix.lower() in _PACKERS
    chosen = chosen or _SUFFIXES.get((Path(target.stem) if is_packed else target).suffix.lower() or ".csv")
    if is_packed and chosen == "parquet":
        raise click.UsageError(f"Parquet is compressed already; leave {target.suffix} off --output {path}")
    if chosen is None:
        raise click.UsageError(f"end --output {path} in one of {', '.join(_SUFFIXES)}, or add --format")
    return Output(path, chosen, raw, None)


def _json(batches: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    """One array, with a row on each line. Polars has no sink for that."""
    opening = "[\n"
    for frame in (frame for batch in batches for frame in batch.iter_slices(_ROWS_PER_WRITE)):
        yield (opening + for_json(frame).collect().write_ndjson().rstrip("\n").replace("\n", ",\n")).encode()
        opening = ",\n"
    yield b"[]\n" if opening == "[\n" else b"\n]\n"


def _table(batches: Iterable[pl.DataFrame], max_rows: int | None) -> bytes:
    shown, n_rows = [], 0
    for batch in batches:
        shown.append(batch if max_rows is None else batch.head(max(max_rows - n_rows, 0)))
        n_rows += batch.height
    frame = for_terminal(pl.concat(shown))
    encoding = sys.stdout.encoding or "utf-8"
    with pl.Config(
        tbl_rows=-1,
        tbl_cols=-1,
        tbl_width_chars=shutil.get_terminal_size((1000, 0)).columns,
        tbl_formatting="UTF8_FULL_CONDENSED" if encoding.lower() == "utf-8" else "ASCII_FULL_CONDENSED",
        tbl_cell_numeric_alignment="RIGHT",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        fmt_str_lengths=10_000,
        fmt_float="full",
    ):
        text = str(frame)
    count = f"{n_rows:,} row{'s' * (n_rows != 1)}"
    if frame.height < n_rows:
        count = f"The first {frame.height} of {count}. For all of them, use --output, a pipe or --format table."
    return f"{text}\n{count}\n".encode(encoding, errors="backslashreplace")
