-- The series whose trend is rising, in the report's order: the fastest first.
-- A level's growth is in its own units, so levels come last.
SELECT
    series,
    last_observation,
    last_value,
    ROUND(CAST(100 * recent_change AS NUMERIC), 1) AS percent_change,
    last_alarm_date,
    last_alarm_direction,
    trend_since,
    pace,
    pace_interval,
    height
FROM series_status
WHERE trend = 'rising'
ORDER BY CASE WHEN kind = 'level' THEN 0 ELSE growth END DESC, series;
