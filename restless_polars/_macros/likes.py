"""SQL that works out the types of a result, and casts to them. A "like" is a value that counts for its type alone.

A function has one return type, so ids and times come back in a carrier, STRUCT(whole BIGINT, text VARCHAR).
Binding takes most of a small call's time, so all this is written out and calls no other macro.
"""

from __future__ import annotations

# The kinds of column that need no cast.
PLAIN_TYPES = {"count": "UINTEGER", "number": "DOUBLE", "flag": "BOOLEAN", "size": "BIGINT", "text": "VARCHAR"}
# The columns whose kind depends on an option: the conditions with their kinds, and the kind otherwise.
Varying = dict[str, tuple[list[tuple[str, str]], str]]


def choice(cases: list[tuple[str, str]], otherwise: str) -> str:
    """Unlike CASE, this may choose between types. The conditions must be known when the query is bound."""
    values = ", ".join([*(value for _, value in cases), otherwise])
    whens = " ".join(f"WHEN {condition} THEN {place}" for place, (condition, _) in enumerate(cases, 1))
    return f"struct_extract_at(row({values}), CASE {whens} ELSE {len(cases) + 1} END)"


def is_untyped(like: str) -> str:
    """`typeof` tells the type NULL in time only from inside a list."""
    return f"""typeof([{like}]) = '"NULL"[]'"""


def typed_or(like: str, otherwise: str) -> str:
    return choice([(is_untyped(like), otherwise)], like)


def column_like(name: str) -> str:
    """An aggregate with the type of the column that an expression names, in any case."""
    pattern = f"concat('(?i)^(?:_restless_absent|', regexp_escape({name}), ')$')"
    return f"any_value(coalesce(*COLUMNS({pattern})))"


def with_likes(source: str, *, lasts: str, key: str, varying: Varying, kept: list[str]) -> str:
    """Select `kept` and `_restless_likes`, a struct with a like for each kind of column and each varying one.

    The source has the likes `_restless_src`, `_dst`, `_time` and `_second`, which is the end if the
    condition `lasts` holds, and else the arrival.
    """
    # UNION finds a type for any two, so a pair that does not fit gets past binding and meets our own check.
    common = "cast_to_type([NULL], (SELECT [{}] UNION ALL SELECT [{}]))[1]".format
    both = (
        f"SELECT *, {common('_restless_src', '_restless_dst')} AS _restless_id, "
        f"{common('_restless_time', '_restless_second')} AS _restless_times FROM ({source})"
    )
    # A crossing may fall between the values of these two types.
    times = "typeof([_restless_times])"
    departure = choice(
        [
            (is_untyped("_restless_times"), "NULL::BIGINT"),
            (f"{lasts} AND {times} = 'FLOAT[]'", "NULL::DOUBLE"),
            (f"{lasts} AND {times} = 'TIMESTAMP_S[]'", "NULL::TIMESTAMP_MS"),
            (f"{lasts} OR {is_untyped('_restless_time')}", "_restless_times"),
        ],
        "_restless_time",
    )
    decimal = choice([(f"{times} LIKE 'DECIMAL%)[]'", "_restless_times")], "0")
    cost = choice(
        [
            (f"regexp_matches({times}, '^(DATE|TIME|INTERVAL)')", "NULL::INTERVAL"),
            (f"{times} IN ('FLOAT[]', 'DOUBLE[]')", "NULL::DOUBLE"),
            (f"{times} LIKE 'DECIMAL%)[]'", f"{decimal} * 1::DECIMAL(38, 0)"),
            (f"{times} IN ('UBIGINT[]', 'HUGEINT[]', 'UHUGEINT[]')", "_restless_times"),
        ],
        "NULL::BIGINT",
    )
    likes = {
        "id": typed_or("_restless_id", "NULL::BIGINT"),
        "departure": "_restless_departure",
        "arrival": choice(
            [(f"{lasts} OR {is_untyped('_restless_second')}", "_restless_departure")], "_restless_second"
        ),
        "cost": cost,
        "key": typed_or(key, "NULL::UINTEGER"),
    }
    by_kind = likes | {kind: f"NULL::{sql_type}" for kind, sql_type in PLAIN_TYPES.items()}
    for name, (cases, otherwise) in varying.items():
        likes[name] = choice([(condition, by_kind[kind]) for condition, kind in cases], by_kind[otherwise])
    fields = ", ".join(f"'{name}': {like}" for name, like in likes.items())
    return (
        f"SELECT {', '.join([*kept, f'cast_to_type(NULL, {{{fields}}})'])} AS _restless_likes "
        f"FROM (SELECT *, {departure} AS _restless_departure FROM ({both}))"
    )


def as_id(carrier: str, like: str) -> str:
    return f"coalesce(cast_to_type({carrier}['whole'], {like}), cast_to_type({carrier}['text'], {like}))"


def as_time(carrier: str, like: str) -> str:
    whole = f"{carrier}['whole']"
    is_zoned = f"typeof({like}) = 'TIMESTAMP WITH TIME ZONE'"
    # Merely naming `make_timestamptz` would need the ICU extension, which not every client has.
    epoch = choice([(is_zoned, "to_timestamp(0)")], "make_timestamp(0)")
    times = {
        is_zoned: f"{epoch} + to_microseconds({whole})",
        f"typeof({like}) = 'TIMESTAMP_NS'": f"make_timestamp_ns({whole})",
        f"typeof({like}) = 'INTERVAL'": f"to_microseconds({whole})",
        f"typeof({like})[:4] IN ('DATE', 'TIME')": f"make_timestamp({whole})",
    }
    cases = " ".join(f"WHEN {condition} THEN cast_to_type({time}, {like})" for condition, time in times.items())
    return f"coalesce(CASE {cases} ELSE cast_to_type({whole}, {like}) END, cast_to_type({carrier}['text'], {like}))"
