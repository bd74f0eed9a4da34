"""Store settings once, pack values and steps more tightly, and keep older values apart."""

import struct
from collections.abc import Callable

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_OLD_VALUE = np.dtype([("day", "<i4"), ("value", "<f8"), ("is_provisional", "?")])
_OLD_STEP = np.dtype([("day", "<i4"), ("share", "<f4")])
_ROWS_AT_A_TIME = 500
_EPOCH_LOG = """CREATE OR REPLACE VIEW epoch_log AS
SELECT epoch_id, series.name AS series, train_start, train_end, watched_through, m, horizon, beta,
    rho, scale, critical_value, outcome, epochs.reason,
    CAST(epochs.covariates AS TEXT) AS covariates, CAST(NULL AS TEXT) AS settings, run_id
FROM epochs JOIN series ON series.series_id = epochs.series_id"""


def upgrade() -> None:
    _share_settings()
    op.create_table(
        "older_values",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("value_count", sa.Integer(), nullable=False),
        sa.Column("newest", sa.LargeBinary(), nullable=False),
        sa.Column("first_reports", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("series_id", name="pk_older_values"),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name="fk_older_values_series_id"
        ),
    )
    op.add_column("snapshots", sa.Column("value_count", sa.Integer()))
    op.execute(f"UPDATE snapshots SET value_count = length(newest) / {_OLD_VALUE.itemsize}")
    _repack("snapshots", "series_id", "newest", _values)
    _repack("snapshots", "series_id", "first_reports", _values)
    _repack("epochs", "epoch_id", "steps", _steps)


def _share_settings() -> None:
    op.create_table(
        "epoch_settings",
        sa.Column("settings_id", sa.Integer(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("settings_id", name="pk_epoch_settings"),
    )
    op.add_column("epochs", sa.Column("settings_id", sa.Integer()))
    op.execute(
        "INSERT INTO epoch_settings (settings) SELECT DISTINCT CAST(settings AS TEXT) FROM epochs"
    )
    op.execute(
        "UPDATE epochs SET settings_id = own.settings_id FROM epoch_settings AS own "
        "WHERE own.settings = CAST(epochs.settings AS TEXT)"
    )
    connection = op.get_bind()
    if connection.dialect.name != "sqlite":
        # The view must let go of the column, and stay for the sake of the views built on it.
        op.execute(_EPOCH_LOG)
        op.drop_column("epochs", "settings")
        return
    # SQLite would check users' views and triggers, which rest on views that are away for now.
    query = "SELECT type, name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY 1"
    theirs = connection.exec_driver_sql(query).all()
    for kind, name, _ in theirs:
        quoted = connection.dialect.identifier_preparer.quote_identifier(name)
        connection.exec_driver_sql(f"DROP {kind} {quoted}")
    op.execute("ALTER TABLE epochs DROP COLUMN settings")
    for _, _, statement in reversed(theirs):
        connection.exec_driver_sql(statement)


def _repack(name: str, key: str, column: str, convert: Callable[[bytes], bytes]) -> None:
    connection, last = op.get_bind(), 0
    table = sa.table(name, sa.column(key), sa.column(column, sa.LargeBinary))
    some = sa.select(table).order_by(table.c[key]).limit(_ROWS_AT_A_TIME)
    change = table.update().where(table.c[key] == sa.bindparam("own"))
    while rows := connection.execute(some.where(table.c[key] > last)).all():
        connection.execute(change, [{"own": own, column: convert(old)} for own, old in rows])
        last = rows[-1][0]


def _values(content: bytes) -> bytes:
    """In the widest form of the new layout. A series' next change narrows it."""
    old = np.frombuffer(content, _OLD_VALUE)
    runs = np.column_stack([np.diff(old["day"], prepend=0), np.ones(len(old))]).astype("<i4")
    places = np.flatnonzero(old["is_provisional"]).astype("<i4")
    head = struct.pack("<IIB", len(old), len(places), 8)
    return content and head + runs.tobytes() + places.tobytes() + old["value"].tobytes()


def _steps(content: bytes) -> bytes:
    old = np.frombuffer(content, _OLD_STEP)
    percents = np.fmin(np.fmax(100 * old["share"].astype(np.float64), 0), 255).astype(np.uint8)
    return struct.pack("<II", len(old), len(old)) + old["day"].tobytes() + percents.tobytes()
