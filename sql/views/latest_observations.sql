CREATE VIEW latest_observations AS
SELECT
    series.name AS series,
    observations.date,
    observations.value,
    observations.provisional,
    observations.run_id,
    series.credit
FROM observations
JOIN series ON series.series_id = observations.series_id
WHERE observations.value IS NOT NULL
    AND NOT EXISTS (
        SELECT 1
        FROM observations AS later
        WHERE later.series_id = observations.series_id
            AND later.date = observations.date
            AND later.run_id > observations.run_id
    )
