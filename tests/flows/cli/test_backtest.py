import pytest

from rcacore import scan
from tests.support.editions import late_editions, write_archive
from tests.support.project import file_series
from tests.support.simulated import areas, waves

JSON = "--format", "json"
COUNTS = waves(phases=[(60, 0.03), (50, -0.04), (50, 0.04), (50, -0.04)])


def by_setting(outcome):
    return {row["setting"]: row for row in outcome.json["settings"]}


def test_a_higher_sensitivity_tells_sooner_and_more_often():
    quiet, slow = waves(phases=[(2000, 0)]), waves(phases=[(100, 0), (100, 0.016)])
    noisy = (quiet * (1 + 0.2 * (quiet.index.day_of_year // 15 % 2))).round()
    results = [
        (scan(noisy, "counts", sensitivity=each), scan(slow, "counts", sensitivity=each))
        for each in ("low", "normal", "high")
    ]
    low, normal, high = (len(each.trends) + len(each.alarms) for each, _ in results)
    assert low < normal < high
    low, normal, high = (each.trends[1].date for _, each in results)
    assert low > normal > high


def test_a_chosen_constant_outranks_the_sensitivity():
    settings = scan(COUNTS, "counts", sensitivity="high", alpha=0.02).settings
    assert (settings.alpha, settings.model.wander) == (0.02, 0.056)


def test_a_files_waves_are_scored_for_each_setting_and_the_spreadsheet(cli, project):
    path = project.write("ward.csv", COUNTS)
    rows = by_setting(cli("backtest", path, *JSON))
    assert list(rows) == ["low", "normal", "high", "spreadsheet"]
    assert {(r["rises"], r["rises_told"], r["falls"], r["falls_told"]) for r in rows.values()} == {
        (1, 1, 1, 1)
    }
    found = scan(COUNTS, "counts")
    days = {a.alarm_date for a in found.alarms} | {
        t.date for t in found.trends if t.trend != "unclear"
    }
    assert rows["normal"]["emails_a_year"] == round(len(days) * 365.25 / 209, 1)
    assert 0 < rows["normal"]["median_delay_days"] < 14
    assert "on final data" in cli("backtest", path).out
    assert len(cli("backtest", path, "--format", "csv").out.splitlines()) == 9


def test_on_late_reports_the_database_and_its_archive_agree_and_beat_the_spreadsheet(
    project, cli, ask
):
    editions = dict(list(late_editions(COUNTS, 60).items())[::3])
    path = write_archive(project.folder / "ward.csv", editions)
    project.configure(file_series(source=', edition = "as_of"'))
    project.run(max(editions))
    outcome = cli("backtest", path, *JSON)
    assert ask("backtest", *JSON).json == outcome.json
    assert "as first published, in 50 editions" in outcome.json["basis"]
    rows = by_setting(outcome)
    assert (rows["normal"]["in_time"], rows["spreadsheet"]["rises_told"]) == (1, 0)


@pytest.mark.parametrize(
    ("values", "flags", "advice"),
    [
        (COUNTS[:40], [], "nothing to score"),
        (COUNTS, ["--kind", "level"], "A level has no waves"),
        (COUNTS, ["--report", "ward.csv"], "ends in .html"),
        (COUNTS, ["--config", "other.toml"], "Leave out FILE"),
    ],
)
def test_what_cannot_be_scored_is_refused(cli, project, values, flags, advice):
    outcome = cli("backtest", project.write("ward.csv", values), *flags)
    assert (outcome.code, advice in outcome.err) == (2, True)


def test_without_a_file_it_needs_a_database(project, ask):
    project.configure(file_series())
    assert "Start with `rcawatch run`" in ask("backtest").err


def test_the_page_shows_each_series_under_its_own_name(cli, project, page):
    name, report = "<img src=x onerror=alert(1)>", project.folder / "scores.html"
    cli("backtest", project.write("ward.csv", areas(1) | {name: waves()}), "--report", report)
    page.goto(report.as_uri())
    assert page.locator("summary").all_inner_texts() == [name, "area 000"]
    assert "2 of 2" in page.locator("table").first.inner_text()


@pytest.mark.slow
def test_germanys_editions_are_told_without_a_flood_or_a_hold(cli, real_data):
    path = real_data / "panels/editions/germany.parquet"
    found = cli("scan", path, "--kind", "counts", "--edition", "as_of", *JSON).json
    down = [
        a for a in found["alarms"] if a["direction"] == "down" and a["alarm_date"] >= "2021-11-17"
    ]
    assert (20 < len(down) <= 49, found["notices"]) == (True, [])
    row = by_setting(cli("backtest", path, "--series", "DE", *JSON))["normal"]
    assert (row["rises_told"], row["falls_told"]) == (row["rises"], row["falls"]) != (0, 0)
