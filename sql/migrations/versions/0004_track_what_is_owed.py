"""Record whom each notice was meant for, each run's config, and how training advances."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("runs", sa.Column("config", sa.Text()))
    op.add_column("series", sa.Column("trained", sa.Integer()))
    op.add_column("series", sa.Column("advanced_on", sa.Date()))
    op.add_column("outbox", sa.Column("queued_on", sa.Date()))
    op.add_column("outbox", sa.Column("audience", sa.Text()))
    op.execute(
        "UPDATE outbox SET queued_on = COALESCE("
        "(SELECT runs.as_of FROM digests JOIN runs ON runs.run_id = digests.run_id "
        "WHERE digests.digest_id = outbox.digest_id), (SELECT MAX(as_of) FROM runs))"
    )
    op.execute("UPDATE series SET fingerprint = NULL")
