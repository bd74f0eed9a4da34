import csv
import io
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rcacore
from tests.support.simulated import price_and_rate, waves

PAPER = ("--kind", "counts", "--method", "paper")
JSON = ("--format", "json")


@pytest.fixture
def ward(project):
    return project.write("ward.csv", waves())


def test_scan_prints_the_librarys_alarms_and_the_series_status(cli, ward):
    result = cli("scan", ward, "--kind", "counts", *JSON).json
    expected = rcacore.scan(waves(), "counts").alarms
    assert len(expected) == 3
    assert [
        (row["series"], row["alarm_date"], row["break_date"], row["direction"])
        for row in result["alarms"]
    ] == [("ward", str(each.alarm_date), str(each.break_date), each.direction) for each in expected]
    assert [(row["series"], row["status"]) for row in result["series"]] == [("ward", "monitoring")]


def test_every_format_holds_the_same_alarms(cli, ward):
    dates = [row["alarm_date"] for row in cli("scan", ward, *JSON).json["alarms"]]
    rows = csv.DictReader(io.StringIO(cli("scan", ward, "--format", "csv").out))
    assert [row["alarm_date"] for row in rows] == dates
    table = cli("scan", ward).out
    assert all(day in table for day in dates)


def test_scans_table_says_what_happened_and_how_fast(cli, ward, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    table = " ".join(cli("scan", ward, "--kind", "counts").out.split())
    assert "2021-03-08 The rise reversed into a fall after 2021-03-04 (down alarm)" in table
    assert "+33% a week, then -16% in 4 days" in table
    assert "ward is falling, -" in table
    assert not re.search(r"\d\.\d{3}", table)


def test_a_csv_with_no_alarm_still_has_the_alarms_columns(cli, project):
    outcome = cli("scan", project.write("ward.csv", waves()[:50]), "--format", "csv")
    assert outcome.out.split() == ["series,alarm_date,direction,change,break_date,statistic"]


def test_a_guessed_kind_is_announced_on_stderr(cli, project):
    outcome = cli("scan", project.write("price.csv", price_and_rate()[0]), *JSON)
    assert "as price" in outcome.err
    assert outcome.json["alarms"]


def test_one_bad_group_fails_alone(cli, project):
    path = project.write("areas.csv", {"north": waves(), "south": -waves()})
    outcome = cli("scan", path, "--kind", "counts", *JSON)
    result = json.loads(outcome.out)
    assert outcome.code == 1
    assert [row["status"] for row in result["series"]] == ["monitoring", "failed"]
    assert {row["series"] for row in result["alarms"]} == {"north"}


def test_a_short_file_is_training_and_not_all_clear(cli, project):
    result = cli("scan", project.write("new.csv", waves()[:10]), *JSON).json
    assert result["series"][0]["status"] == "training"


def test_names_stay_text_in_a_spreadsheet_and_a_terminal(cli, project):
    path = project.write("areas.csv", {"=1+1": waves(), "[red]\x1b[2Jx": waves()})
    rows = csv.DictReader(io.StringIO(cli("scan", path, "--format", "csv").out))
    assert "'=1+1" in {row["series"] for row in rows}
    table = cli("scan", path).out
    assert "[red] [2Jx" in table
    assert "\x1b" not in table


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"detector": "page"},
        {"detector": "page", "boundary": "open", "psi": 0.3, "alpha": 0.001},
        {"boundary": "short", "horizon": 25, "psi": 0.495, "alpha": 0.2},
    ],
)
def test_monitor_agrees_with_the_library(cli, ward, options):
    window = ("--train", "2021-01-04", "2021-02-22", "--smooth", 1)
    flags = [f"--{name}={value}" for name, value in options.items()]
    result = cli("monitor", ward, *PAPER, *window, *flags, *JSON).json
    expected = rcacore.monitor(np.log1p(waves()), 50, **options)
    shared = ("m", "horizon", "beta", "beta_se", "scale", "critical", "critical_value")
    assert result.items() >= (options | {name: getattr(expected, name) for name in shared}).items()
    assert result["alarm_date"] == str(waves().index[49 + expected.alarm_step].date())


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_monitor_refuses_collinear_covariates(cli, project, ward, method):
    twice = ("--covariate", project.write("rate.csv", waves(1))) * 2
    outcome = cli(
        "monitor", ward, "--train", "2021-01-04", "2021-02-22", "--method", method, *twice
    )
    assert (outcome.code, "is collinear with" in outcome.err) == (2, True)


def test_monitor_warns_when_the_data_ends_inside_the_horizon(cli, ward):
    outcome = cli("monitor", ward, "--train", "2021-01-11", "2021-02-22", "--as-of", "2021-02-24")
    assert outcome.code == 0
    assert "ends after 2 of the horizon's 43 steps" in outcome.err


def test_a_covariate_can_be_a_file_or_a_column(cli, project, tmp_path):
    price, rate = price_and_rate()
    pd.DataFrame({"price": price, "rate": rate}).to_csv(tmp_path / "both.csv", index_label="date")
    flags = ("--kind", "price", "--value", "price", "--train", "2019-01-07", "2019-09-30", *JSON)
    by_column, by_file = (
        cli("monitor", tmp_path / "both.csv", *flags, "--log-covariate", covariate).json
        for covariate in ("rate", project.write("rate.csv", rate))
    )
    assert by_column["covariates"][0]["lambda"] == by_file["covariates"][0]["lambda"] != 0
    assert by_column["critical"] == "bootstrap"
    papers = cli(
        "monitor", tmp_path / "both.csv", *flags, "--covariate", "rate", "--method", "paper"
    )
    assert papers.json["critical"] == "darling_erdos"


