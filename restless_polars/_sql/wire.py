"""A message from the bridge, as the Arrow arrays that DuckDB itself would give. `ext/duckdb/message.hpp` writes it."""

from __future__ import annotations

import mmap
import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._tables.duckdb_columns import uuid_text
from .carriers import in_arrow
from .tables import Tables

# By the numbers of DuckDB's `duckdb_type`: those that Arrow lays out as DuckDB does, and then the others.
_PLAIN = {
    2: pa.int8(), 3: pa.int16(), 4: pa.int32(), 5: pa.int64(), 6: pa.uint8(), 7: pa.uint16(), 8: pa.uint32(),
    9: pa.uint64(), 10: pa.float32(), 11: pa.float64(), 12: pa.timestamp("us"), 13: pa.date32(), 14: pa.time64("us"),
    16: pa.decimal128(38), 20: pa.timestamp("s"), 21: pa.timestamp("ms"), 22: pa.timestamp("ns"), 32: pa.decimal128(38),
    39: pa.time64("ns"),
}  # fmt: skip
_TEXTS = {17: pa.large_string(), 18: pa.large_binary()}
_ZONED_UNITS = {31: "us", 42: "ns"}
_BOOLEAN, _INTERVAL, _DECIMAL, _ENUM, _LIST, _STRUCT, _MAP, _UUID, _ARRAY, _NULL = 1, 15, 19, 23, 24, 25, 26, 27, 33, 36
_CODES = 1000  # the bridge's own, for text that comes as places in a column of words

_RECORD = struct.Struct("6Q12Q")  # a column's numbers, then for each of its buffers a file from 1, an offset and a size

_Bytes = bytes | mmap.mmap


class _Column(NamedTuple):
    type_id: int
    length: int
    width: int  # of a value, in bytes
    size: int  # a decimal's precision, an array's length, or the place of the sibling that has the words
    scale: int
    name: str
    data: _Bytes  # the values, or for text and lists where each starts, and the last ends
    text: _Bytes
    nulls: _Bytes  # a byte for each row up to the last that is null
    children: list[_Column]


class Message:
    """The columns are the job's description and its options, then four for each table: see `ext/duckdb/asking.hpp`."""

    def __init__(self, files: Sequence[int], n_record_bytes: int, n_bytes: int) -> None:
        self._files = files
        whole = mmap.mmap(files[0], n_bytes, prot=mmap.PROT_READ)
        self._records, self._small_buffers = _RECORD.iter_unpack(whole[:n_record_bytes]), whole[n_record_bytes:]
        head, *others = map(self._column, self._records)
        self._zone = "UTC"
        self.about: dict[str, Any] = self._array(head)[0].as_py()
        if isinstance(self.about.get("zone"), str):
            self._zone = self.about["zone"]
        self.options = self._array(others[0]) if others else None
        self.tables = dict(self._tables(iter(others[1:])))

    def _tables(self, columns: Iterator[_Column]) -> Iterator[tuple[str, Tables]]:
        for types, keys, starts, rows in zip(*[columns] * 4, strict=True):
            numbers = np.frombuffer(keys.data, np.int64).tolist(), np.frombuffer(starts.data, np.int64)
            yield types.name, Tables(*numbers, self._array(rows), types.text[:].decode())

    def _column(self, record: tuple[int, ...]) -> _Column:
        name, data, text, nulls = map(self._buffer, record[6::3], record[7::3], record[8::3])
        children = [self._column(next(self._records)) for _ in range(record[5])]
        for child in children:
            if child.type_id == _CODES:
                child.children[0] = children[child.size].children[0]
        return _Column._make((*record[:5], name[:].decode(), data, text, nulls, children))

    def _buffer(self, file: int, offset: int, size: int) -> _Bytes:
        if file == 0:
            return self._small_buffers[offset : offset + size]
        flags = mmap.MAP_SHARED | mmap.MAP_POPULATE
        return mmap.mmap(self._files[file - 1], size, flags, mmap.PROT_READ, offset=offset)

    def _array(self, column: _Column) -> pa.Array:
        if column.length == 1 and column.type_id in _TEXTS and not column.nulls:
            return _one_text(column.type_id, column.text[:])
        type_id, length = column.type_id, column.length
        if type_id == _NULL:
            return pa.nulls(length)
        children = list(map(self._array, column.children))
        validity = None
        if column.nulls:
            is_valid = np.ones(length, np.bool_)
            is_valid[: len(column.nulls)] ^= np.frombuffer(column.nulls, np.bool_)
            validity = _bits(is_valid)

        def array(kind: pa.DataType, *buffers: Any, parts: list[pa.Array] | None = None) -> pa.Array:
            return pa.Array.from_buffers(kind, length, [validity, *map(pa.py_buffer, buffers)], children=parts)

        if type_id in _TEXTS:
            return array(_TEXTS[type_id], column.data, column.text)
        if type_id in _PLAIN:
            return array(_PLAIN[type_id], column.data)
        if type_id in _ZONED_UNITS:
            return array(pa.timestamp(_ZONED_UNITS[type_id], self._zone), column.data)
        if type_id == _STRUCT:
            names = [child.name or f"v{place}" for place, child in enumerate(column.children, 1)]
            return array(pa.struct(zip(names, (part.type for part in children), strict=True)), parts=children)
        if type_id in (_CODES, _ENUM):
            codes = array(pa.from_numpy_dtype(f"u{column.width}"), column.data)
            return pa.DictionaryArray.from_arrays(codes, children[0], safe=False)
        if type_id == _LIST:
            return array(pa.large_list(children[0].type), column.data, parts=children)
        if type_id == _ARRAY:
            return array(pa.list_(children[0].type, column.size), parts=children)
        if type_id == _MAP:
            kind = pa.map_(*(field.type for field in children[0].type))
            entries = pa.StructArray.from_arrays(children[0].flatten(), fields=[kind.key_field, kind.item_field])
            return array(kind, np.frombuffer(column.data, np.int64).astype(np.int32), parts=[entries])
        if type_id == _BOOLEAN:
            return array(pa.bool_(), _bits(np.frombuffer(column.data, np.uint8)))
        if type_id == _DECIMAL:
            return array(pa.decimal128(column.size, column.scale), _widened(column))
        if type_id == _INTERVAL:
            parts = np.frombuffer(column.data, np.int64).reshape(-1, 2) * (1, 1_000)  # months and days, nanoseconds
            return array(pa.month_day_nano_interval(), parts)
        if type_id == _UUID:
            digits = np.frombuffer(column.data, np.uint8).reshape(-1, 16)[:, ::-1].copy()
            digits[:, 0] ^= 0x80  # which DuckDB flips, so that they sort as text does
            return in_arrow(uuid_text(array(pa.binary(16), digits)))
        return pa.nulls(length, pa.sparse_union([pa.field("unknown", pa.null())]))  # which is refused if it is read


@lru_cache(maxsize=8)
def _one_text(type_id: int, text: bytes) -> pa.Array:
    """Most options of a call are left out, and so are the same text."""
    return pa.Array.from_buffers(
        _TEXTS[type_id], 1, [None, *map(pa.py_buffer, (struct.pack("2Q", 0, len(text)), text))]
    )


def _bits(flags: Any) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _widened(decimals: _Column) -> Any:
    """To 128 bits."""
    if decimals.width == 16:
        return decimals.data
    low = np.frombuffer(decimals.data, f"i{decimals.width}").astype(np.int64)
    return np.stack([low, low >> 63], axis=1)
