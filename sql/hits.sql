-- A template, filled in for each verb: the rows that its Python function returns, with the types to give them.
CREATE OR REPLACE TEMP MACRO _restless_${verb}_hits(
    edges, src, dst, "time", arrival_time, vertices, source_table, given
) AS TABLE
SELECT _restless_likes, unnest(_restless_$verb(
    _restless_options,
    _restless_once(_restless_edges, hash(_restless_options)),
    _restless_once(_restless_vertices, hash(_restless_options)),
    _restless_once(_restless_sources, hash(_restless_options))
)) AS _restless_hit
FROM (
    SELECT *, given AS _restless_options
    FROM _restless_inputs(edges, src, dst, "time", arrival_time, vertices, source_table)
);
