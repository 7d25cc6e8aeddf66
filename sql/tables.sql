-- A Python function cannot query its own connection, so each table is handed to it whole, as one value.
-- Every name that a user's own could meet starts with `_restless_`.

-- One row, with the named table or a stand-in for none. `wanted` lists the columns to hand over, or is NULL for all.
CREATE OR REPLACE TEMP MACRO _restless_table(table_name, wanted := NULL::VARCHAR[], weight := 0) AS TABLE
WITH _restless_no_table AS (SELECT NULL AS _restless_no_table WHERE false),
    _restless_named AS NOT MATERIALIZED (FROM query_table(coalesce(table_name, '_restless_no_table')))
SELECT {
    'key': _restless_new_key(len(_restless_rows)),
    'columns': (SELECT list({'name': column_name, 'type': column_type}) FROM (DESCRIBE _restless_named)),
    'rows': _restless_rows
}
FROM (
    SELECT list(struct_pack(*COLUMNS(
        lambda _restless_name: wanted IS NULL
            OR starts_with(_restless_name, '_restless_')
            OR lower(_restless_name) IN wanted
    ))) AS _restless_rows
    -- The window keeps the rows in order, so that an error can name the first that is wrong.
    FROM (SELECT *, row_number() OVER () > 0 AS _restless_in_order FROM _restless_named)
    -- A join copies the side that it expects to have fewer rows. These never come, but spare the edges that copy.
    UNION ALL SELECT NULL FROM range(weight) AS _restless_weight(_restless_n) WHERE _restless_n % 2 = 2
);

-- In a lateral call or a GROUP BY a batch holds up to 2,048 questions. Only the first brings the table along.
-- `question` varies with them, or DuckDB would work the condition out once for all.
CREATE OR REPLACE TEMP MACRO _restless_once(handed, question) AS
    {'key': handed['key'], 'table': CASE WHEN _restless_is_first(handed['key'], question) THEN handed END};

CREATE OR REPLACE TEMP MACRO _restless_fold(name) AS lower(name::VARCHAR);

-- Takes one name, or a list.
CREATE OR REPLACE TEMP MACRO _restless_fold_each(names) AS
    list_transform(
        CASE WHEN typeof(names) LIKE '%]' THEN try_cast(names AS VARCHAR[]) ELSE [names::VARCHAR] END,
        lambda _restless_name: lower(_restless_name)
    );

-- Has the type NULL if there is no such column, which leaves it to our own check to say so.
CREATE OR REPLACE TEMP MACRO _restless_column_like(table_name, name) AS (
    SELECT coalesce(*COLUMNS(
        lambda _restless_name: lower(_restless_name) IN (_restless_fold(name), '_restless_absent')
    ))
    FROM (SELECT *, NULL AS _restless_absent FROM query_table(table_name))
);

-- The column `start` of a table that may be NULL, likewise.
CREATE OR REPLACE TEMP MACRO _restless_key_like(table_name) AS (
    WITH _restless_no_table AS (SELECT NULL AS _restless_no_table)
    SELECT _restless_column_like(coalesce(table_name, '_restless_no_table'), 'start')
);
