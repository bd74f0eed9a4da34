CREATE VIEW delivery_log AS
SELECT
    digests.message_id,
    digests.recipient,
    digests.subject,
    digests.composed_at,
    digests.delivery,
    digests.attempted_at,
    digests.detail,
    digests.run_id
FROM digests
