-- From a call's tables and options to its job. Every name that a user's own could meet starts with `_restless_`.

-- A table's rows. The window keeps them in order, so that an error can name the first that is wrong.
-- `_restless_absent` stands in for a column that is not there, about which our own check has more to say than DuckDB.
CREATE OR REPLACE MACRO restless._rows(table_name) AS TABLE
FROM (SELECT *, row_number() OVER () > 0 AS _restless_in_order, NULL AS _restless_absent FROM query_table(table_name)),
    restless._owner();

-- A pattern for COLUMNS: the one of that name, in any case.
CREATE OR REPLACE MACRO restless._called("name") AS
    concat('(?i)^(?:_restless_absent|', regexp_escape("name"::VARCHAR), ')$');

-- The column with an edge's second time. Left out, it goes by its own name as in `columns_by_name`.
CREATE OR REPLACE MACRO restless._second_time(given, "name", other, src, dst, "time") AS CASE
    WHEN given::VARCHAR IS DISTINCT FROM '_restless_left_out' THEN given::VARCHAR
    WHEN coalesce(other::VARCHAR, given::VARCHAR) = '_restless_left_out'
        AND "name" NOT IN (lower(src::VARCHAR), lower(dst::VARCHAR), lower("time"::VARCHAR)) THEN "name"
END;

-- A table that an option names.
CREATE OR REPLACE MACRO restless._table(table_name) AS (
    SELECT {'rows': _restless_rows, 'types': _restless_types, 'start': [_restless_start]}
    FROM (
        SELECT
            restless._gather(_restless_owner, struct_pack(*COLUMNS(* EXCLUDE (_restless_owner)))) AS _restless_rows,
            typeof(any_value(struct_pack(*COLUMNS(*)))) AS _restless_types,
            any_value(coalesce(*COLUMNS(restless._called('start')))) AS _restless_start
        FROM restless._rows(table_name)
    )
);

-- A type for whether an option is given. It picks a body below, so that a table which is not there costs nothing.
CREATE OR REPLACE MACRO restless._given("option") AS
    struct_extract_at(row(false, 1), CASE WHEN greatest("option") IS NULL THEN 1 ELSE 2 END);

CREATE OR REPLACE MACRO restless._side_table
    (given INTEGER, table_name) AS restless._table(greatest(table_name)),
    (absent BOOLEAN, table_name) AS false;

-- Only for a column of the same SELECT. DuckDB takes an argument that it cannot bind for one of any type.
CREATE OR REPLACE MACRO restless._start_model(absent BOOLEAN) AS NULL, (starts) AS starts['start'][1];

-- Whether a column is one that the call may use. `named` has the options that name one, each between line breaks.
-- `listed` has those that name several, as text in which quotes are escaped, or is null for all columns. A column too
-- many costs only time.
CREATE OR REPLACE MACRO restless._is_used("name", named, listed) AS
    "name" != '_restless_owner' AND (
        regexp_matches("name", '^_restless_in_order$|[''\\]')
        OR contains(lower(named), lower(concat(e'\n', "name", e'\n')))
        OR contains(lower(listed), lower("name")) IS NOT FALSE
    );

-- Whether a result shows a column of its edges. `shows` is 'all columns', 'other columns' or false.
CREATE OR REPLACE MACRO restless._is_shown
    (shows VARCHAR, "name", src, dst, "time") AS "name" NOT IN ('_restless_owner', '_restless_absent') AND (
        shows = 'all columns'
        OR NOT list_contains([lower(src::VARCHAR), lower(dst::VARCHAR), lower("time"::VARCHAR)], lower("name"))
    ),
    (shows BOOLEAN, "name", src, dst, "time") AS "name" = '_restless_in_order';

-- One row, from one pass over the edges: the table, the list of what a result shows of each edge, and models.
-- For a named index the engine writes a query with the same columns, which has no table and an empty list.
CREATE OR REPLACE MACRO restless._edges
    (edges STRUCT(_restless_index VARCHAR), named, listed, shows, src, dst, "time", arrival_time, end_time) AS TABLE (
        FROM query(restless._look_up(edges, 'stand_in', shows::VARCHAR))
    ),
    (edges, named, listed, shows, src, dst, "time", arrival_time, end_time) AS TABLE (
        SELECT *, {'rows': _restless_rows, 'types': _restless_types} AS _restless_edges, NULL AS _restless_index
        FROM (
            SELECT
                restless._gather(
                    _restless_owner,
                    struct_pack(*COLUMNS(lambda _restless_name: restless._is_used(_restless_name, named, listed)))
                ) AS _restless_rows,
                typeof(any_value(struct_pack(*COLUMNS(*)))) AS _restless_types,
                list(struct_pack(*COLUMNS(
                    lambda _restless_name: restless._is_shown(shows, _restless_name, src, dst, "time")
                ))) AS _restless_shown,
                any_value(coalesce(*COLUMNS(restless._called(src)))) AS _restless_src,
                any_value(coalesce(*COLUMNS(restless._called(dst)))) AS _restless_dst,
                any_value(coalesce(*COLUMNS(restless._called("time")))) AS _restless_time,
                any_value(coalesce(*COLUMNS(restless._called(
                    restless._second_time(arrival_time, 'arrival_time', end_time, src, dst, "time")
                )))) AS _restless_arrival_time,
                any_value(coalesce(*COLUMNS(restless._called(
                    restless._second_time(end_time, 'end_time', arrival_time, src, dst, "time")
                )))) AS _restless_end_time
            FROM restless._rows(edges)
        )
        WHERE true  -- or DuckDB 1.4 would gather the edges anew for each outer row of a lateral call
    );

