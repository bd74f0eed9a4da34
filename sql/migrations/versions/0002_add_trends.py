"""Add each series' trend: its changes, its standing, its notices and the weekly summary."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_STANDING = {
    "trend": sa.Text,
    "trend_since": sa.Date,
    "growth": sa.Double,
    "growth_low": sa.Double,
    "growth_high": sa.Double,
    "pace": sa.Text,
    "pace_interval": sa.Text,
    "height": sa.Text,
    "peak_share": sa.Double,
    "doubling_days": sa.Integer,
}
_PROGRESS = {
    "logged_trend": sa.Text,
    "logged_since": sa.Date,
    "trend_through": sa.Date,
    "told_quadruplings": sa.Integer,
    "told_record": sa.Boolean,
}


def upgrade() -> None:
    op.create_table(
        "trends",
        sa.Column("trend_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("trend", sa.Text(), nullable=False),
        sa.Column("growth", sa.Double(), nullable=False),
        sa.Column("growth_low", sa.Double(), nullable=False),
        sa.Column("growth_high", sa.Double(), nullable=False),
        sa.Column("backfill", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_trends_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_trends_series_id")
        ),
        sa.PrimaryKeyConstraint("trend_id", name=op.f("pk_trends")),
    )
    op.create_index(op.f("ix_trends_series_id"), "trends", ["series_id"])
    op.create_index(op.f("ix_trends_run_id"), "trends", ["run_id"])
    for table, columns in {"series": _STANDING | _PROGRESS, "standings": _STANDING}.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind()))
    op.add_column("digests", sa.Column("summary_due", sa.Date()))
    # Alembic would copy the whole table to add this key in SQLite.
    op.execute(
        "ALTER TABLE outbox ADD COLUMN trend_id INTEGER "
        "CONSTRAINT fk_outbox_trend_id REFERENCES trends (trend_id)"
    )
    op.create_index(op.f("ix_outbox_trend_id"), "outbox", ["trend_id"])
    # So that the next run judges every series, and finds its past trends.
    op.execute("UPDATE series SET fingerprint = NULL")
