-- Each series' status, latest alarm and trend after the last run on or before a day, such as '2021-03-01'.
WITH known AS (
    SELECT
        status_log.*,
        ROW_NUMBER() OVER (PARTITION BY series ORDER BY run_id DESC) AS newness
    FROM status_log
    WHERE as_of <= :day
),
raised AS (
    SELECT
        alarm_log.*,
        ROW_NUMBER() OVER (PARTITION BY series ORDER BY alarm_date DESC) AS newness
    FROM alarm_log
    WHERE run_id IN (SELECT run_id FROM run_log WHERE as_of <= :day)
)
SELECT
    known.series,
    known.status,
    known.last_observation,
    known.last_value,
    raised.alarm_date AS last_alarm_date,
    raised.summary AS last_alarm,
    known.trend,
    known.pace
FROM known
LEFT JOIN raised ON raised.series = known.series AND raised.newness = 1
WHERE known.newness = 1
    AND known.status IS NOT NULL
ORDER BY known.series;
