-- The extension's route. Tables and jobs stay in the bridge (ext/duckdb/), and SQL holds their handles.
-- route_python.sql has the same macros, and the other files use either.

-- One row. What it owns is freed when the query ends, however that is.
CREATE OR REPLACE MACRO restless._owner() AS TABLE FROM _restless_route_owner();

-- An aggregate that stands for a table's rows.
CREATE OR REPLACE MACRO restless._gather(owner, "row") AS {
    'handle': _restless_route_gather(owner, "row"), 'model': cast_to_type(NULL, any_value("row"))
};

-- A table as one question hands it over.
CREATE OR REPLACE MACRO restless._hand("table", question) AS "table";

CREATE OR REPLACE MACRO restless._hand_all(tables, question) AS tables;

-- A job for each row.
CREATE OR REPLACE MACRO restless._ask(owner, about, options, tables) AS
    _restless_route_ask(owner, starts_with(current_setting('duckdb_api'), 'python'), about, options, tables);

-- A job that has no table and ends at once.
CREATE OR REPLACE MACRO restless._ask_briefly(about) AS about;

-- Flags, each chunk of which is a turn for the job. ext/duckdb/turns.hpp says why.
CREATE OR REPLACE MACRO restless._turns(job, is_last, "level") AS _restless_route_turns(job, is_last, "level");

-- An expression has no UNNEST to take turns with, so it loops. Sorting is where DuckDB sees an interrupt.
-- Four loops give a million turns, which last half a day.
CREATE OR REPLACE MACRO restless._loop(job, body) AS
    list_reduce(list_sort(_restless_route_wait(job)), lambda _restless_last, _restless_turn: body, true);

-- All the rows of `reach` for a group.
CREATE OR REPLACE MACRO restless._group_hits(job) AS list_transform(
    [job],
    lambda _restless_job: _restless_route_reach(
        _restless_job,
        restless._loop(_restless_job, restless._loop(_restless_job, restless._loop(_restless_job, restless._loop(
            _restless_job, list_sort(_restless_route_wait(_restless_job)) = []
        )))) IS NOT NULL
    )
)[1];
