-- A template like verb.sql. Each step comes back with its edge's number, and a join brings that row's other columns.

-- The name of every column that `restless_paths` writes itself, as a pattern.
CREATE OR REPLACE TEMP MACRO _restless_own_names(objective, undecided) AS
    'source|vertex|hop|src|dst|time'
    || CASE WHEN _restless_has_cost(objective) THEN '|cost' ELSE '' END
    || CASE WHEN _restless_keeps(undecided) THEN '|proven|bound' ELSE '' END;

CREATE OR REPLACE TEMP MACRO restless_paths(edges, $parameters) AS TABLE
WITH _restless_numbered AS MATERIALIZED (SELECT row_number() OVER () AS _restless_row, * FROM query_table(edges)),
    -- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
    _restless_suffixed AS (
        SELECT COLUMNS('(?s).*') AS '\0_edge'
        FROM (
            SELECT COLUMNS(
                lambda _restless_name: lower(_restless_name)
                    NOT IN [_restless_fold(src), _restless_fold(dst), _restless_fold("time")]
            )
            FROM _restless_numbered
        )
    ),
    _restless_others AS (
        SELECT COLUMNS('(?is)^(?:((?:' || _restless_own_names(objective, undecided) || ')_edge)|(.*)_edge)$$') AS '\1\2'
        FROM _restless_suffixed
    )
SELECT * EXCLUDE (_restless_row, _restless_position)
FROM (
    SELECT
        _restless_id(_restless_hit['source'], _restless_likes['id']) AS "source",
        _restless_id(_restless_hit['vertex'], _restless_likes['id']) AS "vertex",
        _restless_hit['hop'] AS "hop",
        _restless_id(_restless_hit['src'], _restless_likes['id']) AS "src",
        _restless_id(_restless_hit['dst'], _restless_likes['id']) AS "dst",
        _restless_time(_restless_hit['time'], _restless_likes['departure']) AS "time",
        _restless_others.*,
        unnest(struct_concat(
            {'_restless_position': _restless_hit['_restless_position']},
            _restless_cost(_restless_hit, _restless_likes, objective),
            _restless_proof(
                _restless_hit,
                _restless_bound_like(_restless_likes['arrival'], _restless_likes['cost'], objective),
                undecided
            )
        ))
    FROM _restless_paths_hits('_restless_numbered', src, dst, "time", arrival_time, vertices, source_table, $options)
    LEFT JOIN _restless_others ON _restless_row = _restless_hit['_restless_row']
)
ORDER BY _restless_position ASC;
