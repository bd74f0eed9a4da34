-- Emails and channel messages that have not gone. The next run retries the pending ones.
SELECT recipient, subject, composed_at, delivery, attempted_at, detail
FROM delivery_log
WHERE delivery IN ('pending', 'rejected')
ORDER BY run_id, recipient;
