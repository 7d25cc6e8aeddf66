"""SQL's types as `typeof` writes them. Arrow blurs some, so this text comes along with every table."""

from __future__ import annotations

import re
from functools import lru_cache

NULL_TYPE = '"NULL"'
_QUOTED = r""""[^"]*"|'[^']*'"""
_TOKEN = re.compile(rf"[(),]|{_QUOTED}")
_COLLATION = re.compile(rf"({_QUOTED})| COLLATE [\w.]+")
_FIELD = re.compile(r' ?(?:"((?:[^"]|"")*)"|(\S+)) (.*)', re.DOTALL)


@lru_cache(maxsize=64)
def field_types(struct_type: str) -> dict[str, str]:
    """Split a type such as `STRUCT(a INTEGER, "b c" DECIMAL(9,2))`."""
    struct_type = _COLLATION.sub(r"\1", struct_type)
    types, depth, start = {}, 0, len("STRUCT(")
    for token in _TOKEN.finditer(struct_type):
        depth += (token[0] == "(") - (token[0] == ")")
        if (token[0], depth) in ((",", 1), (")", 0)):
            if field := _FIELD.fullmatch(struct_type, start, token.start()):  # unless it has no name
                types[field[2] or field[1].replace('""', '"')] = field[3]
            start = token.end()
    return types


def struct_type(types: dict[str, str]) -> str:
    fields = ('"{}" {}'.format(name.replace('"', '""'), sql_type) for name, sql_type in types.items())
    return f"STRUCT({', '.join(fields)})"


def part_among(sql_type: str, names: str) -> str | None:
    """The type itself, or one inside it, that a pattern names. A field's name is followed by its type."""
    found = re.search(rf"\b(?:{names})\b(?! \S)", re.sub(_QUOTED, "_", sql_type))
    return found and found[0]
