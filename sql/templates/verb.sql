-- $summary
CREATE OR REPLACE MACRO restless.$name(
    $parameters
) AS TABLE
$selection;
