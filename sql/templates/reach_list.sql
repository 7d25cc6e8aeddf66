-- `reach` for each group. Here the options that name columns are expressions, which are aggregated.
CREATE OR REPLACE MACRO restless.reach_list(
    $parameters
) AS list_transform(
    -- A lambda can hold neither a subquery nor our call, so both come in through a list of one.
    [{
        'models': any_value(cast_to_type(NULL, (
            SELECT {
                $models,
                '_rows': [struct_pack(*COLUMNS(restless._whole($own)))]
            }
            FROM (
                SELECT
                    $empty_columns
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
            $options,
            {
                'edges': restless._group(
                    $row
                ),
                $side_tables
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
            $fields
        }),
        _restless_call['models']['_rows']
    )
)[1];
