-- Counts and prices whose newest week, or value, is above the one before, the fastest first.
-- One week's change is noisy. An up alarm is the stronger sign.
SELECT
    series,
    last_observation,
    last_value,
    ROUND(CAST(100 * recent_change AS NUMERIC), 1) AS percent_change,
    last_alarm_date,
    last_alarm_direction
FROM series_status
WHERE recent_change > 0
    AND status IN ('monitoring', 'training')
ORDER BY recent_change DESC, series;
