-- A template, filled in for each verb but `paths`. The parameters and options come from the package's list of options.
CREATE OR REPLACE TEMP MACRO restless_$verb(edges, $parameters) AS TABLE
SELECT unnest(_restless_${verb}_row(_restless_hit, _restless_likes, objective, paths, undecided))
FROM (
    SELECT _restless_likes, unnest(_restless_$verb(
        _restless_options,
        _restless_once(_restless_edges, hash(_restless_options)),
        _restless_once(_restless_vertices, hash(_restless_options)),
        _restless_once(_restless_sources, hash(_restless_options))
    )) AS _restless_hit
    FROM (
        SELECT *, $options AS _restless_options
        FROM _restless_inputs(edges, src, dst, "time", arrival_time, vertices, source_table)
    )
);
