"""The tables, declared once. Users query the views in sql/views; these may change by migration.

Columns named `*_at` are UTC timestamps without a zone.
"""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

# The newest migration, kept here so that opening a current database need not load Alembic.
SCHEMA_REVISION = "0008"

# SQLite can only alter a constraint that has a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

runs = Table(
    "runs",
    metadata,
    Column("run_id", Integer, primary_key=True),
    Column("as_of", Date, nullable=False),
    # Six days earlier. The two databases have no date arithmetic in common.
    Column("week_from", Date, nullable=False),
    Column("version", Text, nullable=False),
    Column("started_at", DateTime, nullable=False),
    Column("finished_at", DateTime),
    Column("outcome", Text, nullable=False),
    Column("problems", Text),
    Column("new_observations", Integer, nullable=False),
    # The path of its config.
    Column("config", Text),
)


def _standing_columns() -> list[Column[Any]]:
    """A standing's columns, all null for a covariate and for a series that has left the config."""
    return [
        Column("status", Text),
        Column("reason", Text),
        Column("boundary_share", Double),
        Column("last_observation", Date),
        Column("last_value", Double),
        Column("recent_change", Double),
        Column("trend", Text),
        Column("trend_since", Date),
        Column("growth", Double),
        Column("growth_low", Double),
        Column("growth_high", Double),
        Column("pace", Text),
        Column("pace_interval", Text),
        Column("height", Text),
        Column("peak_share", Double),
        Column("doubling_days", Integer),
        Column("lateness", Text),
        Column("caveat", Text),
        Column("covariates", Text),
        Column("explained_share", Double),
        Column("advice", Text),
    ]


series = Table(
    "series",
    metadata,
    Column("series_id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    # The [[series]] it comes from, and its kind; null for a covariate.
    Column("entry", Text),
    Column("kind", Text),
    Column("credit", Text),
    *_standing_columns(),
    Column("checked_run_id", ForeignKey("runs.run_id")),
    # The dates that its last sound edition spanned, and the last run that changed a value.
    Column("edition_from", Date),
    Column("edition_through", Date),
    Column("changed_run_id", ForeignKey("runs.run_id")),
    # The last edition that was read from its source's archive.
    Column("archive_through", Date),
    # Where the cycle resumes. All null until the series is first judged.
    Column("settings", JSON(none_as_null=True)),
    Column("train_from", Date),
    Column("monitor_after", Date),
    Column("judged_from", Date),
    Column("judged_through", Date),
    Column("judged_run_id", ForeignKey("runs.run_id")),
    # With the same values and the same fingerprint of its config, the standing holds this long.
    Column("fingerprint", Text),
    Column("valid_through", Date),
    # Where the trend resumes: its last row in `trends`, and the newest date judged.
    Column("logged_trend", Text),
    Column("logged_since", Date),
    Column("trend_through", Date),
    # The milestones of the present rise that have had their reminder.
    Column("told_quadruplings", Integer),
    Column("told_record", Boolean),
    # While it trains: the most values that training has had, and the day on which it got them.
    Column("trained", Integer),
    Column("advanced_on", Date),
    # By topic, the last date of the faults in its data that have had their notice.
    Column("noticed", JSON(none_as_null=True)),
    # The last verdict on whether its values suit its config, with their checksum.
    Column("examined", JSON(none_as_null=True)),
)

# A row each time that a series' standing changes.
standings = Table(
    "standings",
    metadata,
    Column("series_id", ForeignKey("series.series_id"), primary_key=True),
    Column("run_id", ForeignKey("runs.run_id"), primary_key=True),
    *_standing_columns(),
)


def _value_columns() -> list[Column[Any]]:
    return [
        Column("date", Date, primary_key=True),
        Column("run_id", Integer, primary_key=True),
        # Null when the source has withdrawn the value.
        Column("value", Double),
        Column("provisional", Boolean, nullable=False),
    ]


# Without foreign keys, whose checks would cost more than the inserts. No series or run is deleted.
observations = Table(
    "observations",
    metadata,
    Column("series_id", Integer, primary_key=True),
    *_value_columns(),
    sqlite_with_rowid=False,
)

# The earliest date that each run added to `observations`, which would take a scan to find there.
change_starts = Table(
    "change_starts",
    metadata,
    Column("run_id", ForeignKey("runs.run_id"), primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), primary_key=True),
    Column("first_date", Date, nullable=False),
    sqlite_with_rowid=False,
)

# What `observations` comes to, packed, so that a run reads one row for each series.
snapshots = Table(
    "snapshots",
    metadata,
    Column("series_id", ForeignKey("series.series_id"), primary_key=True),
    Column("newest", LargeBinary, nullable=False),
    Column("first_reports", LargeBinary, nullable=False),
    # Its recent editions, and the values that they replaced. Null until first written at 0003.
    Column("editions", LargeBinary),
    Column("replaced", LargeBinary),
    Column("value_count", Integer),
)

# The start of a snapshot, where that lies beyond the reach of its source's window.
older_values = Table(
    "older_values",
    metadata,
    Column("series_id", ForeignKey("series.series_id"), primary_key=True),
    Column("value_count", Integer, nullable=False),
    Column("newest", LargeBinary, nullable=False),
    Column("first_reports", LargeBinary, nullable=False),
)

# What each edition in a source's archive changed. `observations` has what they came to in each run.
archived = Table(
    "archived",
    metadata,
    Column("series_id", Integer, primary_key=True),
    Column("edition", Date, primary_key=True),
    *_value_columns(),
    sqlite_with_rowid=False,
)

