-- A template like verb.sql. Here `src`, `dst`, `time` and `arrival_time` are expressions, which `list` aggregates.
CREATE OR REPLACE TEMP MACRO restless_reach_list(src, dst, "time", $parameters) AS list_transform(
    -- A lambda can hold neither a subquery nor our call, so both come in through a list of one.
    [{
        'likes': _restless_types(any_value(src), any_value(dst), any_value("time"), any_value(arrival_time)),
        'hits': _restless_reach_list(
            $options,
            {
                'columns': [
                    {'name': 'src', 'type': typeof(any_value(src))},
                    {'name': 'dst', 'type': typeof(any_value(dst))},
                    {'name': 'time', 'type': typeof(any_value("time"))},
                    {'name': 'arrival_time', 'type': typeof(any_value(arrival_time))}
                ],
                'rows': list({'src': src, 'dst': dst, 'time': "time", 'arrival_time': arrival_time})
            },
            _restless_once((FROM _restless_table(vertices)), count(*)),
            _restless_once((FROM _restless_table(source_table)), count(*))
        )
    }],
    lambda _restless_call: list_transform(
        _restless_call['hits'],
        lambda _restless_hit: struct_concat($always, $on_request)
    )
)[1];
