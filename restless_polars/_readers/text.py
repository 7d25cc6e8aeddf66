"""From bytes to UTF-8 with plain line ends."""

from .._errors import InputError

# A guess among all code pages is often wrong on a table, whose text is mostly digits.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Line numbers are the same before and after."""
    if encoding or not data.isascii() or b"\0" in data:  # Plain ASCII is UTF-8 already.
        data = _decoded(data, encoding).removeprefix("\ufeff").encode()
    return (data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data).removesuffix(b"\x1a")


def _decoded(data: bytes, encoding: str | None) -> str:
    import chardet  # Slow to load.

    encoding = encoding or chardet.detect(data, max_bytes=len(data), include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        raise InputError("it is neither text nor a table in a known format; export the table as CSV, JSON or Parquet")
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = line_at(data, getattr(error, "start", 0))
        raise InputError(f"line {line} is not {encoding} text; name the file's own, as in encoding='cp1251'") from None


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def squeeze_blanks(data: bytes) -> bytes:
    """Leave one space between fields, and none at either end of a line."""
    data = data.replace(b"\t", b" ")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")
