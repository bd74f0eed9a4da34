"""Windows, corrections, rebases and typos leave a series watched, or loudly not."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import designs
from rcacore import scan
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

COUNTS = waves()
DAYS = COUNTS.index
PRICE = designs.price(np.random.default_rng(0), "B", np.repeat([0, 0.01], [200, 60]), 0)


def publish(project, values, day=None):
    project.write("ward.csv", values)
    return project.run(day or values.index[-1])


def stored_dates(project):
    return [str(day) for (day,) in project.query("SELECT date FROM latest_observations ORDER BY 1")]


def test_a_window_of_running_totals_keeps_its_history_and_tells_its_wave(project):
    project.configure(file_series(source=", cumulative = true"))
    for stop in range(14, 75, 3):
        publish(project, COUNTS.cumsum()[stop - 14 : stop])
    assert [day for day, *_ in project.alarms()] == [
        str(scan(COUNTS[1:], "counts").alarms[0].alarm_date)
    ]
    assert project.count("observation_log WHERE value IS NULL") == 0


def test_a_mistyped_price_that_is_corrected_leaves_the_series_watched(project):
    project.configure(file_series(kind="price"))
    publish(project, PRICE[:195])
    assert publish(project, PRICE[:196] * np.repeat([1, 3], [195, 1])).alarms
    assert publish(project, PRICE[:197]).series[0]["status"] == "monitoring"
    assert [each["direction"] for each in publish(project, PRICE[:215]).alarms] == ["up"]


def test_old_weekly_rows_before_a_daily_feed_change_nothing(project):
    weekly = pd.Series(
        1400.0, pd.date_range(end=DAYS[0] - pd.Timedelta(days=7), periods=12, freq="7D")
    )
    project.configure(file_series())
    (row,) = publish(project, pd.concat([weekly, COUNTS])).series
    alarms = scan(COUNTS, "counts").alarms
    assert [day for day, *_ in project.alarms()] == [str(each.alarm_date) for each in alarms]
    assert f"Its frequency changed on {DAYS[0]:%F}" in row["reason"]
    assert scan(pd.concat([weekly, COUNTS]), "counts").alarms == alarms


@pytest.mark.parametrize("window", [14, 60])
def test_a_rebased_window_of_prices_is_held_and_not_joined_to_the_old_base(project, ask, window):
    project.configure(file_series(kind="price"))
    publish(project, PRICE[:150])
    publish(project, PRICE[151 - window : 151])
    before = project.alarms()
    assert publish(project, PRICE[152 - window : 152] / 4).series[0]["status"] == "suspect"
    ask("accept", "ward")
    for stop in (153, 160):
        (row,) = publish(project, PRICE[stop - window : stop] / 4).series
    assert (project.alarms(), row["trend"] == "falling") == (before, False)
    assert project.query("SELECT MAX(value) < 40 FROM latest_observations") == [(True,)]


def test_a_mistyped_group_can_be_retired(project, ask):
    project.configure(file_series(source=', group = "area"'))
    publish(project, {"north": COUNTS[:50], "nroth": COUNTS[50:51]}, DAYS[50])
    publish(project, {"north": COUNTS[:52]}, DAYS[51])
    assert "retired" in ask("accept", "ward/nroth").out
    assert [each["series"] for each in project.run(DAYS[52]).series] == ["ward/north"]


@pytest.mark.parametrize("wrong", [pd.Timestamp("2012-01-04"), DAYS[53]])
def test_a_wrongly_dated_first_or_last_row_is_withdrawn_when_it_is_deleted(project, wrong):
    project.configure(file_series())
    publish(project, pd.concat([COUNTS[:50], pd.Series({wrong: 5.0})]), DAYS[54])
    publish(project, COUNTS[:51], DAYS[54])
    assert stored_dates(project) == list(DAYS[:51].strftime("%F"))


def test_a_window_that_moves_without_a_new_row_loses_nothing(project):
    project.configure(file_series(kind="price"))
    for first in range(3):
        publish(project, PRICE[first:30])
    assert len(stored_dates(project)) == 30


def test_a_series_that_was_accepted_is_not_refused_for_rising_but_real_totals_are(project, cli):
    smooth = pd.Series(
        np.repeat([0, 5], [60, 70]).cumsum() + 500.0 + (DAYS[:130].day % 2), DAYS[:130]
    )
    project.configure(file_series())
    for stop in (60, 90, 120):
        assert publish(project, smooth[stop - 60 : stop]).problems == ()
    assert "running totals" in cli("scan", project.folder / "ward.csv").err
    assert "running totals" in publish(project, waves(phases=[(121, 0)]).cumsum()).problems[0]


def test_a_lasting_hold_keeps_one_copy(each_database, project):
    project.configure(file_series(kind="price"))
    publish(project, PRICE[:150])
    for stop in range(151, 156):
        publish(project, PRICE[:stop] * 2)
    assert project.count("holds WHERE LENGTH(CAST(edition AS TEXT)) > 100") == 1


def test_a_training_that_stops_advancing_is_stale_until_it_moves_again(project):
    def blanking_its_past(stop):
        return COUNTS[:stop].mask(DAYS[:stop] < DAYS[stop - 12])

    project.configure(file_series())
    statuses = [publish(project, blanking_its_past(stop)).series[0] for stop in (12, 19, 20)]
    assert [each["status"] for each in statuses] == ["training", "training", "stale"]
    assert "Training has not got past 12 values" in statuses[-1]["reason"]
    assert publish(project, COUNTS[:21]).series[0]["status"] == "training"


@pytest.mark.parametrize(
    ("step", "current", "old"), [("YS", 750, 1200), ("6MS", 400, 600), ("2W", 27, 50)]
)
def test_a_slow_series_is_stale_only_by_its_own_step(project, step, current, old):
    values = PRICE[:40].set_axis(pd.date_range(end="2015-01-01", periods=40, freq=step))
    project.configure(file_series(kind="price"))
    days = (values.index[-1] + pd.Timedelta(days=age) for age in (current, old))
    assert [publish(project, values, day).series[0]["status"] == "stale" for day in days] == [
        False,
        True,
    ]


def test_a_yearly_covariate_counts_until_the_next_is_due(project):
    price, _ = price_and_rate()
    project.write("gdp.csv", pd.Series(range(100, 111), pd.date_range("2010", "2020", freq="YS")))
    more = 'covariates = [{ source = { type = "file", path = "gdp.csv" } }]'
    project.configure(file_series(kind="price", more=more))
    assert "gdp" not in publish(project, price).series[0]["reason"]
