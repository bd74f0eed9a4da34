CREATE VIEW series_status AS
SELECT
    series.name AS series,
    series.status,
    series.reason,
    series.kind,
    series.last_observation,
    series.last_value,
    series.recent_change,
    series.boundary_share,
    alarms.alarm_date AS last_alarm_date,
    alarms.direction AS last_alarm_direction,
    runs.as_of,
    runs.started_at AS checked_at,
    series.trend,
    series.trend_since,
    series.growth,
    series.growth_low,
    series.growth_high,
    series.pace,
    series.pace_interval,
    series.height,
    series.peak_share,
    series.doubling_days,
    series.lateness,
    series.caveat,
    series.covariates,
    series.explained_share,
    series.advice
FROM series
JOIN runs ON runs.run_id = series.checked_run_id
LEFT JOIN alarms ON alarms.series_id = series.series_id AND alarms.alarm_date = (
    SELECT MAX(own.alarm_date) FROM alarms AS own WHERE own.series_id = series.series_id
)
WHERE series.status IS NOT NULL
