"""JSON, in the shapes that tables take there."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from .._errors import InputError
from .table import Table, gist

_JSON_START = re.compile(rb'(\s*(?://.*\n\s*)*)(?:\[\s*[\[{\]]|\{\s*["}])')
_EDGE_KEYS = ("edges", "links")
_POLARS_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def is_json(data: bytes) -> bool:
    return _JSON_START.match(data) is not None


def read_json(data: bytes) -> Table:
    table = _parse_json(data)
    if not data.isascii() or b"\\u" in data:  # Compose accents, as in delimited text.
        table = replace(table, frame=table.frame.with_columns(pl.col(pl.String).str.normalize("NFC")))
    return replace(table, is_json=True)


def _parse_json(data: bytes) -> Table:
    start = _JSON_START.match(data)
    assert start is not None
    data = b"\n" * start[1].count(b"\n") + data[start.end(1) :]
    # Polars reads the two common shapes. Python's parser takes the others, and says where a fault is.
    with suppress(*_POLARS_ERRORS):
        if re.match(rb"\s*\[\s*\{", data):
            return Table(pl.read_json(data, infer_schema_length=None))
        if re.match(rb"\s*\{.*\}\s*\n\s*\{", data) and not re.search(rb"\}[ \t,]*\{", data):
            return Table(pl.read_ndjson(data, infer_schema_length=None))
    try:
        document = _documents(data.decode())
        directed = document.get("directed") if isinstance(document, dict) else None
        return replace(_reshape(document), directed=directed if isinstance(directed, bool) else None)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno} is not JSON ({error.msg}); correct it"
        ) from None
    except (*_POLARS_ERRORS, RecursionError, ValueError, TypeError) as error:
        raise InputError(
            f"the JSON is not a table ({gist(error)}); write an array of objects, or one object on each line"
        ) from None


def _documents(text: str) -> Any:
    """The one value in the text, or the list of them if they follow one another."""
    decoder, documents, end = json.JSONDecoder(parse_constant=lambda _: None), [], 0
    while following := re.compile(r"\S").search(text, end):
        document, end = decoder.raw_decode(text, following.start())
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _reshape(document: Any) -> Table:
    if isinstance(document, dict):
        lists = [key for key, value in document.items() if isinstance(value, list)]
        tables = [key for key in lists if key in _EDGE_KEYS] or [
            key for key in lists if document[key] and isinstance(document[key][0], dict | list)
        ]
        if len(tables) > 1:
            raise ValueError(f"the edges could be under {' or '.join(map(repr, tables))}")
        if tables == ["data"] and "columns" in lists:  # What pandas calls "split".
            document = [dict(zip(document["columns"], row, strict=True)) for row in document["data"]]
        elif tables:
            document = document[tables[0]]
        elif len(document) > 1 and all(isinstance(column, dict) for column in document.values()):  # pandas' default
            labels = dict.fromkeys(label for column in document.values() for label in column)
            document = [{name: column.get(label) for name, column in document.items()} for label in labels]
        elif lists and len(lists) == len(document):
            document = [dict(zip(document, row, strict=True)) for row in zip(*document.values(), strict=True)]
        else:
            document = [document]
    has_names = not all(isinstance(row, list) for row in document)
    if not has_names:
        document = [{f"column_{position}": value for position, value in enumerate(row, 1)} for row in document]
    if not document:
        return Table(pl.DataFrame(schema=dict.fromkeys(["src", "dst", "time"], pl.Int64)))
    return Table(pl.read_json(json.dumps(document).encode(), infer_schema_length=None), has_names=has_names)
