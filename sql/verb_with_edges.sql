-- A template like verb.sql, for a verb whose rows are edges. Each comes back with its number, and a join brings that
-- row's other columns.
CREATE OR REPLACE TEMP MACRO restless_$verb(edges, $parameters) AS TABLE
WITH _restless_numbered AS MATERIALIZED (SELECT row_number() OVER () AS _restless_row, * FROM query_table(edges)),
    -- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
    _restless_suffixed AS (
        SELECT COLUMNS('(?s).*') AS '\0_edge'
        FROM (
            SELECT COLUMNS(lambda _restless_name: lower(_restless_name) NOT IN $shown_apart)
            FROM _restless_numbered
        )
    ),
    _restless_others AS (
        SELECT COLUMNS('(?is)^(?:((?:' || $own_names || ')_edge)|(.*)_edge)$$') AS '\1\2'
        FROM _restless_suffixed
    )
SELECT * EXCLUDE (_restless_row, _restless_position, _restless_end)
FROM (
    SELECT
        unnest(struct_concat({'_restless_position': _restless_hit['_restless_position']}, $leading)),
        _restless_others.*,
        unnest(struct_concat({'_restless_end': true}, $on_request))  -- an empty struct cannot be unnested
    FROM _restless_${verb}_hits('_restless_numbered', $inputs, $options)
    LEFT JOIN _restless_others ON _restless_row = _restless_hit['_restless_row']
)
ORDER BY _restless_position ASC;
