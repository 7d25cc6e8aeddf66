-- A template like verb.sql. Here the options that name columns are expressions, which `list` aggregates.
CREATE OR REPLACE TEMP MACRO restless_reach_list(src, dst, "time", $parameters) AS list_transform(
    -- A lambda can hold neither a subquery nor our call, so both come in through a list of one.
    [{
        'likes': _restless_types(
            any_value(src), any_value(dst), any_value("time"),
            _restless_or(any_value(arrival_time), any_value(end_time)), any_value(end_time), _restless_key_like(starts)
        ),
        'hits': _restless_reach_list(
            $options,
            -- A name in quotes would be the same on every edge, and only its spelling tells it from a column.
            {
                'columns': [$group_types, {'name': '_restless_same_as_written', 'type': concat(alias(any_value(same)))}],
                'rows': list({$group_row})
            },
            $group_tables
        )
    }],
    lambda _restless_call: list_transform(
        _restless_call['hits'],
        lambda _restless_hit: struct_concat($leading, $on_request)
    )
)[1];
