-- Here the options that name columns are expressions, which are aggregated.
CREATE OR REPLACE $macro(src, dst, "time", $parameters) AS list_transform(
    -- A lambda can hold neither a subquery nor our call, so both come in through a list of one.
    [{
        'likes': any_value(cast_to_type(NULL, (
            SELECT {'types': _restless_likes, 'rows': [struct_pack(*COLUMNS('^(?:' || $own_names || ')$$'))]}
            FROM (SELECT _restless_likes, $empty_columns FROM ($likes))
        ))),
        'hits': $hits
    }],
    -- The cast drops the fields that were not asked for.
    lambda _restless_call: cast_to_type(
        list_transform(_restless_call['hits'], lambda _restless_hit: struct_pack($fields)),
        _restless_call['likes']['rows']
    )
)[1]
