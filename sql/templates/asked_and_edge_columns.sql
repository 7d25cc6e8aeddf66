-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
SELECT COLUMNS(
    restless._unless_clashing($own)
) AS '\1\2\3'
FROM (SELECT COLUMNS('(?s).*') AS '\0_edge' FROM (
    SELECT COLUMNS(
        lambda _restless_name: restless._is_kept(_restless_name, $kept)
    )
    FROM (
        $rows
    )
))
