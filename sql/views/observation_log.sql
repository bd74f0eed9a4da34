CREATE VIEW observation_log AS
SELECT
    series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    runs.as_of,
    observations.run_id,
    series.credit
FROM observations
JOIN series ON series.series_id = observations.series_id
JOIN runs ON runs.run_id = observations.run_id
