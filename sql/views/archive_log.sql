CREATE VIEW archive_log AS
SELECT
    series.name AS series,
    archived.edition,
    archived.date,
    archived.value,
    archived.provisional,
    archived.run_id,
    series.credit
FROM archived
JOIN series ON series.series_id = archived.series_id
