-- Written by scripts/update_reference.py, from the verbs' declarations: do not edit.
--
-- A column for each function `_restless_route_<name>` that gives rows, of the type that it returns.
SELECT
    NULL::STRUCT(
        _start_whole BIGINT, _start_text VARCHAR, _source_whole BIGINT, _source_text VARCHAR,
        _vertex_whole BIGINT, _vertex_text VARCHAR, _arrival_whole BIGINT, _arrival_text VARCHAR,
        _hops UINTEGER, _cost_whole BIGINT, _cost_text VARCHAR, _path_whole BIGINT[],
        _path_text VARCHAR[], _proven BOOLEAN, _bound_whole BIGINT, _bound_text VARCHAR
    )[] AS "reach",
    NULL::STRUCT(
        _source_whole BIGINT, _source_text VARCHAR, _vertex_whole BIGINT, _vertex_text VARCHAR,
        _hops UINTEGER, _arrival_whole BIGINT, _arrival_text VARCHAR, _proven BOOLEAN,
        _bound_whole BIGINT, _bound_text VARCHAR
    )[] AS "arrivals",
    NULL::STRUCT(
        _start_whole BIGINT, _start_text VARCHAR, _source_whole BIGINT, _source_text VARCHAR,
        _vertex_whole BIGINT, _vertex_text VARCHAR, _hop UINTEGER, _src_whole BIGINT,
        _src_text VARCHAR, _dst_whole BIGINT, _dst_text VARCHAR, _time_whole BIGINT,
        _time_text VARCHAR, _time_edge_whole BIGINT, _time_edge_text VARCHAR, _cost_whole BIGINT,
        _cost_text VARCHAR, _proven BOOLEAN, _bound_whole BIGINT, _bound_text VARCHAR,
        _shown_whole BIGINT, _shown_text VARCHAR
    )[] AS "paths",
    NULL::STRUCT(
        _start_whole BIGINT, _start_text VARCHAR, _source_whole BIGINT, _source_text VARCHAR,
        _vertex_whole BIGINT, _vertex_text VARCHAR, _chain UINTEGER, _hop UINTEGER,
        _src_whole BIGINT, _src_text VARCHAR, _dst_whole BIGINT, _dst_text VARCHAR,
        _time_whole BIGINT, _time_text VARCHAR, _time_edge_whole BIGINT, _time_edge_text VARCHAR,
        _cost_whole BIGINT, _cost_text VARCHAR, _shown_whole BIGINT, _shown_text VARCHAR
    )[] AS "chains",
    NULL::STRUCT(
        _start_whole BIGINT, _start_text VARCHAR, _source_whole BIGINT, _source_text VARCHAR,
        _chain UINTEGER, _hop UINTEGER, _src_whole BIGINT, _src_text VARCHAR, _dst_whole BIGINT,
        _dst_text VARCHAR, _time_whole BIGINT, _time_text VARCHAR, _time_edge_whole BIGINT,
        _time_edge_text VARCHAR, _cost_whole BIGINT, _cost_text VARCHAR, _shown_whole BIGINT,
        _shown_text VARCHAR
    )[] AS "cycles",
    NULL::STRUCT(
        _proven BOOLEAN, _shown_whole BIGINT, _shown_text VARCHAR
    )[] AS "between",
    NULL::STRUCT(
        _target_whole BIGINT, _target_text VARCHAR, _vertex_whole BIGINT, _vertex_text VARCHAR,
        _departure_whole BIGINT, _departure_text VARCHAR, _hops UINTEGER, _cost_whole BIGINT,
        _cost_text VARCHAR, _path_whole BIGINT[], _path_text VARCHAR[], _proven BOOLEAN,
        _bound_whole BIGINT, _bound_text VARCHAR
    )[] AS "origins",
    NULL::STRUCT(
        _source_whole BIGINT, _source_text VARCHAR, _time_whole BIGINT, _time_text VARCHAR,
        _reached UINTEGER, _share DOUBLE, _proven BOOLEAN, _bound UINTEGER
    )[] AS "spread",
    NULL::STRUCT(
        _vertex_whole BIGINT, _vertex_text VARCHAR, _reaches UINTEGER, _reached_by UINTEGER,
        _proven BOOLEAN, _reaches_bound UINTEGER, _reached_by_bound UINTEGER
    )[] AS "sizes",
    NULL::STRUCT(
        _run UINTEGER, _source_whole BIGINT, _source_text VARCHAR, _vertex_whole BIGINT,
        _vertex_text VARCHAR, _parent_whole BIGINT, _parent_text VARCHAR, _arrival_whole BIGINT,
        _arrival_text VARCHAR, _hops UINTEGER
    )[] AS "simulate",
    NULL::STRUCT(
        _source_whole BIGINT, _source_text VARCHAR, _vertex_whole BIGINT, _vertex_text VARCHAR,
        _parent_whole BIGINT, _parent_text VARCHAR, _arrival_whole BIGINT, _arrival_text VARCHAR,
        _hops UINTEGER, _proven BOOLEAN
    )[] AS "tree",
    NULL::STRUCT(
        _rank UINTEGER, _vertex_whole BIGINT, _vertex_text VARCHAR, _reached DOUBLE,
        _proven BOOLEAN, _bound DOUBLE
    )[] AS "isolate",
    NULL::STRUCT(
        _name VARCHAR, _edges BIGINT, _vertices BIGINT, _bytes BIGINT
    )[] AS "create_index",
    NULL::STRUCT(
        _text VARCHAR
    )[] AS "look_up";
