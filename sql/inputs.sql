-- A template, filled in from the options. One row, with all that a verb reads.
CREATE OR REPLACE TEMP MACRO _restless_inputs(edges, $inputs, all_columns) AS TABLE
WITH _restless_edge_table AS NOT MATERIALIZED (FROM query_table(edges))
SELECT *, _restless_types(
    _restless_column_like('_restless_edge_table', src),
    _restless_column_like('_restless_edge_table', dst),
    _restless_column_like('_restless_edge_table', "time"),
    _restless_column_like('_restless_edge_table', coalesce(arrival_time, end_time)),
    end_time,
    _restless_key_like(starts)
) AS _restless_likes
FROM
    _restless_table(
        '_restless_edge_table',
        CASE WHEN NOT all_columns THEN list_concat([$folded_columns], $folded_lists) END,
        weight := 1000
    ) AS _restless_of_edges(_restless_edges),
    $tables;
