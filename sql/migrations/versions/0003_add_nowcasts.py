"""Add late reports: archived editions, each series' delay and estimates, and what is taken back."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.types import TypeEngine

revision = "0003"
down_revision = "0002"

_COLUMNS: dict[str, dict[str, type[TypeEngine[Any]]]] = {
    "series": {"lateness": sa.Text, "caveat": sa.Text, "archive_through": sa.Date},
    "standings": {"lateness": sa.Text, "caveat": sa.Text},
    "snapshots": {"editions": sa.LargeBinary, "replaced": sa.LargeBinary},
    "holds": {"since": sa.Date, "kept": sa.Integer},
    "trends": {"withdraws": sa.Boolean},
}


def upgrade() -> None:
    op.create_table(
        "archived",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("edition", sa.Date(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double()),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("series_id", "edition", "date", "run_id", name=op.f("pk_archived")),
        sqlite_with_rowid=False,
    )
    estimates = "reported", "expected", "expected_low", "expected_high"
    op.create_table(
        "nowcasts",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Double(), nullable=False) for name in estimates),
        sa.PrimaryKeyConstraint("series_id", "date", name=op.f("pk_nowcasts")),
        sqlite_with_rowid=False,
    )
    for table, columns in _COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind()))
    op.execute("UPDATE trends SET withdraws = FALSE")
    # So that the next run judges every series, with its delay.
    op.execute("UPDATE series SET fingerprint = NULL")
