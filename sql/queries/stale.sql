-- Series that are not being watched because of their data, the longest silent first.
SELECT series, status, last_observation, reason, checked_at
FROM series_status
WHERE status IN ('stale', 'suspect', 'failed')
ORDER BY last_observation NULLS FIRST, series;
