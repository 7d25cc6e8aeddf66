-- Named indexes. `create_index` takes a verb's options, and so is in verbs.sql.

CREATE OR REPLACE MACRO restless."index"("name") AS {'_restless_index': "name"::VARCHAR};

-- With its owner in the job, DuckDB cannot run it as a constant, when the query is only prepared or explained.
CREATE OR REPLACE MACRO restless._about_indexes(verb, "name") AS TABLE
SELECT _name AS "name", _edges AS edges, _vertices AS vertices, _bytes AS bytes
FROM (
    SELECT unnest(
        _restless_route_create_index(
            restless._ask_briefly({'verb': verb, 'name': "name", 'owner': _restless_owner}), true
        ),
        max_depth := 2
    )
    FROM restless._owner()
);

CREATE OR REPLACE MACRO restless.indexes() AS TABLE FROM restless._about_indexes('indexes', '');

CREATE OR REPLACE MACRO restless.drop_index("name") AS TABLE
FROM restless._about_indexes('drop_index', "name"::VARCHAR);

-- This one does run as a constant, while a query is bound.
CREATE OR REPLACE MACRO restless._look_up(edges, verb, detail) AS _restless_route_look_up(
    restless._ask_briefly({'verb': verb, 'name': edges['_restless_index'], 'detail': detail}), true
)[1]['_text'];

-- The column that an option names, in this call or else when the index was made.
CREATE OR REPLACE MACRO restless._column
    (edges STRUCT(_restless_index VARCHAR), "option", given) AS restless._look_up(edges, 'column', "option"),
    (edges, "option", given) AS given;
