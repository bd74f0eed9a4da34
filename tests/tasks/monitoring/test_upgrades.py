"""A release that corrects the statistics leaves the past as it was told."""

import math
from functools import partial

import numpy as np
import pytest

from benchmarks import designs
from rcacore import scan
from rcacore.models import building
from rcacore.paper import renyi, segmentation
from rcawatch.tasks.monitoring.upgrades import UPGRADED
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

# The two trimmings end this series' newest training differently, and only ours then has an alarm
# by the 192nd day.
COUNTS = waves(23, ((50, 0.02), (30, 0), (50, -0.01), (50, 0.02), (60, 0), (40, -0.05)))


def publish(project, values):
    project.write("ward.csv", values)
    assert project.run(values.index[-1]).problems == ()


def forget_the_revision(project):
    for table in ("series", "epoch_settings"):
        project.query(f"UPDATE {table} SET settings = json_remove(settings, '$.method_revision')")


@pytest.fixture
def judged_by_the_old_trimming(project, monkeypatch):
    project.configure(file_series(more='method = "paper"'))
    with monkeypatch.context() as patch:
        old = partial(renyi.vote_on_break, trim_rule=lambda count: math.ceil(math.log(count)))
        patch.setattr(segmentation, "vote_on_break", old)
        publish(project, COUNTS[:192])
    return project


def test_the_corrected_trimming_alone_would_raise_an_alarm_for_the_past(judged_by_the_old_trimming):
    publish(project := judged_by_the_old_trimming, COUNTS[:193])
    assert project.alarms()[-1][0] == f"{COUNTS.index[191]:%F}"


def test_an_upgrade_keeps_past_alarms_raises_none_for_the_past_and_watches_on(
    judged_by_the_old_trimming,
):
    forget_the_revision(project := judged_by_the_old_trimming)
    past, emails = project.query("SELECT * FROM alarms"), len(project.saved_emails())
    publish(project, COUNTS[:193])
    assert (len(past), project.query("SELECT * FROM alarms")) == (3, past)
    assert (project.statuses(), len(project.saved_emails())) == ({"ward": "monitoring"}, emails)
    assert project.query("SELECT reason FROM epoch_log WHERE reason IS NOT NULL") == [(UPGRADED,)]

    publish(project, COUNTS)
    assert project.alarms()[3][0] > f"{COUNTS.index[191]:%F}"
    assert project.alarms()[-1][2] == "down"


def test_an_upgrade_that_changes_no_past_date_leaves_the_epoch_open(project):
    project.configure(file_series(more='method = "paper"'))
    publish(project, COUNTS[:150])
    forget_the_revision(project)
    publish(project, COUNTS[:151])
    assert project.count("epoch_log WHERE outcome = 'settings_changed'") == 0


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_only_the_monitor_that_raised_an_alarm_can_withdraw_it(project, is_upgraded):
    price = price_and_rate()[0]
    project.configure(file_series(kind="price"))
    publish(project, price)
    if is_upgraded:
        forget_the_revision(project)
    # An alarm in a direction that today's monitor does not find.
    project.query("UPDATE alarms SET direction = iif(direction = 'up', 'down', 'up')")
    publish(project, price.mask(price.index == price.index[5], price * 1.0001))
    withdrawn = project.count("alarm_log WHERE support = 'unsupported'")
    assert (project.count("alarm_log") > 0, withdrawn == 0) == (True, is_upgraded)


def test_a_levels_second_monitor_raises_no_alarm_for_a_surge_already_judged(project, monkeypatch):
    level = designs.level(np.random.default_rng(0), designs.surge(100), 0.9)
    project.configure(file_series(kind="level"))
    with monkeypatch.context() as patch:
        patch.setattr(building, "watches_mean_change", lambda _: False)
        publish(project, level[:121])
    forget_the_revision(project)
    past, judged = project.alarms(), level.index[120].date()
    assert any(each.alarm_date <= judged for each in scan(level, "level").alarms[len(past) :])

    publish(project, level)
    assert [each for each in project.alarms() if each[0] <= str(judged)] == past
    assert project.alarms()[-1][2] == "down"
