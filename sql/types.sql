-- A Python function has one return type, so ids and times come back in a carrier, STRUCT(whole BIGINT, text VARCHAR),
-- and are cast to the input's types here. An argument named `..._like` counts for its type alone.

-- Unlike CASE, this may choose between two types. The condition must be known when the query is bound.
CREATE OR REPLACE TEMP MACRO _restless_if(condition, if_true, if_false) AS
    struct_extract_at(row(if_true, if_false), CASE WHEN condition THEN 1 ELSE 2 END);

-- The second type if the first is NULL, which `typeof` tells in time only from inside a list.
CREATE OR REPLACE TEMP MACRO _restless_or(a_like, b_like) AS
    _restless_if(typeof([a_like]) = '"NULL"[]', b_like, a_like);

-- UNION finds a type for any two columns, so a pair that does not fit gets past binding and meets our own check.
CREATE OR REPLACE TEMP MACRO _restless_common(a_like, b_like) AS (SELECT a_like UNION ALL SELECT b_like);

-- A crossing may fall between the values of these two types.
CREATE OR REPLACE TEMP MACRO _restless_wide(time_like) AS struct_extract_at(
    row(NULL::DOUBLE, NULL::TIMESTAMP_MS, time_like),
    CASE typeof([time_like]) WHEN 'FLOAT[]' THEN 1 WHEN 'TIMESTAMP_S[]' THEN 2 ELSE 3 END
);

CREATE OR REPLACE TEMP MACRO _restless_cost_like(time_like) AS struct_extract_at(
    row(
        NULL::INTERVAL,
        NULL::DOUBLE,
        _restless_if(typeof(time_like) LIKE 'DECIMAL%)', time_like, 0) * 1::DECIMAL(38, 0),
        time_like,
        NULL::BIGINT
    ),
    CASE
        WHEN regexp_matches(typeof(time_like), '^(DATE|TIME|INTERVAL)') THEN 1
        WHEN typeof(time_like) IN ('FLOAT', 'DOUBLE') THEN 2
        WHEN typeof(time_like) LIKE 'DECIMAL%)' THEN 3
        WHEN typeof(time_like) IN ('UBIGINT', 'HUGEINT', 'UHUGEINT') THEN 4
        ELSE 5
    END
);

-- The types that results take, as a null struct. A column that is not there has the type NULL.
-- Where contacts last, `arrival_like` is their end, and `end_like` has some type.
CREATE OR REPLACE TEMP MACRO _restless_types(src_like, dst_like, time_like, arrival_like, end_like, key_like)
AS cast_to_type(NULL, (
    SELECT {
        'id': _restless_ids,
        'departure': _restless_departure,
        'arrival': _restless_or(_restless_arrival, _restless_departure),
        'cost': _restless_cost_like(_restless_times),
        'key': _restless_or(_restless_key, NULL::UINTEGER)
    }
    FROM (
        SELECT
            _restless_or(_restless_ids, NULL::BIGINT) AS _restless_ids,
            _restless_or(_restless_times, NULL::BIGINT) AS _restless_times,
            _restless_or(
                _restless_if(typeof([_restless_end]) = '"NULL"[]', _restless_departure, _restless_wide(_restless_times)),
                NULL::BIGINT
            ) AS _restless_departure,
            _restless_if(typeof([_restless_end]) = '"NULL"[]', _restless_arrival, NULL) AS _restless_arrival,
            _restless_key
        FROM (
            SELECT
                _restless_common(src_like, dst_like) AS _restless_ids,
                _restless_common(time_like, arrival_like) AS _restless_times,
                time_like AS _restless_departure,
                arrival_like AS _restless_arrival,
                end_like AS _restless_end,
                key_like AS _restless_key
        )
    )
));

CREATE OR REPLACE TEMP MACRO _restless_id(carrier, id_like) AS
    coalesce(cast_to_type(carrier['whole'], id_like), cast_to_type(carrier['text'], id_like));

CREATE OR REPLACE TEMP MACRO _restless_time(carrier, time_like) AS coalesce(
    CASE
        WHEN typeof(time_like) = 'DATE'
            THEN cast_to_type(make_date(carrier['whole']::INTEGER), time_like)
        WHEN typeof(time_like) IN ('TIMESTAMP', 'TIMESTAMP_S', 'TIMESTAMP_MS')
            THEN cast_to_type(make_timestamp(carrier['whole']), time_like)
        WHEN typeof(time_like) = 'TIMESTAMP_NS'
            THEN cast_to_type(make_timestamp_ns(carrier['whole']), time_like)
        WHEN typeof(time_like) = 'TIMESTAMP WITH TIME ZONE'
            THEN cast_to_type(make_timestamptz(carrier['whole']), time_like)
        WHEN typeof(time_like) = 'INTERVAL'
            THEN cast_to_type(to_microseconds(carrier['whole']), time_like)
        ELSE cast_to_type(carrier['whole'], time_like)
    END,
    cast_to_type(carrier['text'], time_like)
);
