CREATE VIEW alarm_log AS
SELECT
    alarms.alarm_id,
    series.name AS series,
    alarms.alarm_date,
    alarms.break_date,
    alarms.direction,
    alarms.change,
    alarms.summary,
    alarms.pace_before,
    alarms.pace_after,
    alarms.explanation,
    alarms.raised_at,
    alarms.backfill,
    alarms.statistic,
    alarms.critical_value,
    alarms.beta_before,
    alarms.beta_after,
    alarms.growth_before,
    alarms.growth_before_low,
    alarms.growth_before_high,
    alarms.growth_after,
    alarms.growth_after_low,
    alarms.growth_after_high,
    alarms.break_method,
    -- The worst outcome among the recipients. An alarm that is owed to none was muted.
    CASE WHEN alarms.backfill THEN 'summarised' ELSE (
        SELECT CASE MAX(
            CASE digests.delivery WHEN 'sent' THEN 0 WHEN 'saved' THEN 1 WHEN 'rejected' THEN 3 ELSE 2 END
        ) WHEN 0 THEN 'sent' WHEN 1 THEN 'saved' WHEN 2 THEN 'pending' WHEN 3 THEN 'rejected'
        ELSE 'muted' END
        FROM outbox
        LEFT JOIN digests ON digests.digest_id = outbox.digest_id
        WHERE outbox.alarm_id = alarms.alarm_id
    ) END AS delivery,
    CASE WHEN doubted.run_id IS NULL THEN 'supported' ELSE 'unsupported' END AS support,
    doubted.as_of AS unsupported_since,
    seen.acknowledged_at,
    seen.acknowledged_by,
    seen.note AS acknowledgement,
    alarms.epoch_id,
    alarms.run_id,
    alarms.covariates,
    alarms.explained_share
FROM alarms
JOIN series ON series.series_id = alarms.series_id
LEFT JOIN alarm_reviews AS review ON review.alarm_id = alarms.alarm_id AND review.run_id = (
    SELECT MAX(own.run_id) FROM alarm_reviews AS own WHERE own.alarm_id = alarms.alarm_id
)
LEFT JOIN runs AS doubted ON doubted.run_id = review.run_id AND NOT review.supported
LEFT JOIN acknowledgements AS seen ON seen.acknowledgement_id = (
    SELECT MAX(own.acknowledgement_id) FROM acknowledgements AS own WHERE own.alarm_id = alarms.alarm_id
)
