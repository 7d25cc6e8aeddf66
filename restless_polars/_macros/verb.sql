-- A verb. Every name that a user's own could meet starts with `_restless_`.
CREATE OR REPLACE $macro(edges, $parameters) AS TABLE
SELECT COLUMNS('^(?:' || $own_names || ')$$')
FROM (SELECT $columns FROM ($hits))
