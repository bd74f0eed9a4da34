-- Alarms raised in the seven days to the latest run, the newest first.
SELECT
    alarm_log.alarm_id,
    alarm_log.series,
    alarm_log.alarm_date,
    alarm_log.direction,
    alarm_log.summary,
    alarm_log.pace_before,
    alarm_log.pace_after,
    alarm_log.support,
    alarm_log.acknowledged_by
FROM alarm_log
JOIN run_log ON run_log.run_id = alarm_log.run_id
WHERE NOT alarm_log.backfill
    AND run_log.as_of >= (SELECT MAX(week_from) FROM run_log)
ORDER BY alarm_log.alarm_date DESC, alarm_log.series;
