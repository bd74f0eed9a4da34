-- Emails and channel messages that have not gone. A run retries the pending, and `resend` all.
SELECT recipient, subject, composed_at, delivery, attempted_at, detail
FROM delivery_log
WHERE delivery IN ('pending', 'rejected')
ORDER BY run_id, recipient;
