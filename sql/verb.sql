-- A template, filled in for each verb but `paths`. The parameters and options come from the package's list of options.
CREATE OR REPLACE TEMP MACRO restless_$verb(edges, $parameters) AS TABLE
SELECT unnest(_restless_${verb}_row(_restless_hit, _restless_likes, objective, paths, undecided))
FROM _restless_${verb}_hits(edges, src, dst, "time", arrival_time, vertices, source_table, $options);
