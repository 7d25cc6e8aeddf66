"""From bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from restless_polars._errors import InputError

# UTF-32 goes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Western European text has its accents one or two at a time. Other code pages, read as if they were Western, show up
# as runs of accents or as signs inside words, and damaged UTF-8 by its intact pairs.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\xc2-\xc5][\x80-\x9f\xa1-\xbf]|[\x81\x8d\x8f\x90\x9d]|[a-zA-Z][\x82-\x89\xa1-\xa9\xaf\xb3\xb9\xbf][a-z]"
    rb"|[\x82-\x89\x98][\x80-\xff]|[\xa1-\xaf\xb1-\xbf][\x80-\x9f\xa1-\xff]"
)
_FENCE = re.compile(rb"\A(\s*)```[\w-]*[ \t]*(\n.*\n)```\s*\Z", re.DOTALL)


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Line numbers are the same before and after."""
    data = _recode(data, encoding).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if re.search(rb"\0[\x01-\x08]|[\x01-\x08]\0", data[:4096]):
        raise InputError("it is neither text nor a table in a known format; export the table as CSV, JSON or Parquet")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if fenced := _FENCE.match(data):
        data = fenced[1] + fenced[2]
    return data


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def squeeze_blanks(data: bytes) -> bytes:
    """Leave one space between fields, and none at either end of a line."""
    data = data.replace(b"\t", b" ")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _recode(data: bytes, encoding: str | None) -> bytes:
    stated = encoding or _evident_encoding(data)
    if stated is None and data.isascii():
        return data
    try:
        return data.decode(stated or "utf-8").encode()
    except UnicodeError as error:
        if stated is None and not _NOT_WESTERN.search(data):
            return data.decode("cp1252").encode()
        raise InputError(
            f"line {line_at(data, getattr(error, 'start', 0))} is not {stated or 'UTF-8'} text; "
            "name the file's encoding, such as encoding='cp1251' or encoding='shift_jis'"
        ) from None


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if re.match(rb"([\t-~]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[\t-~]){4}", data) else None
