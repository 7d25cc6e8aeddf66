SELECT
    $columns
FROM (
    SELECT
        $hits
    FROM restless._call(
        '$name',
        edges,
        $options,
        $side_tables,
        concat_ws(e'\n', '', $named, ''),
        $listed,
        $shows, src, dst, "time", arrival_time, end_time
    )
)
