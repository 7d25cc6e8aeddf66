-- A template, filled in for each verb: the rows that its Python function returns, with the types to give them.
CREATE OR REPLACE TEMP MACRO _restless_${verb}_hits(edges, $inputs, given) AS TABLE
SELECT _restless_likes, unnest(_restless_$verb(_restless_options, $tables_once)) AS _restless_hit
FROM (
    SELECT *, given AS _restless_options
    FROM _restless_inputs(edges, $inputs, $all_columns)
);
