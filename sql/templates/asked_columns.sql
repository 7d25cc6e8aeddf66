SELECT COLUMNS(
    restless._whole($own)
)
FROM (
    $rows
)
