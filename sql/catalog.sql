-- The catalog `restless`, in memory. Its schema `_restless` tells it from a user's own.
SELECT error('a database or a schema is already called restless; rename it, or attach it under another name')
FROM duckdb_schemas()
HAVING bool_or('restless' IN (lower(database_name), lower(schema_name)))
    AND NOT bool_or(database_name = 'restless' AND schema_name = '_restless');

ATTACH IF NOT EXISTS ':memory:' AS restless (READ_WRITE);
CREATE SCHEMA IF NOT EXISTS restless._restless;
