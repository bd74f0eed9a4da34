CREATE VIEW status_log AS
SELECT
    series.name AS series,
    standings.status,
    standings.reason,
    standings.last_observation,
    standings.last_value,
    standings.recent_change,
    standings.boundary_share,
    runs.as_of,
    standings.run_id,
    standings.trend,
    standings.trend_since,
    standings.growth,
    standings.growth_low,
    standings.growth_high,
    standings.pace,
    standings.pace_interval,
    standings.height,
    standings.peak_share,
    standings.doubling_days,
    standings.lateness,
    standings.caveat,
    standings.covariates,
    standings.explained_share,
    standings.advice
FROM standings
JOIN series ON series.series_id = standings.series_id
JOIN runs ON runs.run_id = standings.run_id
