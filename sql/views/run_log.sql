CREATE VIEW run_log AS
SELECT
    runs.run_id,
    runs.as_of,
    runs.week_from,
    runs.started_at,
    runs.finished_at,
    runs.outcome,
    runs.problems,
    runs.new_observations,
    (SELECT COUNT(*) FROM alarms WHERE alarms.run_id = runs.run_id) AS new_alarms,
    (SELECT COUNT(*) FROM digests WHERE digests.run_id = runs.run_id) AS new_emails,
    runs.version,
    (SELECT COUNT(*) FROM trends WHERE trends.run_id = runs.run_id) AS new_trends
FROM runs