-- What a result shows of one edge. It is picked out of the list, since a join would lose the rows' order. An index
-- spells it out instead.
CREATE OR REPLACE MACRO restless._edge
    (edges STRUCT(_restless_index VARCHAR), whole, "text", shown) AS cast_to_type("text", shown[1]),
    (edges, whole, "text", shown) AS shown[whole];

-- The session's zone, if one of the models has one. Without ICU there is no such setting, and it gives a number.
CREATE OR REPLACE MACRO restless._zone(models) AS current_setting(
    CASE WHEN regexp_matches(typeof(cast_to_type(NULL, models)), 'TIMESTAMP(TZ| WITH)') THEN 'TimeZone' ELSE 'threads' END
);

-- `typeof` does not tell a collation, but a letter that has been joined to the ids takes theirs on.
CREATE OR REPLACE MACRO restless._letter(src, dst) AS concat(left(src::VARCHAR, 0), left(dst::VARCHAR, 0), 'a');

CREATE OR REPLACE MACRO restless._collation(letter) AS
    CASE letter WHEN 'Á' THEN 'nocase.noaccent' WHEN 'A' THEN 'nocase' WHEN 'á' THEN 'noaccent' END;

-- A row for each turn of the call's job, with the models of its result.
CREATE OR REPLACE MACRO restless._call(
    verb, edges, options, side_tables, named, listed, shows, src, dst, "time", arrival_time, end_time
) AS TABLE
SELECT * REPLACE (unnest(restless._turns(_restless_job, _restless_is_last, 2)) AS _restless_is_last) FROM (
SELECT * REPLACE (unnest(restless._turns(_restless_job, _restless_is_last, 1)) AS _restless_is_last) FROM (
    SELECT
        _restless_job,
        unnest(restless._turns(_restless_job, true, 0)) AS _restless_is_last,
        _restless_shown,
        _restless_end_time,
        unnest(restless._models(
            _restless_src, _restless_dst, _restless_time, _restless_arrival_time, _restless_end_time, _restless_start
        ))
    FROM (
        SELECT
            *,
            restless._start_model(_restless_tables['starts']) AS _restless_start,
            restless._ask(
                unnest([_restless_owner]),  -- or DuckDB would make one job for all rows that have the same constants
                {
                    'verb': verb,
                    'table_name': edges::VARCHAR,
                    'index': _restless_index,
                    'threads': current_setting('threads'),
                    'zone': restless._zone(row(_restless_time, _restless_tables, _restless_options)),
                    'collation': restless._collation(_restless_letter),
                    'option_types': typeof(_restless_options)
                },
                _restless_options,
                restless._hand_all(_restless_tables, hash(_restless_options))
            ) AS _restless_job
        FROM (
            SELECT
                *,
                options AS _restless_options,
                restless._letter(_restless_src, _restless_dst) AS _restless_letter,
                struct_insert(side_tables, "edges" := _restless_edges) AS _restless_tables
            FROM restless._edges(edges, named, listed, shows, src, dst, "time", arrival_time, end_time)
        ), restless._owner()
    )
));

-- Patterns for a result's columns. `own` is a pattern for those of ours that were asked for.
CREATE OR REPLACE MACRO restless._whole(own) AS concat('^(?:', own, ')$');

CREATE OR REPLACE MACRO restless._unless_clashing(own) AS
    concat('(?is)^(?:_restless_own_(.*)_edge|((?:', own, ')_edge)|(.*)_edge)$');

CREATE OR REPLACE MACRO restless._is_kept("name", own) AS
    NOT regexp_matches("name", '^_restless_(own_|in_order$)')
    OR regexp_matches("name", concat('^_restless_own_(?:', own, ')$'));

-- A group's rows as a table.
CREATE OR REPLACE MACRO restless._group("row") AS restless._hand(
    {'rows': restless._gather((FROM restless._owner()), "row"), 'types': typeof(any_value("row"))}, count(*)
);

CREATE OR REPLACE MACRO restless._group_side_table
    (given INTEGER, table_name) AS restless._hand(restless._table(greatest(table_name)), count(*)),
    (absent BOOLEAN, table_name) AS false;

CREATE OR REPLACE MACRO restless._group_call(options, tables, models, letter, same_as_written) AS
restless._group_hits(restless._ask(
    (FROM restless._owner()),
    {
        'verb': 'reach_list',
        'same_as_written': same_as_written,
        'threads': current_setting('threads'),
        'zone': coalesce(restless._zone(models)),
        'collation': restless._collation(letter),
        'option_types': typeof(options)
    },
    options,
    tables
));
