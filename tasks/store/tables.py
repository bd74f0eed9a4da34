"""The tables, declared once. Users query the views in sql/views; these may change by migration.

Columns named `*_at` are UTC timestamps without a zone.
"""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

# The newest migration, kept here so that opening a current database need not load Alembic.
SCHEMA_REVISION = "0001"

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
    Column("version", Text, nullable=False),
    Column("started_at", DateTime, nullable=False),
    Column("finished_at", DateTime),
    Column("outcome", Text, nullable=False),
    Column("problems", Text),
    Column("new_observations", Integer, nullable=False),
)

series = Table(
    "series",
    metadata,
    Column("series_id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    # The [[series]] it comes from; null for a covariate.
    Column("entry", Text, index=True),
    Column("credit", Text),
    # Null for a covariate, and for a series that has left the config.
    Column("status", Text),
    Column("reason", Text),
    Column("checked_run_id", ForeignKey("runs.run_id")),
    Column("last_observation", Date),
    Column("boundary_share", Double),
    # The dates that its last sound edition spanned.
    Column("edition_from", Date),
    Column("edition_through", Date),
    # Where the cycle resumes. All null until the series is first judged.
    Column("settings", JSON(none_as_null=True)),
    Column("train_from", Date),
    Column("monitor_after", Date),
    Column("judged_from", Date),
    Column("judged_through", Date),
    Column("judged_run_id", ForeignKey("runs.run_id")),
)

observations = Table(
    "observations",
    metadata,
    Column("series_id", ForeignKey("series.series_id"), primary_key=True),
    Column("date", Date, primary_key=True),
    Column("run_id", ForeignKey("runs.run_id"), primary_key=True),
    # Null when the source has withdrawn the value.
    Column("value", Double),
    Column("provisional", Boolean, nullable=False),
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
)

epochs = Table(
    "epochs",
    metadata,
    Column("epoch_id", Integer, primary_key=True),
    Column("series_id", ForeignKey("series.series_id"), nullable=False, index=True),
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
    Column("covariates", JSON, nullable=False),
    Column("settings", JSON, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("reason", Text),
)

daily_statistics = Table(
    "daily_statistics",
    metadata,
    Column("epoch_id", ForeignKey("epochs.epoch_id"), primary_key=True),
    Column("date", Date, primary_key=True),
    Column("statistic", Double, nullable=False),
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
    Column("acknowledged_at", DateTime),
    Column("acknowledgement", Text),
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

emails = Table(
    "emails",
    metadata,
    Column("email_id", Integer, primary_key=True),
    Column("run_id", ForeignKey("runs.run_id"), nullable=False),
    Column("message_id", Text, nullable=False, unique=True),
    Column("recipient", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("composed_at", DateTime, nullable=False),
    Column("delivery", Text, nullable=False),
    Column("attempted_at", DateTime),
    # The file that it was saved as, or why it was not sent.
    Column("detail", Text),
)

# What each recipient is owed. A notice gets its email when the send step composes a digest.
outbox = Table(
    "outbox",
    metadata,
    Column("notice_id", Integer, primary_key=True),
    Column("alarm_id", ForeignKey("alarms.alarm_id"), index=True),
    Column("recipient", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("headline", Text, nullable=False),
    Column("detail", Text, nullable=False),
    Column("email_id", ForeignKey("emails.email_id"), index=True),
)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)
