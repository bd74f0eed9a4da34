CREATE VIEW alarm_log AS
SELECT
    alarms.alarm_id,
    series.name AS series,
    alarms.alarm_date,
    alarms.break_date,
    alarms.direction,
    alarms.raised_at,
    alarms.backfill,
    alarms.statistic,
    alarms.critical_value,
    alarms.beta_before,
    alarms.beta_after,
    alarms.growth_before,
    alarms.growth_after,
    alarms.break_method,
    -- The worst outcome among the recipients.
    CASE WHEN alarms.backfill THEN 'summarised' ELSE (
        SELECT CASE MAX(
            CASE emails.delivery WHEN 'sent' THEN 0 WHEN 'saved' THEN 1 WHEN 'rejected' THEN 3 ELSE 2 END
        ) WHEN 0 THEN 'sent' WHEN 1 THEN 'saved' WHEN 3 THEN 'rejected' ELSE 'pending' END
        FROM outbox
        LEFT JOIN emails ON emails.email_id = outbox.email_id
        WHERE outbox.alarm_id = alarms.alarm_id
    ) END AS delivery,
    alarms.acknowledged_at,
    alarms.acknowledgement,
    alarms.epoch_id,
    alarms.run_id
FROM alarms
JOIN series ON series.series_id = alarms.series_id
