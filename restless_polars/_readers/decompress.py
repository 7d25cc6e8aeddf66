"""Compressed files. One may hold several streams, and none of them may go unread."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import pyarrow as pa

_CHUNK = 1 << 22
_PACKED_CHUNK = 1 << 16
_PADDING = b"\0\r\n\x1a"


def _from_file(opener: Callable[[IO[bytes]], Any], packed: IO[bytes]) -> Iterator[bytes]:
    with opener(packed) as stream:
        yield from iter(partial(stream.read, _CHUNK), b"")


def _from_streams(new_decompressor: Callable[[], Any], packed: IO[bytes]) -> Iterator[bytes]:
    """Python's own files for these two formats end quietly at whatever follows a stream, unless it is a sound one."""
    decompressor: Any = None
    waiting = b""
    while True:
        if (
            not waiting
            and (decompressor is None or decompressor.needs_input)
            and not (waiting := packed.read(_PACKED_CHUNK))
        ):
            break
        if decompressor is None and not (waiting := waiting.lstrip(_PADDING)):
            continue
        decompressor = decompressor or new_decompressor()
        yield decompressor.decompress(waiting, _CHUNK)
        waiting = b""
        if decompressor.eof:
            decompressor, waiting = None, decompressor.unused_data
    if decompressor is not None:
        raise EOFError("its last stream is cut short")


_FORMATS: dict[bytes, Callable[[IO[bytes]], Iterator[bytes]]] = {
    rb"\x1f\x8b": partial(_from_file, gzip.open),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": partial(_from_streams, bz2.BZ2Decompressor),
    rb"\xfd7zXZ\x00": partial(_from_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)),
    # pzstd starts with a frame that holds no data.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": partial(
        _from_file, lambda packed: pa.CompressedInputStream(packed, "zstd")
    ),
}


def decompressed(data: bytes, check: Callable[[int, float], None]) -> bytes | None:
    """None if it is not compressed. `check` gets the bytes so far, and the share of the data that they came from."""
    for magic, chunks in _FORMATS.items():
        if re.match(magic, data):
            packed, expanded = io.BytesIO(data), io.BytesIO()
            for chunk in chunks(packed):
                expanded.write(chunk)
                check(expanded.tell(), packed.tell() / len(data))
            return expanded.getvalue()
    return None
