"""Create the tables for runs, series, observations, epochs, alarms and the outbox."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "observations",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("series_id", "date", "run_id", name=op.f("pk_observations")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "runs",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("as_of", sa.Date(), nullable=False),
        sa.Column("week_from", sa.Date(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("problems", sa.Text(), nullable=True),
        sa.Column("new_observations", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_runs")),
    )
    op.create_table(
        "digests",
        sa.Column("digest_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("composed_at", sa.DateTime(), nullable=False),
        sa.Column("delivery", sa.Text(), nullable=False),
        sa.Column("attempted_at", sa.DateTime(), nullable=True),
        sa.Column("detail", sa.Text(), nullable=True),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_digests_run_id")),
        sa.PrimaryKeyConstraint("digest_id", name=op.f("pk_digests")),
        sa.UniqueConstraint("message_id", name=op.f("uq_digests_message_id")),
    )
    op.create_index(op.f("ix_digests_run_id"), "digests", ["run_id"], unique=False)
    op.create_table(
        "series",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("entry", sa.Text(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("credit", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("boundary_share", sa.Double(), nullable=True),
        sa.Column("last_observation", sa.Date(), nullable=True),
        sa.Column("last_value", sa.Double(), nullable=True),
        sa.Column("recent_change", sa.Double(), nullable=True),
        sa.Column("checked_run_id", sa.Integer(), nullable=True),
        sa.Column("edition_from", sa.Date(), nullable=True),
        sa.Column("edition_through", sa.Date(), nullable=True),
        sa.Column("changed_run_id", sa.Integer(), nullable=True),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("train_from", sa.Date(), nullable=True),
        sa.Column("monitor_after", sa.Date(), nullable=True),
        sa.Column("judged_from", sa.Date(), nullable=True),
        sa.Column("judged_through", sa.Date(), nullable=True),
        sa.Column("judged_run_id", sa.Integer(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=True),
        sa.Column("valid_through", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["changed_run_id"], ["runs.run_id"], name=op.f("fk_series_changed_run_id")
        ),
        sa.ForeignKeyConstraint(
            ["checked_run_id"], ["runs.run_id"], name=op.f("fk_series_checked_run_id")
        ),
        sa.ForeignKeyConstraint(
            ["judged_run_id"], ["runs.run_id"], name=op.f("fk_series_judged_run_id")
        ),
        sa.PrimaryKeyConstraint("series_id", name=op.f("pk_series")),
        sa.UniqueConstraint("name", name=op.f("uq_series_name")),
    )
    op.create_table(
        "epochs",
        sa.Column("epoch_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("first_run_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("train_start", sa.Date(), nullable=False),
        sa.Column("train_end", sa.Date(), nullable=False),
        sa.Column("watched_through", sa.Date(), nullable=True),
        sa.Column("m", sa.Integer(), nullable=False),
        sa.Column("horizon", sa.Integer(), nullable=True),
        sa.Column("beta", sa.Double(), nullable=False),
        sa.Column("rho", sa.Double(), nullable=True),
        sa.Column("scale", sa.Double(), nullable=False),
        sa.Column("critical_value", sa.Double(), nullable=False),
        sa.Column("steps", sa.LargeBinary(), nullable=False),
        sa.Column("covariates", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["first_run_id"], ["runs.run_id"], name=op.f("fk_epochs_first_run_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_epochs_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_epochs_series_id")
        ),
        sa.PrimaryKeyConstraint("epoch_id", name=op.f("pk_epochs")),
    )
    op.create_index(op.f("ix_epochs_series_id"), "epochs", ["series_id", "outcome"], unique=False)
    op.create_table(
        "holds",
        sa.Column("hold_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("edition", sa.JSON(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_holds_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_holds_series_id")
        ),
        sa.PrimaryKeyConstraint("hold_id", name=op.f("pk_holds")),
    )
    op.create_index(op.f("ix_holds_series_id"), "holds", ["series_id"], unique=False)
    op.create_table(
        "change_starts",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("first_date", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_change_starts_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_change_starts_series_id")
        ),
        sa.PrimaryKeyConstraint("run_id", "series_id", name=op.f("pk_change_starts")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "snapshots",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("newest", sa.LargeBinary(), nullable=False),
        sa.Column("first_reports", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_snapshots_series_id")
        ),
        sa.PrimaryKeyConstraint("series_id", name=op.f("pk_snapshots")),
    )
    op.create_table(
        "standings",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("boundary_share", sa.Double(), nullable=True),
        sa.Column("last_observation", sa.Date(), nullable=True),
        sa.Column("last_value", sa.Double(), nullable=True),
        sa.Column("recent_change", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_standings_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_standings_series_id")
        ),
        sa.PrimaryKeyConstraint("series_id", "run_id", name=op.f("pk_standings")),
    )
    op.create_table(
        "alarms",
        sa.Column("alarm_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("epoch_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("alarm_date", sa.Date(), nullable=False),
        sa.Column("break_date", sa.Date(), nullable=False),
        sa.Column("direction", sa.Text(), nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("pace_before", sa.Text(), nullable=False),
        sa.Column("pace_after", sa.Text(), nullable=False),
        sa.Column("explanation", sa.Text(), nullable=False),
        sa.Column("break_method", sa.Text(), nullable=False),
        sa.Column("statistic", sa.Double(), nullable=False),
        sa.Column("critical_value", sa.Double(), nullable=False),
        sa.Column("beta_before", sa.Double(), nullable=False),
        sa.Column("beta_after", sa.Double(), nullable=False),
        sa.Column("growth_before", sa.Double(), nullable=False),
        sa.Column("growth_before_low", sa.Double(), nullable=False),
        sa.Column("growth_before_high", sa.Double(), nullable=False),
        sa.Column("growth_after", sa.Double(), nullable=False),
        sa.Column("growth_after_low", sa.Double(), nullable=False),
        sa.Column("growth_after_high", sa.Double(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("backfill", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["epoch_id"], ["epochs.epoch_id"], name=op.f("fk_alarms_epoch_id")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_alarms_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_alarms_series_id")
        ),
        sa.PrimaryKeyConstraint("alarm_id", name=op.f("pk_alarms")),
        sa.UniqueConstraint("epoch_id", name=op.f("uq_alarms_epoch_id")),
        sa.UniqueConstraint("series_id", "alarm_date", name=op.f("uq_alarms_series_id_alarm_date")),
    )
    op.create_index(op.f("ix_alarms_run_id"), "alarms", ["run_id"], unique=False)
    op.create_table(
        "acknowledgements",
        sa.Column("acknowledgement_id", sa.Integer(), nullable=False),
        sa.Column("alarm_id", sa.Integer(), nullable=False),
        sa.Column("acknowledged_at", sa.DateTime(), nullable=False),
        sa.Column("acknowledged_by", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["alarm_id"], ["alarms.alarm_id"], name=op.f("fk_acknowledgements_alarm_id")
        ),
        sa.PrimaryKeyConstraint("acknowledgement_id", name=op.f("pk_acknowledgements")),
    )
    op.create_index(
        op.f("ix_acknowledgements_alarm_id"), "acknowledgements", ["alarm_id"], unique=False
    )
    op.create_table(
        "alarm_reviews",
        sa.Column("alarm_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("supported", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["alarm_id"], ["alarms.alarm_id"], name=op.f("fk_alarm_reviews_alarm_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_alarm_reviews_run_id")),
        sa.PrimaryKeyConstraint("alarm_id", "run_id", name=op.f("pk_alarm_reviews")),
    )
    op.create_table(
        "outbox",
        sa.Column("notice_id", sa.Integer(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("alarm_id", sa.Integer(), nullable=True),
        sa.Column("detail", sa.Text(), nullable=True),
        sa.Column("digest_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["alarm_id"], ["alarms.alarm_id"], name=op.f("fk_outbox_alarm_id")),
        sa.ForeignKeyConstraint(
            ["digest_id"], ["digests.digest_id"], name=op.f("fk_outbox_digest_id")
        ),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_outbox_series_id")
        ),
        sa.PrimaryKeyConstraint("notice_id", name=op.f("pk_outbox")),
    )
    op.create_index(op.f("ix_outbox_alarm_id"), "outbox", ["alarm_id"], unique=False)
    op.create_index(op.f("ix_outbox_digest_id"), "outbox", ["digest_id"], unique=False)
