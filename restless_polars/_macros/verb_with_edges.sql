-- A verb whose rows are edges. Each picks its other columns out of a list, since a join would lose the rows' order.
-- SQL cannot rename on a condition. So every column takes the suffix, and those that do not clash lose it again.
CREATE OR REPLACE $macro(edges, $parameters) AS TABLE
SELECT COLUMNS('(?is)^(?:_restless_own_(.*)_edge|((?:' || $own_names || ')_edge)|(.*)_edge)$$') AS '\1\2\3'
FROM (
    SELECT COLUMNS('(?s).*') AS '\0_edge'
    FROM (
        SELECT COLUMNS(
            lambda _restless_name: NOT regexp_matches(_restless_name, '^_restless_(own_|n$$)')
                OR regexp_matches(_restless_name, '^_restless_own_(?:' || $own_names || ')$$')
        )
        FROM (SELECT $columns FROM ($hits))
    )
)
