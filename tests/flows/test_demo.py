from datetime import date, timedelta
from email import message_from_bytes, policy
from pathlib import Path

import pytest

from rcacore import scan
from rcawatch.flows.demo import LIVE_DAYS
from rcawatch.tasks.demo.folder import prepare_demo_folder
from rcawatch.tasks.demo.simulation import simulate_files
from rcawatch.tasks.errors import UsageError


def test_the_demo_emails_a_fresh_alarm_and_touches_nothing_of_the_users(
    installed, tmp_path, hook, dead_proxy
):
    real, home = tmp_path / "real.db", tmp_path / "prefect"
    home.mkdir()
    # Each of these is a way to tell Prefect of the user's own server.
    setting = f'PREFECT_API_URL = "{hook.url}"'
    (home / "profiles.toml").write_text(f'active = "work"\n[profiles.work]\n{setting}')
    (tmp_path / ".env").write_text(setting)
    (tmp_path / "prefect.toml").write_text(f'api.url = "{hook.url}"')
    outcome = installed(
        *("demo", "--format", "json"),
        RCAWATCH_DATABASE_URL=f"sqlite:///{real}",
        PREFECT_HOME=str(home),
        PREFECT_API_URL=hook.url,
        **dead_proxy,
    )
    assert outcome.code == 0, outcome.err
    assert not hook.requests
    assert [path.name for path in home.iterdir()] == ["profiles.toml"]
    result = outcome.json
    assert "warning" not in outcome.err.lower()
    (alarm,) = result["alarms"]
    assert (alarm["series"], alarm["direction"]) == ("simulated-epidemic", "up")
    email = message_from_bytes(Path(result["email"]).read_bytes(), policy=policy.default)
    assert f"up alarm on {alarm['alarm_date']}" in email["Subject"]
    trends = {row["series"]: row["trend"] for row in result["series"]}
    assert trends["simulated-epidemic"] == "rising"
    assert "simulated-epidemic: rising" in email["Subject"]
    assert "<h2>Rising" in Path(result["report"]).read_text("utf-8")
    assert Path(result["database"]).is_file()
    assert not real.exists()


@pytest.mark.parametrize("today", [date(2027, 1, 1), date(2028, 2, 29), date(2031, 7, 13)])
def test_the_demos_wave_arrives_in_its_live_days_on_any_date(today):
    alarm = scan(simulate_files(today)["simulated_admissions.csv"], "counts").alarms[-1]
    assert alarm.alarm_date > today - timedelta(days=LIVE_DAYS)


def test_the_demo_replaces_its_own_files_and_nobody_elses(tmp_path):
    config = prepare_demo_folder(tmp_path, date.today())
    database = tmp_path / "demo.db"
    database.touch()
    prepare_demo_folder(tmp_path, date.today())
    assert not database.exists()

    database.touch()
    config.write_text("# mine now")
    with pytest.raises(UsageError, match="would overwrite"):
        prepare_demo_folder(tmp_path, date.today())
    assert database.exists()
