CREATE VIEW trend_log AS
SELECT
    trends.trend_id,
    series.name AS series,
    trends.date,
    runs.as_of AS told_on,
    trends.trend,
    trends.growth,
    trends.growth_low,
    trends.growth_high,
    trends.backfill,
    -- The worst outcome among the recipients. A trend that is owed to none was muted.
    CASE WHEN trends.backfill THEN 'summarised' ELSE (
        SELECT CASE MAX(
            CASE digests.delivery WHEN 'sent' THEN 0 WHEN 'saved' THEN 1 WHEN 'rejected' THEN 3 ELSE 2 END
        ) WHEN 0 THEN 'sent' WHEN 1 THEN 'saved' WHEN 2 THEN 'pending' WHEN 3 THEN 'rejected'
        ELSE 'muted' END
        FROM outbox
        LEFT JOIN digests ON digests.digest_id = outbox.digest_id
        WHERE outbox.trend_id = trends.trend_id
    ) END AS delivery,
    trends.run_id,
    trends.withdraws
FROM trends
JOIN series ON series.series_id = trends.series_id
JOIN runs ON runs.run_id = trends.run_id
