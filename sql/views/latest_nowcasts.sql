CREATE VIEW latest_nowcasts AS
SELECT
    series.name AS series,
    nowcasts.date,
    nowcasts.reported,
    nowcasts.expected,
    nowcasts.expected_low,
    nowcasts.expected_high,
    runs.as_of,
    nowcasts.run_id
FROM nowcasts
JOIN series ON series.series_id = nowcasts.series_id
JOIN runs ON runs.run_id = nowcasts.run_id
WHERE series.status IS NOT NULL
