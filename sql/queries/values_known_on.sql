-- Every value as it stood after the last run on or before a day, such as '2021-03-01'.
SELECT series, date, value, provisional, as_of AS seen_on
FROM (
    SELECT
        observation_log.*,
        ROW_NUMBER() OVER (PARTITION BY series, date ORDER BY run_id DESC) AS newness
    FROM observation_log
    WHERE as_of <= :day
) AS known
WHERE newness = 1
    AND value IS NOT NULL
ORDER BY series, date;