nowcasts = Table(
    "nowcasts",
    metadata,
    Column("series_id", Integer, primary_key=True),
    Column("date", Date, primary_key=True),
    Column("run_id", Integer, nullable=False),
    Column("reported", Double, nullable=False),
    Column("expected", Double, nullable=False),
    Column("expected_low", Double, nullable=False),
    Column("expected_high", Double, nullable=False),
    sqlite_with_rowid=False,
)

holds = Table(
    "holds",
    metadata,
    Column("hold_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False, index=True),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False),
    Column("reason", Text, nullable=False),
    Column("edition", JSON, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("closed_at", DateTime),
    # Since when the series has been held, and how many further editions have kept it so.
    Column("since", Date),
    Column("kept", Integer),
)

# As JSON. Two workers may each add the same settings, which does no harm.
epoch_settings = Table(
    "epoch_settings",
    metadata,
    Column("settings_id", Integer, primary_key=True),
    Column("settings", Text, nullable=False),
)

epochs = Table(
    "epochs",
    metadata,
    Column("epoch_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False),
    Column("first_run_id", ForeignKey("runs.run_id"), nullable=False),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False),
    Column("train_start", Date, nullable=False),
    Column("train_end", Date, nullable=False),
    Column("watched_through", Date),
    Column("m", Integer, nullable=False),
    Column("horizon", Integer),
    Column("beta", Double, nullable=False),
    Column("rho", Double),
    Column("scale", Double, nullable=False),
    Column("critical_value", Double, nullable=False),
    # Each date watched, with the detector's share of its boundary, packed.
    Column("steps", LargeBinary, nullable=False),
    Column("covariates", JSON, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("reason", Text),
    Column("settings_id", Integer),
    Index(None, "series_id", "outcome"),
)

alarms = Table(
    "alarms",
    metadata,
    Column("alarm_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False),
    Column("epoch_id", ForeignKey("epochs.epoch_id"), nullable=False, unique=True),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False, index=True),
    Column("alarm_date", Date, nullable=False),
    Column("break_date", Date, nullable=False),
    Column("direction", Text, nullable=False),
    Column("change", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("pace_before", Text, nullable=False),
    Column("pace_after", Text, nullable=False),
    Column("explanation", Text, nullable=False),
    Column("break_method", Text, nullable=False),
    Column("statistic", Double, nullable=False),
    Column("critical_value", Double, nullable=False),
    Column("beta_before", Double, nullable=False),
    Column("beta_after", Double, nullable=False),
    Column("growth_before", Double, nullable=False),
    Column("growth_before_low", Double, nullable=False),
    Column("growth_before_high", Double, nullable=False),
    Column("growth_after", Double, nullable=False),
    Column("growth_after_low", Double, nullable=False),
    Column("growth_after_high", Double, nullable=False),
    Column("raised_at", DateTime, nullable=False),
    Column("backfill", Boolean, nullable=False),
    Column("covariates", Text),
    Column("explained_share", Double),
    UniqueConstraint("series_id", "alarm_date"),
)

# A row each time that revised data stops supporting an alarm, or starts to again.
alarm_reviews = Table(
    "alarm_reviews",
    metadata,
    Column("alarm_id", ForeignKey("alarms.alarm_id"), primary_key=True),
    Column("run_id", ForeignKey("runs.run_id"), primary_key=True),
    Column("supported", Boolean, nullable=False),
)

acknowledgements = Table(
    "acknowledgements",
    metadata,
    Column("acknowledgement_id", Integer, primary_key=True),
    Column("alarm_id", ForeignKey("alarms.alarm_id"), nullable=False, index=True),
    Column("acknowledged_at", DateTime, nullable=False),
    Column("acknowledged_by", Text, nullable=False),
    Column("note", Text),
)

# A row for each fault of reporting, or doubt about the config, that has been noticed.
data_notices = Table(
    "data_notices",
    metadata,
    Column("data_notice_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False),
    Column("date", Date, nullable=False),
    Column("topic", Text, nullable=False),
    Column("notice", Text, nullable=False),
    Column("backfill", Boolean, nullable=False),
)

# A row each time that a series' trend changes. A revision can change it twice on one date.
trends = Table(
    "trends",
    metadata,
    Column("trend_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False, index=True),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False, index=True),
    Column("date", Date, nullable=False),
    Column("trend", Text, nullable=False),
    Column("growth", Double, nullable=False),
    Column("growth_low", Double, nullable=False),
    Column("growth_high", Double, nullable=False),
    Column("backfill", Boolean, nullable=False),
    # Whether it ends a call that revised data no longer supports.
    Column("withdraws", Boolean),
)

# A recipient is an email address, or the name of a channel.
digests = Table(
    "digests",
    metadata,
    Column("digest_id", Integer, primary_key=True),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False, index=True),
    Column("message_id", Text, nullable=False, unique=True),
    Column("recipient", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("composed_at", DateTime, nullable=False),
    Column("delivery", Text, nullable=False),
    Column("attempted_at", DateTime),
    # The file that it was saved as, or why it was not sent.
    Column("detail", Text),
    # An email's MIME body, or a channel's text in UTF-8.
    Column("content", LargeBinary, nullable=False),
    # If it holds a weekly summary, the day on which that fell due.
    Column("summary_due", Date),
)

# What each recipient is owed. A notice gets its digest when the send step composes one.
outbox = Table(
    "outbox",
    metadata,
    Column("notice_id", Integer, primary_key=True),
    Column("recipient", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("series_id", ForeignKey("series.series_id"), nullable=False),
    Column("alarm_id", ForeignKey("alarms.alarm_id"), index=True),
    Column("detail", Text),
    Column("digest_id", ForeignKey("digests.digest_id"), index=True),
    Column("trend_id", ForeignKey("trends.trend_id"), index=True),
    Column("queued_on", Date),
    # Everybody whom the same news was meant for, one to a line. Null is the recipient alone.
    Column("audience", Text),
)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)
