-- One row, from one pass over the edges. A column that is not there has the type NULL, and our own check says so.
SELECT
    $aggregates,
    $others AS _restless_others,
    $column_likes
-- The window keeps the rows in order, so that an error can name the first that is wrong.
FROM (SELECT *, row_number() OVER () AS _restless_n, NULL AS _restless_absent FROM query_table(edges))$beside_rows
