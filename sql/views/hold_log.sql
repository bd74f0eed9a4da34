CREATE VIEW hold_log AS
SELECT
    holds.hold_id,
    series.name AS series,
    runs.as_of,
    holds.reason,
    holds.outcome,
    holds.closed_at,
    holds.run_id
FROM holds
JOIN series ON series.series_id = holds.series_id
JOIN runs ON runs.run_id = holds.run_id
