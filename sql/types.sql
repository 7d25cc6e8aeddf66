-- Results keep the input's types, but a function has one return type. So ids and times come back in two carriers, a
-- whole number and a text, of which one is null. They are cast to the type of a *model*: a value that counts for its
-- type alone. Binding takes most of a small call's time, and each function here adds to it.

-- Unlike CASE, this chooses between types. The condition must be known when the query is bound.
CREATE OR REPLACE MACRO restless._if(condition, "then", "else") AS
    struct_extract_at(row("then", "else"), CASE WHEN greatest(condition) THEN 1 ELSE 2 END);

-- `typeof` tells the type NULL in time only from inside a list.
CREATE OR REPLACE MACRO restless._is_typed(model) AS typeof([model]) != '"NULL"[]';

CREATE OR REPLACE MACRO restless._typed_or(model, otherwise) AS
    restless._if(restless._is_typed(model), model, otherwise);

-- `times` is a list of the type that holds both of an edge's times.
CREATE OR REPLACE MACRO restless._cost_model(times) AS struct_extract_at(
    row(
        NULL::INTERVAL,
        NULL::DOUBLE,
        restless._if(typeof(times) LIKE 'DECIMAL%)[]', times[1], 0) * 1::DECIMAL(38, 0),
        times[1],
        NULL::BIGINT
    ),
    CASE
        WHEN regexp_matches(typeof(times), '^(DATE|TIME|INTERVAL)') THEN 1
        WHEN typeof(times) IN ('FLOAT[]', 'DOUBLE[]') THEN 2
        WHEN typeof(times) LIKE 'DECIMAL%)[]' THEN 3
        WHEN typeof(times) IN ('UBIGINT[]', 'HUGEINT[]', 'UHUGEINT[]') THEN 4
        ELSE 5
    END
);

-- A contact that lasts may be crossed between the values of FLOAT and of TIMESTAMP_S.
CREATE OR REPLACE MACRO restless._departure_model("time", times, lasts) AS struct_extract_at(
    row(NULL::BIGINT, NULL::DOUBLE, NULL::TIMESTAMP_MS, times[1], "time"),
    CASE
        WHEN typeof(times) = '"NULL"[]' THEN 1
        WHEN lasts THEN CASE typeof(times) WHEN 'FLOAT[]' THEN 2 WHEN 'TIMESTAMP_S[]' THEN 3 ELSE 4 END
        WHEN restless._is_typed("time") THEN 5
        ELSE 4
    END
);

-- A model for each kind of column, from those of the edges' columns and of the starts' key. Any may have the type NULL.
-- UNION finds a type for any two, so a pair that does not fit gets past binding and meets our own check.
CREATE OR REPLACE MACRO restless._models(src, dst, "time", arrival_time, end_time, "start") AS cast_to_type(NULL, (
    SELECT {
        '_restless_id': restless._if(typeof(_restless_ids) = '"NULL"[]', NULL::BIGINT, _restless_ids[1]),
        '_restless_departure': _restless_departure,
        '_restless_arrival': restless._typed_or(_restless_arrival, _restless_departure),
        '_restless_cost': restless._cost_model(_restless_times),
        '_restless_key': restless._typed_or(_restless_key, NULL::UINTEGER)
    }
    FROM (
        -- The macros above take no outer column, for the sake of DuckDB 1.4: see README.md.
        SELECT
            *,
            restless._departure_model("time", _restless_times, restless._is_typed(end_time)) AS _restless_departure,
            arrival_time AS _restless_arrival,
            "start" AS _restless_key
        FROM (
            SELECT [src] AS _restless_ids, ["time"] AS _restless_times
            UNION ALL SELECT [dst], [restless._typed_or(arrival_time, end_time)]
        )
    )
));

CREATE OR REPLACE MACRO restless._as_id(whole, "text", model) AS
    coalesce(cast_to_type(whole, model), cast_to_type("text", model));

-- Temporal types come in microseconds, but for TIMESTAMP_NS.
-- Merely naming `make_timestamptz` would need the ICU extension, which not every client has.
CREATE OR REPLACE MACRO restless._as_time(whole, "text", model) AS coalesce(
    cast_to_type("text", model),
    CASE
        WHEN typeof(model) = 'TIMESTAMP WITH TIME ZONE' THEN cast_to_type(
            restless._if(typeof(model) = 'TIMESTAMP WITH TIME ZONE', to_timestamp(0), make_timestamp(0))
                + to_microseconds(whole),
            model
        )
        WHEN typeof(model) = 'TIMESTAMP_NS' THEN cast_to_type(make_timestamp_ns(whole), model)
        WHEN typeof(model) = 'INTERVAL' THEN cast_to_type(to_microseconds(whole), model)
        WHEN typeof(model)[:4] IN ('DATE', 'TIME') THEN cast_to_type(make_timestamp(whole), model)
        ELSE cast_to_type(whole, model)
    END
);

-- For a column that comes on request. `asked` is a number or a flag, and its type spares the binding of the cast.
CREATE OR REPLACE MACRO restless._as_time_if
    (asked INTEGER, whole, "text", model) AS restless._as_time(whole, "text", model),
    (unasked BOOLEAN, whole, "text", model) AS NULL;
