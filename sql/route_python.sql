-- The route of `rp.register`. A Python function cannot query its own connection, so it is handed each table whole, as
-- one value. route_bridge.sql says what each macro is for.

CREATE OR REPLACE MACRO restless._owner() AS TABLE
SELECT _restless_route_new_key(range) AS _restless_owner FROM range(1);

CREATE OR REPLACE MACRO restless._gather(owner, "row") AS
    {'key': _restless_route_new_key(count(*)), 'list': list("row")};

-- In a lateral call or a GROUP BY a chunk holds up to 2,048 questions. Only the first brings the table along.
-- `question` varies with them, or DuckDB would work the condition out once for all.
CREATE OR REPLACE MACRO restless._hand("table", question) AS {
    'key': "table"['rows']['key'],
    'first': CASE WHEN _restless_route_is_first("table"['rows']['key'], question) THEN {
        'rows': "table"['rows']['list'], 'types': "table"['types']
    } END
};

CREATE OR REPLACE MACRO restless._hand_column
    (absent BOOLEAN, question) AS false,
    ("table", question) AS restless._hand("table", question);

CREATE OR REPLACE MACRO restless._hand_all(tables, question) AS {
    'edges': restless._hand_column(tables['edges'], question),
    -- declared side tables
    'starts': restless._hand_column(tables['starts'], question),
    'vertices': restless._hand_column(tables['vertices'], question),
    'windows': restless._hand_column(tables['windows'], question),
    'source_table': restless._hand_column(tables['source_table'], question)
    -- end
};

-- A job is only its own description. All the work is done in its one turn.
CREATE OR REPLACE MACRO restless._ask(owner, about, options, tables) AS {
    'database': restless._database(), 'owner': owner, 'about': about, 'options': options, 'tables': tables
};

CREATE OR REPLACE MACRO restless._ask_briefly(about) AS {'database': restless._database(), 'about': about};

CREATE OR REPLACE MACRO restless._turns(job, is_last, "level") AS [true];

CREATE OR REPLACE MACRO restless._group_hits(job) AS _restless_route_reach(job, true);
