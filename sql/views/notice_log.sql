CREATE VIEW notice_log AS
SELECT
    data_notices.data_notice_id AS notice_id,
    series.name AS series,
    data_notices.date,
    runs.as_of AS told_on,
    data_notices.topic,
    data_notices.notice,
    data_notices.backfill,
    data_notices.run_id
FROM data_notices
JOIN series ON series.series_id = data_notices.series_id
JOIN runs ON runs.run_id = data_notices.run_id
