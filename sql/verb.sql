-- A template, filled in from a verb's declaration.
CREATE OR REPLACE TEMP MACRO restless_$verb(edges, $parameters) AS TABLE
SELECT unnest(struct_concat($leading, $on_request))
FROM _restless_${verb}_hits(edges, $inputs, $options);
