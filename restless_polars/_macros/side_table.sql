-- A table that an option may name. The first argument's type picks the body, so that none costs nothing.
CREATE OR REPLACE $macro(is_absent BOOLEAN, table_name) AS $no_table, (is_there INTEGER, table_name) AS (
    SELECT {'table': $table, 'start': [_restless_start]}
    FROM (
        SELECT $aggregates, $start_like AS _restless_start
        FROM (SELECT *, row_number() OVER () AS _restless_n, NULL AS _restless_absent FROM query_table(table_name))
            $beside_rows
    )
)