def test_the_file_options_reach_the_reader(cli, project, ward):
    counts = waves()
    parts = {"01": counts // 2, "02": counts - counts // 2, "03": counts}
    rows = pd.concat(parts, names=["Code", "Tag"]).groupby("Code").cumsum().rename("Fälle")
    path = project.folder / "parts.csv"
    rows.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y", encoding="cp1252")
    flags = ("--where", "code=01", "--where", "code=02", "--sum", "--cumulative", "--hold-back", 3)
    ours, clean = (
        cli("scan", *arguments, "--kind", "counts", *JSON).json
        for arguments in ((path, *flags), (project.write("parts2.csv", counts[1:-3]),))
    )
    assert (
        [a["statistic"] for a in ours["alarms"]] == [a["statistic"] for a in clean["alarms"]] != []
    )


def test_a_negative_count_names_its_row_and_can_be_excluded(cli, project):
    path = project.write("ward.csv", waves().mask(lambda each: each.index == "2021-01-10", -2828))
    outcome = cli("scan", path)
    assert outcome.code == 2
    assert "in row 8 for 2021-01-10 is -2828" in outcome.err
    assert "exclude = [2021-01-10]" in outcome.err
    assert len(cli("scan", path, "--exclude", "2021-01-10", *JSON).json["alarms"]) == 3


@pytest.mark.parametrize("part", [np.s_[:], np.s_[:40], np.s_[150:], np.s_[::7]], ids=str)
def test_running_totals_are_refused_with_the_fix(cli, project, part):
    path = project.write("ward.csv", waves().cumsum()[part])
    outcome = cli("scan", path, "--kind", "counts")
    assert (outcome.code, "look like running totals" in outcome.err) == (2, True)
    assert cli("scan", path, "--kind", "counts", "--no-cumulative").code == 0


def test_a_large_wave_that_only_rises_is_no_running_total(cli, project):
    counts = pd.Series(5000 * 1.05 ** np.arange(60), waves().index[:60]).round()
    assert cli("scan", project.write("ward.csv", counts), "--kind", "counts").code == 0


def test_a_gap_filled_with_the_last_count_is_judged_as_a_gap(cli, project):
    counts, gap = waves(), waves().index[62:66]
    filled = counts.mask(counts.index.isin(gap)).ffill()
    as_filled, as_gap, as_known = (
        cli("scan", project.write("ward.csv", each), *JSON).json["alarms"]
        for each in (filled, filled.drop(gap[1:]), counts)
    )
    assert as_filled == as_gap != as_known


def test_a_feed_that_is_stuck_on_one_count_is_stale(cli, project):
    stuck = waves()[:50].reindex(waves().index[:65]).ffill()
    (row,) = cli("scan", project.write("ward.csv", stuck), *JSON).json["series"]
    assert (row["status"], "has stuck at" in row["reason"]) == ("stale", True)


def test_tiny_counts_are_too_small_rather_than_quiet(cli, project):
    path = project.write("tiny.csv", waves(phases=((90, 0),)) // 210)
    assert cli("scan", path, *JSON).json["series"][0]["status"] == "too_small"
    assert cli("scan", path, "--min-count", 0, *JSON).json["series"][0]["status"] == "monitoring"
    window = cli("monitor", path, "--train", "2021-01-04", "2021-02-14")
    assert "42 of the steps had too few counts" in window.err


def test_segment_dates_each_turn(cli, ward):
    found = pd.DatetimeIndex([row["date"] for row in cli("segment", ward, *JSON).json["breaks"]])
    for turn in waves().index[[59, 119, 179]]:
        assert abs(found - turn).min().days <= 5


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["scan", "--value", "beds"], "Choose from 'date', 'value'"),
        (["scan", "--alpha", 5], "alpha must be"),
        (["scan", "--as-of", "2001-01-01"], "later --as-of"),
        (["scan", "--as-of", "yesterday"], "not a date"),
        (["scan", "--series", "east"], "It has 'ward'"),
        (["scan", "--covariate", "nowhere.csv"], "must be a file"),
        (["scan", "--psi", 0.25, "--critical", "vostrikova"], "Use limit"),
        (["monitor", "--train", "2021-03-01", "2021-02-01"], "earlier date first"),
        (["monitor", "--train", "2001-01-01", "2001-02-01"], "between 2021-01-04 and"),
        (["monitor", "--train", "2021-01-04", "2031-01-01"], "End the training earlier"),
        (["monitor", "--train", "2021-01-04", "2021-01-05"], "at least"),
    ],
)
def test_bad_usage_exits_2_with_the_fix(cli, ward, arguments, advice):
    outcome = cli(arguments[0], ward, *arguments[1:])
    assert (outcome.code, outcome.out) == (2, "")
    assert advice in outcome.err


def test_a_missing_file_exits_2(cli, tmp_path):
    outcome = cli("scan", tmp_path / "absent.csv")
    assert outcome.code == 2
    assert "absent.csv: cannot be read" in outcome.err


def test_the_command_line_loads_without_prefect():
    check = "import sys, flows.cli.app; sys.exit('prefect' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
