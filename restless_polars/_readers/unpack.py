"""From a path to the bytes of one table: open it and take off any compression or archive."""

import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from restless_polars._errors import InputError, LimitError, RestlessError
from restless_polars._readers.decompress import decompressed
from restless_polars._readers.naming import File, name_of
from restless_polars._readers.sheets import is_workbook

# Real edge lists shrink 3 to 30 times. The allowance lets small, very regular files through.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE = 256 << 20
MAX_EXPANDED_BYTES = 64 << 30
FEED_FILES = {f"{name}.txt" for name in ("agency", "calendar", "calendar_dates", "stop_times", "stops", "trips")}
_MAX_LAYERS = 3

_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_NOT_DATA = re.compile(r"(\.|readme|licen[cs]e|meta\.)", re.IGNORECASE)


def load(file: File) -> bytes:
    data = read_bytes(file)
    packed_size = len(data)
    for _ in range(_MAX_LAYERS + 1):
        with explaining_damage():
            inner = _unwrap(data, packed_size)
        if inner is None:
            return data
        data = inner
    raise InputError(f"it is packed more than {_MAX_LAYERS} layers deep; unpack it first")


@contextmanager
def explaining_damage() -> Iterator[None]:
    try:
        yield
    except RestlessError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"it is damaged, or cannot be unpacked ({error}); fetch it again, or unpack it yourself"
        ) from None


def as_folder(file: File) -> Path | None:
    is_folder = isinstance(file, str | os.PathLike) and os.path.isdir(os.path.expanduser(file))
    return Path(os.path.expanduser(name_of(file))) if is_folder else None


def names_in(folder: Path) -> list[str]:
    """Its text files and those one folder down, named as an archive would name them."""
    return [path.relative_to(folder).as_posix() for pattern in ("*.txt", "*/*.txt") for path in folder.glob(pattern)]


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzip(archive: zipfile.ZipFile, name: str, packed_size: int) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("only deflated zip files are read")  # zipfile cannot bound the other methods.
    check_expansion(member.file_size, packed_size)
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def check_expansion(expanded: int, packed: float) -> None:
    if expanded > min(MAX_EXPANDED_BYTES, EXPANSION_ALLOWANCE + MAX_EXPANSION * packed):
        raise LimitError(
            f"it expands past the limit for compressed files ({EXPANSION_ALLOWANCE >> 20} MiB plus {MAX_EXPANSION} "
            f"times the compressed size, and {MAX_EXPANDED_BYTES >> 30} GiB at most); if you trust it, unpack it first"
        )


def read_bytes(file: File) -> bytes:
    if not isinstance(file, str | os.PathLike):
        if not hasattr(file, "read"):
            raise InputError(f"expected a path or an open file, not {type(file).__name__}")
        content = file.read()
        return content.encode() if isinstance(content, str) else content
    try:
        return Path(os.path.expanduser(file)).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        is_pattern = re.search(r"://|[*?]", os.fspath(file))
        hint = "a path names one local file, never a URL or a pattern" if is_pattern else "check the path"
        raise InputError(f"{reason.lower()}; {hint}") from None


def _unwrap(data: bytes, packed_size: int) -> bytes | None:
    """Take off one layer, or return None if there is none. Every layer is measured against the outermost size."""
    packed = io.BytesIO(data)
    # Judging by the share read so far stops a runaway file at its start.
    if (expanded := decompressed(data, lambda size, share: check_expansion(size, packed_size * share))) is not None:
        return expanded
    if is_zip(data):
        with zipfile.ZipFile(packed) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/")]
            if is_workbook(names):
                check_expansion(sum(member.file_size for member in archive.infolist()), packed_size)
                return None
            return unzip(archive, _table_among(names), packed_size)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=packed, mode="r:") as bundle:
            files = {entry.name: entry for entry in bundle if entry.isfile() and not entry.issparse()}
            entry = files[_table_among(list(files))]
            if entry.offset_data + entry.size > len(data):
                raise EOFError("the archive is cut short")
            return data[entry.offset_data : entry.offset_data + entry.size]
    return None


def _table_among(names: list[str]) -> str:
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("it is an office document and no spreadsheet; save its table as CSV")
    tables = [name for name in names if not _NOT_DATA.match(PurePosixPath(name).name)]
    tables = [name for name in tables if PurePosixPath(name).name.startswith("out.")] or tables  # KONECT's edge file
    if len(tables) != 1:
        refuse_feed(tables)
        listed = ", ".join(map(repr, tables[:10])) or "none"
        raise InputError(f"an archive must hold one table, and this holds {listed}; unpack it and name the edge file")
    return tables[0]


def refuse_feed(names: Iterable[str]) -> None:
    if len({PurePosixPath(name).name for name in names} & FEED_FILES) > 1:
        raise InputError("it is a GTFS feed, whose connections depend on the day; use `rp.read_gtfs(path, date)`")
