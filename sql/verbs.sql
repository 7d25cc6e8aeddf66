-- Written by scripts/update_reference.py, from the verbs' declarations: do not edit.
--
-- Every macro takes every option, so that one which does not suit the verb meets our message, and not the binder's.
-- NULL is a value, as in `max_wait := NULL`, so an option that is left out needs another.

-- Find the vertices that each source reaches by a restless path, and when.
CREATE OR REPLACE MACRO restless.reach(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
        'source|vertex|arrival|hops',
        CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END,
        CASE WHEN "paths"::VARCHAR IN ('true') THEN 'path' END,
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
)
FROM (
    SELECT
        restless._as_id(_start_whole, _start_text, _restless_key) AS "start",
        restless._as_id(_source_whole, _source_text, _restless_id) AS "source",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        restless._as_time(_arrival_whole, _arrival_text, _restless_arrival) AS "arrival",
        _hops AS "hops",
        restless._as_time_if(
            restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false), _cost_whole,
            _cost_text, _restless_cost
        ) AS "cost",
        restless._as_id(_path_whole, _path_text, [_restless_id]) AS "path",
        _proven AS "proven",
        restless._as_time_if(
            restless._if("undecided"::VARCHAR IN ('keep'), 1, false), _bound_whole, _bound_text,
            _bound_model
        ) AS "bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_reach(_restless_job, _restless_is_last), max_depth := 2),
            restless._if(
                "objective"::VARCHAR IN ('least_waiting', 'fastest'), _restless_cost,
                restless._if(
                    "objective"::VARCHAR IN ('fewest_hops'), NULL::UINTEGER,
                    _restless_arrival
                )
            ) AS _bound_model
        FROM restless._call(
            'reach',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- List each exact length and time at which a restless path arrives.
CREATE OR REPLACE MACRO restless.arrivals(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'source|vertex|hops|arrival',
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
)
FROM (
    SELECT
        restless._as_id(_source_whole, _source_text, _restless_id) AS "source",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        _hops AS "hops",
        restless._as_time(_arrival_whole, _arrival_text, _restless_arrival) AS "arrival",
        _proven AS "proven",
        restless._as_time_if(
            restless._if("undecided"::VARCHAR IN ('keep'), 1, false), _bound_whole, _bound_text,
            _restless_arrival
        ) AS "bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_arrivals(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'arrivals',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- List the edges of the path behind each row of `reach`.
CREATE OR REPLACE MACRO restless.paths(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
SELECT COLUMNS(
    restless._unless_clashing(concat_ws(
        '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
        'source|vertex|hop|src|dst|time',
        CASE WHEN nullif(restless._column(edges, 'end_time', "end_time")::VARCHAR, '_restless_left_out') IS NOT NULL THEN 'time_edge' END,
        CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END,
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
) AS '\1\2\3'
FROM (SELECT COLUMNS('(?s).*') AS '\0_edge' FROM (
    SELECT COLUMNS(
        lambda _restless_name: restless._is_kept(_restless_name, concat_ws(
            '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
            'source|vertex|hop|src|dst|time', 'time_edge',
            CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END,
            CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
        ))
    )
    FROM (
        SELECT
            restless._as_id(_start_whole, _start_text, _restless_key) AS "_restless_own_start",
            restless._as_id(_source_whole, _source_text, _restless_id) AS "_restless_own_source",
            restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "_restless_own_vertex",
            _hop AS "_restless_own_hop",
            restless._as_id(_src_whole, _src_text, _restless_id) AS "_restless_own_src",
            restless._as_id(_dst_whole, _dst_text, _restless_id) AS "_restless_own_dst",
            restless._as_time(_time_whole, _time_text, _restless_departure) AS "_restless_own_time",
            unnest(restless._if(
                restless._is_typed(_restless_end_time),
                struct_pack("_restless_own_time_edge" := restless._as_time(_time_edge_whole, _time_edge_text, _restless_departure)),
                struct_pack(_restless_own_none := NULL)
            )),
            unnest(restless._edge(edges, _shown_whole, _shown_text, _restless_shown)),
            restless._as_time_if(
                restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false), _cost_whole,
                _cost_text, _restless_cost
            ) AS "_restless_own_cost",
            _proven AS "_restless_own_proven",
            restless._as_time_if(
                restless._if("undecided"::VARCHAR IN ('keep'), 1, false), _bound_whole, _bound_text,
                _bound_model
            ) AS "_restless_own_bound"
        FROM (
            SELECT
                *,
                unnest(_restless_route_paths(_restless_job, _restless_is_last), max_depth := 2),
                restless._if(
                    "objective"::VARCHAR IN ('least_waiting', 'fastest'), _restless_cost,
                    restless._if(
                        "objective"::VARCHAR IN ('fewest_hops'), NULL::UINTEGER,
                        _restless_arrival
                    )
                ) AS _bound_model
            FROM restless._call(
                'paths',
                edges,
                {
                    'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                    'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                    'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                    'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                    'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                    'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                    'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                    'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                    'probability': "probability", 'runs': "runs", 'budget': "budget",
                    'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                    'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                    'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                    'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                    'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
                },
                {
                    'starts': restless._side_table(restless._given(starts), starts),
                    'vertices': restless._side_table(restless._given(vertices), vertices),
                    'windows': restless._side_table(restless._given(windows), windows),
                    'source_table': restless._side_table(restless._given(source_table), source_table)
                },
                concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
                'arrival_time', 'end_time', 'directed', 'trip', ''),
                concat("same"::VARCHAR),
                'other columns', src, dst, "time", arrival_time, end_time
            )
        )
    )
));

-- List the edges of every restless path, or of each pair's best `top`.
CREATE OR REPLACE MACRO restless.chains(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
SELECT COLUMNS(
    restless._unless_clashing(concat_ws(
        '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
        'source|vertex|chain|hop|src|dst|time',
        CASE WHEN nullif(restless._column(edges, 'end_time', "end_time")::VARCHAR, '_restless_left_out') IS NOT NULL THEN 'time_edge' END,
        CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END
    ))
) AS '\1\2\3'
FROM (SELECT COLUMNS('(?s).*') AS '\0_edge' FROM (
    SELECT COLUMNS(
        lambda _restless_name: restless._is_kept(_restless_name, concat_ws(
            '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
            'source|vertex|chain|hop|src|dst|time', 'time_edge',
            CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END
        ))
    )
    FROM (
        SELECT
            restless._as_id(_start_whole, _start_text, _restless_key) AS "_restless_own_start",
            restless._as_id(_source_whole, _source_text, _restless_id) AS "_restless_own_source",
            restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "_restless_own_vertex",
            _chain AS "_restless_own_chain",
            _hop AS "_restless_own_hop",
            restless._as_id(_src_whole, _src_text, _restless_id) AS "_restless_own_src",
            restless._as_id(_dst_whole, _dst_text, _restless_id) AS "_restless_own_dst",
            restless._as_time(_time_whole, _time_text, _restless_departure) AS "_restless_own_time",
            unnest(restless._if(
                restless._is_typed(_restless_end_time),
                struct_pack("_restless_own_time_edge" := restless._as_time(_time_edge_whole, _time_edge_text, _restless_departure)),
                struct_pack(_restless_own_none := NULL)
            )),
            unnest(restless._edge(edges, _shown_whole, _shown_text, _restless_shown)),
            restless._as_time_if(
                restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false), _cost_whole,
                _cost_text, _restless_cost
            ) AS "_restless_own_cost"
        FROM (
            SELECT
                *,
                unnest(_restless_route_chains(_restless_job, _restless_is_last), max_depth := 2)
            FROM restless._call(
                'chains',
                edges,
                {
                    'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                    'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                    'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                    'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                    'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                    'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                    'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                    'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                    'probability': "probability", 'runs': "runs", 'budget': "budget",
                    'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                    'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                    'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                    'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                    'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
                },
                {
                    'starts': restless._side_table(restless._given(starts), starts),
                    'vertices': restless._side_table(restless._given(vertices), vertices),
                    'windows': restless._side_table(restless._given(windows), windows),
                    'source_table': restless._side_table(restless._given(source_table), source_table)
                },
                concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
                'arrival_time', 'end_time', 'directed', 'trip', ''),
                CASE WHEN NOT "edge_id" IS NULL THEN concat("same"::VARCHAR) END,
                'other columns', src, dst, "time", arrival_time, end_time
            )
        )
    )
));

-- List the edges of every round trip from each source, or of its best `top`.
CREATE OR REPLACE MACRO restless.cycles(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
SELECT COLUMNS(
    restless._unless_clashing(concat_ws(
        '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
        'source|chain|hop|src|dst|time',
        CASE WHEN nullif(restless._column(edges, 'end_time', "end_time")::VARCHAR, '_restless_left_out') IS NOT NULL THEN 'time_edge' END,
        CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END
    ))
) AS '\1\2\3'
FROM (SELECT COLUMNS('(?s).*') AS '\0_edge' FROM (
    SELECT COLUMNS(
        lambda _restless_name: restless._is_kept(_restless_name, concat_ws(
            '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
            'source|chain|hop|src|dst|time', 'time_edge',
            CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END
        ))
    )
    FROM (
        SELECT
            restless._as_id(_start_whole, _start_text, _restless_key) AS "_restless_own_start",
            restless._as_id(_source_whole, _source_text, _restless_id) AS "_restless_own_source",
            _chain AS "_restless_own_chain",
            _hop AS "_restless_own_hop",
            restless._as_id(_src_whole, _src_text, _restless_id) AS "_restless_own_src",
            restless._as_id(_dst_whole, _dst_text, _restless_id) AS "_restless_own_dst",
            restless._as_time(_time_whole, _time_text, _restless_departure) AS "_restless_own_time",
            unnest(restless._if(
                restless._is_typed(_restless_end_time),
                struct_pack("_restless_own_time_edge" := restless._as_time(_time_edge_whole, _time_edge_text, _restless_departure)),
                struct_pack(_restless_own_none := NULL)
            )),
            unnest(restless._edge(edges, _shown_whole, _shown_text, _restless_shown)),
            restless._as_time_if(
                restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false), _cost_whole,
                _cost_text, _restless_cost
            ) AS "_restless_own_cost"
        FROM (
            SELECT
                *,
                unnest(_restless_route_cycles(_restless_job, _restless_is_last), max_depth := 2)
            FROM restless._call(
                'cycles',
                edges,
                {
                    'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                    'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                    'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                    'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                    'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                    'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                    'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                    'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                    'probability': "probability", 'runs': "runs", 'budget': "budget",
                    'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                    'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                    'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                    'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                    'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
                },
                {
                    'starts': restless._side_table(restless._given(starts), starts),
                    'vertices': restless._side_table(restless._given(vertices), vertices),
                    'windows': restless._side_table(restless._given(windows), windows),
                    'source_table': restless._side_table(restless._given(source_table), source_table)
                },
                concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
                'arrival_time', 'end_time', 'directed', 'trip', ''),
                CASE WHEN NOT "edge_id" IS NULL THEN concat("same"::VARCHAR) END,
                'other columns', src, dst, "time", arrival_time, end_time
            )
        )
    )
));

-- Keep the rows that lie on some restless path from a source to a target.
CREATE OR REPLACE MACRO restless.between(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
SELECT COLUMNS(
    restless._unless_clashing(concat_ws(
        '|', '_restless_none', CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven' END
    ))
) AS '\1\2\3'
FROM (SELECT COLUMNS('(?s).*') AS '\0_edge' FROM (
    SELECT COLUMNS(
        lambda _restless_name: restless._is_kept(_restless_name, concat_ws(
            '|', '_restless_none', CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven' END
        ))
    )
    FROM (
        SELECT
            unnest(restless._edge(edges, _shown_whole, _shown_text, _restless_shown)),
            _proven AS "_restless_own_proven"
        FROM (
            SELECT
                *,
                unnest(_restless_route_between(_restless_job, _restless_is_last), max_depth := 2)
            FROM restless._call(
                'between',
                edges,
                {
                    'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                    'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                    'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                    'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                    'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                    'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                    'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                    'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                    'probability': "probability", 'runs': "runs", 'budget': "budget",
                    'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                    'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                    'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                    'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                    'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
                },
                {
                    'starts': restless._side_table(restless._given(starts), starts),
                    'vertices': restless._side_table(restless._given(vertices), vertices),
                    'windows': restless._side_table(restless._given(windows), windows),
                    'source_table': restless._side_table(restless._given(source_table), source_table)
                },
                concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
                'arrival_time', 'end_time', 'directed', 'trip', ''),
                concat("same"::VARCHAR),
                'all columns', src, dst, "time", arrival_time, end_time
            )
        )
    )
));

-- Find the vertices with a restless path to each target, and how late they leave.
CREATE OR REPLACE MACRO restless.origins(
    "edges", "targets" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "sources" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'target|vertex|departure|hops',
        CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END,
        CASE WHEN "paths"::VARCHAR IN ('true') THEN 'path' END,
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
)
FROM (
    SELECT
        restless._as_id(_target_whole, _target_text, _restless_id) AS "target",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        restless._as_time(_departure_whole, _departure_text, _restless_departure) AS "departure",
        _hops AS "hops",
        restless._as_time_if(
            restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false), _cost_whole,
            _cost_text, _restless_cost
        ) AS "cost",
        restless._as_id(_path_whole, _path_text, [_restless_id]) AS "path",
        _proven AS "proven",
        restless._as_time_if(
            restless._if("undecided"::VARCHAR IN ('keep'), 1, false), _bound_whole, _bound_text,
            _bound_model
        ) AS "bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_origins(_restless_job, _restless_is_last), max_depth := 2),
            restless._if(
                "objective"::VARCHAR IN ('least_waiting', 'fastest'), _restless_cost,
                restless._if(
                    "objective"::VARCHAR IN ('fewest_hops'), NULL::UINTEGER,
                    _restless_departure
                )
            ) AS _bound_model
        FROM restless._call(
            'origins',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- Count the vertices that each source has reached as time goes on.
CREATE OR REPLACE MACRO restless.spread(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'source|time|reached|share',
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
)
FROM (
    SELECT
        restless._as_id(_source_whole, _source_text, _restless_id) AS "source",
        restless._as_time(_time_whole, _time_text, _restless_arrival) AS "time",
        _reached AS "reached",
        _share AS "share",
        _proven AS "proven",
        _bound AS "bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_spread(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'spread',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- Count how many vertices each one reaches, and how many reach it.
CREATE OR REPLACE MACRO restless.sizes(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'vertex|reaches|reached_by',
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|reaches_bound|reached_by_bound' END
    ))
)
FROM (
    SELECT
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        _reaches AS "reaches",
        _reached_by AS "reached_by",
        _proven AS "proven",
        _reaches_bound AS "reaches_bound",
        _reached_by_bound AS "reached_by_bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_sizes(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'sizes',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- Spread an infection at random from each source on its own, in a number of runs.
CREATE OR REPLACE MACRO restless.simulate(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'run|source|vertex|parent|arrival|hops'
    ))
)
FROM (
    SELECT
        _run AS "run",
        restless._as_id(_source_whole, _source_text, _restless_id) AS "source",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        restless._as_id(_parent_whole, _parent_text, _restless_id) AS "parent",
        restless._as_time(_arrival_whole, _arrival_text, _restless_arrival) AS "arrival",
        _hops AS "hops"
    FROM (
        SELECT
            *,
            unnest(_restless_route_simulate(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'simulate',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            NULL::VARCHAR,
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- Find, for each source that can explain all the targets at once, one transmission tree that does.
CREATE OR REPLACE MACRO restless.tree(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'source|vertex|parent|arrival|hops',
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven' END
    ))
)
FROM (
    SELECT
        restless._as_id(_source_whole, _source_text, _restless_id) AS "source",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        restless._as_id(_parent_whole, _parent_text, _restless_id) AS "parent",
        restless._as_time(_arrival_whole, _arrival_text, _restless_arrival) AS "arrival",
        _hops AS "hops",
        _proven AS "proven"
    FROM (
        SELECT
            *,
            unnest(_restless_route_tree(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'tree',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- Choose the vertices to block so that the sources reach least.
CREATE OR REPLACE MACRO restless.isolate(
    "edges", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "src" := 'src', "dst" := 'dst', "time" := 'time',
    "arrival_time" := '_restless_left_out', "end_time" := '_restless_left_out',
    "amount" := NULL, "same" := NULL, "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'rank|vertex|reached',
        CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
    ))
)
FROM (
    SELECT
        _rank AS "rank",
        restless._as_id(_vertex_whole, _vertex_text, _restless_id) AS "vertex",
        _reached AS "reached",
        _proven AS "proven",
        _bound AS "bound"
    FROM (
        SELECT
            *,
            unnest(_restless_route_isolate(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'isolate',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            concat("same"::VARCHAR),
            false, src, dst, "time", arrival_time, end_time
        )
    )
);

-- `reach` for each group. Here the options that name columns are expressions, which are aggregated.
CREATE OR REPLACE MACRO restless.reach_list(
    "src", "dst", "time", "sources" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "targets" := '_restless_left_out',
    "max_wait" := '_restless_left_out', "min_wait" := '_restless_left_out',
    "strict" := '_restless_left_out', "min_ratio" := '_restless_left_out',
    "max_ratio" := '_restless_left_out', "max_duration" := '_restless_left_out',
    "min_hops" := '_restless_left_out', "max_hops" := '_restless_left_out',
    "since" := '_restless_left_out', "until" := '_restless_left_out',
    "blocked" := '_restless_left_out', "terminal" := '_restless_left_out',
    "motif" := '_restless_left_out', "objective" := '_restless_left_out',
    "top" := '_restless_left_out', "merge_sources" := '_restless_left_out',
    "paths" := '_restless_left_out', "first" := '_restless_left_out',
    "probability" := '_restless_left_out', "runs" := '_restless_left_out',
    "budget" := '_restless_left_out', "candidates" := '_restless_left_out',
    "strategy" := '_restless_left_out', "mode" := '_restless_left_out',
    "missing" := '_restless_left_out', "method" := '_restless_left_out',
    "time_limit" := '_restless_left_out', "total_time_limit" := '_restless_left_out',
    "undecided" := '_restless_left_out', "threads" := '_restless_left_out',
    "seed" := '_restless_left_out', "memory_limit" := '_restless_left_out',
    "progress" := '_restless_left_out', "starts" := NULL, "vertices" := NULL, "windows" := NULL,
    "source_table" := NULL, "arrival_time" := NULL, "end_time" := NULL, "amount" := NULL,
    "same" := NULL, "trip" := NULL, "edge_id" := NULL
) AS list_transform(
    -- A lambda can hold neither a subquery nor our call, so both come in through a list of one.
    [{
        'models': any_value(cast_to_type(NULL, (
            SELECT {
                'start': "start", 'source': "source", 'vertex': "vertex", 'arrival': "arrival",
                'hops': "hops", 'cost': "cost", 'path': "path", 'proven': "proven", 'bound': "bound",
                '_rows': [struct_pack(*COLUMNS(restless._whole(concat_ws(
                    '|', '_restless_none', CASE WHEN "starts" IS NOT NULL THEN 'start' END,
                    'source|vertex|arrival|hops',
                    CASE WHEN "objective"::VARCHAR IN ('least_waiting', 'fastest') THEN 'cost' END,
                    CASE WHEN "paths"::VARCHAR IN ('true') THEN 'path' END,
                    CASE WHEN "undecided"::VARCHAR IN ('keep') THEN 'proven|bound' END
                ))))]
            }
            FROM (
                SELECT
                    _restless_key AS "start",
                    _restless_id AS "source",
                    _restless_id AS "vertex",
                    _restless_arrival AS "arrival",
                    NULL::UINTEGER AS "hops",
                    _restless_cost AS "cost",
                    [_restless_id] AS "path",
                    NULL::BOOLEAN AS "proven",
                    restless._if(
                        "objective"::VARCHAR IN ('least_waiting', 'fastest'), _restless_cost,
                        restless._if(
                            "objective"::VARCHAR IN ('fewest_hops'), NULL::UINTEGER,
                            _restless_arrival
                        )
                    ) AS "bound"
                FROM (
                    SELECT unnest(restless._models(src, dst, "time", arrival_time, end_time, _restless_start))
                    FROM (
                        SELECT restless._start_model(_restless_starts) AS _restless_start
                        FROM (SELECT restless._side_table(restless._given(starts), starts) AS _restless_starts)
                    )
                )
            )
        ))),
        'hits': coalesce(restless._group_call(
            {
                'every': "every", 'directed': "directed", 'sources': "sources", 'targets': "targets",
                'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table"
            },
            {
                'edges': restless._group(
                    {
                        'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                        'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                        'edge_id': "edge_id"
                    }
                ),
                'starts': restless._group_side_table(restless._given(starts), starts),
                'vertices': restless._group_side_table(restless._given(vertices), vertices),
                'windows': restless._group_side_table(restless._given(windows), windows),
                'source_table': restless._group_side_table(restless._given(source_table), source_table)
            },
            row(any_value(row("time", arrival_time, end_time)), since, "until"),
            restless._letter(any_value(src), any_value(dst)),
            -- A name in quotes would be the same on every edge, and only its spelling tells it from a column.
            concat(alias(any_value(same)))
        ))
    }],
    -- The cast drops the fields that were not asked for.
    lambda _restless_call: cast_to_type(
        list_transform(_restless_call['hits'], lambda _restless_hit: {
            'start': restless._as_id(
                _restless_hit['_start_whole'], _restless_hit['_start_text'],
                _restless_call['models']['start']
            ),
            'source': restless._as_id(
                _restless_hit['_source_whole'], _restless_hit['_source_text'],
                _restless_call['models']['source']
            ),
            'vertex': restless._as_id(
                _restless_hit['_vertex_whole'], _restless_hit['_vertex_text'],
                _restless_call['models']['vertex']
            ),
            'arrival': restless._as_time(
                _restless_hit['_arrival_whole'], _restless_hit['_arrival_text'],
                _restless_call['models']['arrival']
            ),
            'hops': _restless_hit['_hops'],
            'cost': restless._as_time_if(
                restless._if("objective"::VARCHAR IN ('least_waiting', 'fastest'), 1, false),
                _restless_hit['_cost_whole'], _restless_hit['_cost_text'], _restless_call['models']['cost']
            ),
            'path': restless._as_id(
                _restless_hit['_path_whole'], _restless_hit['_path_text'], _restless_call['models']['path']
            ),
            'proven': _restless_hit['_proven'],
            'bound': restless._as_time_if(
                restless._if("undecided"::VARCHAR IN ('keep'), 1, false), _restless_hit['_bound_whole'],
                _restless_hit['_bound_text'], _restless_call['models']['bound']
            )
        }),
        _restless_call['models']['_rows']
    )
)[1];

-- Index a table once, under a name.
CREATE OR REPLACE MACRO restless.create_index(
    "edges", "name" := '_restless_left_out', "every" := '_restless_left_out',
    "directed" := '_restless_left_out', "sources" := '_restless_left_out',
    "targets" := '_restless_left_out', "max_wait" := '_restless_left_out',
    "min_wait" := '_restless_left_out', "strict" := '_restless_left_out',
    "min_ratio" := '_restless_left_out', "max_ratio" := '_restless_left_out',
    "max_duration" := '_restless_left_out', "min_hops" := '_restless_left_out',
    "max_hops" := '_restless_left_out', "since" := '_restless_left_out',
    "until" := '_restless_left_out', "blocked" := '_restless_left_out',
    "terminal" := '_restless_left_out', "motif" := '_restless_left_out',
    "objective" := '_restless_left_out', "top" := '_restless_left_out',
    "merge_sources" := '_restless_left_out', "paths" := '_restless_left_out',
    "first" := '_restless_left_out', "probability" := '_restless_left_out',
    "runs" := '_restless_left_out', "budget" := '_restless_left_out',
    "candidates" := '_restless_left_out', "strategy" := '_restless_left_out',
    "mode" := '_restless_left_out', "missing" := '_restless_left_out',
    "method" := '_restless_left_out', "time_limit" := '_restless_left_out',
    "total_time_limit" := '_restless_left_out', "undecided" := '_restless_left_out',
    "threads" := '_restless_left_out', "seed" := '_restless_left_out',
    "memory_limit" := '_restless_left_out', "progress" := '_restless_left_out',
    "starts" := NULL, "vertices" := NULL, "windows" := NULL, "source_table" := NULL,
    "src" := 'src', "dst" := 'dst', "time" := 'time', "arrival_time" := '_restless_left_out',
    "end_time" := '_restless_left_out', "amount" := NULL, "same" := NULL,
    "trip" := '_restless_left_out', "edge_id" := NULL
) AS TABLE
SELECT COLUMNS(
    restless._whole(concat_ws(
        '|', '_restless_none', 'name|edges|vertices|bytes'
    ))
)
FROM (
    SELECT
        _name AS "name",
        _edges AS "edges",
        _vertices AS "vertices",
        _bytes AS "bytes"
    FROM (
        SELECT
            *,
            unnest(_restless_route_create_index(_restless_job, _restless_is_last), max_depth := 2)
        FROM restless._call(
            'create_index',
            edges,
            {
                'src': "src", 'dst': "dst", 'time': "time", 'arrival_time': "arrival_time",
                'end_time': "end_time", 'amount': "amount", 'same': "same", 'trip': "trip",
                'edge_id': "edge_id", 'every': "every", 'directed': "directed", 'sources': "sources",
                'targets': "targets", 'max_wait': "max_wait", 'min_wait': "min_wait", 'strict': "strict",
                'min_ratio': "min_ratio", 'max_ratio': "max_ratio", 'max_duration': "max_duration",
                'min_hops': "min_hops", 'max_hops': "max_hops", 'since': "since", 'until': "until",
                'blocked': "blocked", 'terminal': "terminal", 'motif': "motif", 'objective': "objective",
                'top': "top", 'merge_sources': "merge_sources", 'paths': "paths", 'first': "first",
                'probability': "probability", 'runs': "runs", 'budget': "budget",
                'candidates': "candidates", 'strategy': "strategy", 'mode': "mode", 'missing': "missing",
                'method': "method", 'time_limit': "time_limit", 'total_time_limit': "total_time_limit",
                'undecided': "undecided", 'threads': "threads", 'seed': "seed",
                'memory_limit': "memory_limit", 'progress': "progress", 'starts': "starts",
                'vertices': "vertices", 'windows': "windows", 'source_table': "source_table", 'name': "name"
            },
            {
                'starts': restless._side_table(restless._given(starts), starts),
                'vertices': restless._side_table(restless._given(vertices), vertices),
                'windows': restless._side_table(restless._given(windows), windows),
                'source_table': restless._side_table(restless._given(source_table), source_table)
            },
            concat_ws(e'\n', '', "src", "dst", "time", "arrival_time", "end_time", "amount", "trip", "edge_id",
            'arrival_time', 'end_time', 'directed', 'trip', ''),
            NULL::VARCHAR,
            false, src, dst, "time", arrival_time, end_time
        )
    )
);
