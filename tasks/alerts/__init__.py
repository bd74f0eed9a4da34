"""Turn the outbox into digests and deliver them."""
