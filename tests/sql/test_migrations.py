import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.database import VERSION_TABLE, alembic_config, open_for_run
from rcawatch.tasks.store.tables import SCHEMA_REVISION, metadata
from tests.support.project import file_series

TREND_COLUMNS = (
    "trend trend_since growth growth_low growth_high pace pace_interval height peak_share "
    "doubling_days lateness caveat"
)
# Users' queries rest on these. A view may gain columns, but never lose one.
PROMISED_COLUMNS = {
    "notice_log": "notice_id series date told_on topic notice backfill run_id",
    "alarm_log": "alarm_id series alarm_date break_date direction change summary pace_before "
    "pace_after explanation raised_at backfill statistic critical_value beta_before "
    "beta_after growth_before growth_before_low growth_before_high growth_after "
    "growth_after_low growth_after_high break_method delivery support unsupported_since "
    "acknowledged_at acknowledged_by acknowledgement epoch_id run_id",
    "archive_log": "series edition date value provisional run_id credit",
    "latest_nowcasts": "series date reported expected expected_low expected_high as_of run_id",
    "delivery_log": "message_id recipient subject composed_at delivery attempted_at detail run_id",
    "epoch_log": "epoch_id series train_start train_end watched_through m horizon beta rho "
    "scale critical_value outcome reason covariates settings run_id",
    "hold_log": "hold_id series as_of reason outcome closed_at run_id",
    "latest_observations": "series date value provisional run_id credit",
    "observation_log": "series date value provisional as_of run_id credit",
    "run_log": "run_id as_of week_from started_at finished_at outcome problems "
    "new_observations new_alarms new_emails version new_trends",
    "series_status": "series status reason kind last_observation last_value recent_change "
    "boundary_share last_alarm_date last_alarm_direction as_of checked_at " + TREND_COLUMNS,
    "status_log": "series status reason last_observation last_value recent_change "
    "boundary_share as_of run_id " + TREND_COLUMNS,
    "trend_log": "trend_id series date told_on trend growth growth_low growth_high backfill "
    "delivery run_id withdraws",
}


@pytest.fixture
def url(project, each_database):
    project.configure(file_series())
    return load_config(project.config_path).places.database_url


def test_the_migrations_build_the_declared_tables(url):
    with open_for_run(url) as engine, engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
        head = ScriptDirectory.from_config(alembic_config(connection)).get_current_head()
        assert context.get_current_revision() == head == SCHEMA_REVISION


def test_the_views_have_their_promised_columns(url):
    with open_for_run(url) as engine:
        assert set(inspect(engine).get_view_names()) == set(PROMISED_COLUMNS)
        for view, columns in PROMISED_COLUMNS.items():
            present = {column["name"] for column in inspect(engine).get_columns(view)}
            assert present >= set(columns.split())


def test_a_newer_database_is_refused_untouched(project, url):
    with open_for_run(url):
        project.query(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(UsageError, match="Upgrade rcawatch"):
        project.run()
    assert project.count("run_log") == 0


def test_someone_elses_tables_are_left_alone(project, url):
    project.query("CREATE TABLE series (title TEXT)")
    with pytest.raises(UsageError, match="did not make"):
        project.run()
    assert project.query("SELECT title FROM series") == []
