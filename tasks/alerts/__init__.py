"""The send step: turn the outbox into digests, and deliver them."""
