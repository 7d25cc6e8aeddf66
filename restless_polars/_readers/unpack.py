"""From a path to the bytes of one table: open it and take off any compression or archive."""

import gzip
import io
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from lzma import LZMADecompressor, LZMAError
from pathlib import Path, PurePosixPath

import pyarrow as pa

from .._errors import InputError, LimitError, RestlessError
from .naming import File
from .sheets import is_workbook

# Real edge lists shrink 3 to 30 times. The allowance lets small, very regular files through.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE = 256 << 20
MAX_EXPANDED_BYTES = 64 << 30
FEED_FILES = {f"{name}.txt" for name in ("agency", "calendar", "calendar_dates", "stop_times", "stops", "trips")}
_MAX_LAYERS = 3
_CHUNK = 1 << 22
_CODECS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # pzstd starts with a frame that holds no data
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, LZMAError, zipfile.BadZipFile, tarfile.TarError)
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
    is_path = isinstance(file, str | os.PathLike)
    return Path(path) if is_path and os.path.isdir(path := os.path.expanduser(file)) else None  # type: ignore[arg-type]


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
    for codec in (codec for codec, magic in _CODECS.items() if re.match(magic, data)):
        expanded = io.BytesIO()
        for chunk in _xz_chunks(packed) if codec == "xz" else _chunks(packed, codec):
            expanded.write(chunk)
            check_expansion(expanded.tell(), packed_size * packed.tell() / len(data))  # stops a runaway at its start
        return expanded.getvalue()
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
            return bundle.extractfile(files[_table_among(list(files))]).read()  # type: ignore[union-attr]
    return None


def _chunks(packed: io.BytesIO, codec: str) -> Iterator[bytes]:
    with gzip.open(packed) if codec == "gzip" else pa.CompressedInputStream(packed, codec) as stream:
        yield from iter(partial(stream.read, _CHUNK), b"")


def _xz_chunks(packed: io.BytesIO) -> Iterator[bytes]:
    """Arrow has no xz, and `lzma.open` ends quietly at a damaged stream, or at the zeros that may lie between two."""
    while first := next((byte for byte in iter(partial(packed.read, 1), b"") if byte != b"\0"), b""):
        stream = LZMADecompressor()
        yield stream.decompress(first)
        while not stream.eof:
            if not (more := packed.read(_CHUNK >> 6 if stream.needs_input else 0)) and stream.needs_input:
                raise EOFError("its last stream is cut short")
            yield stream.decompress(more, _CHUNK)
        packed.seek(-len(stream.unused_data), io.SEEK_CUR)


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
        raise InputError("it is a GTFS feed; name a day, as in date='2024-03-14' (in Python, to `rp.read_gtfs`)")
