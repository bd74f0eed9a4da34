"""The config's schedules, held against Prefect, which has to run them."""

from datetime import datetime
from itertools import product

import pytest
from cronsim import CronSim, CronSimError
from prefect.client.schemas.schedules import CronSchedule
from pydantic import ValidationError

from rcawatch.tasks.config.operation import ScheduleConfig

VALUES = ["*", "0", "5", "7", "L", "LW", "5L", "mon", "DEC"]
ENDINGS = ["", "-7", "-sat", "/2", "#2", "/2/3", "-7/2", ",1", ",L", "#2,1", "#2,1#3"]


def accepts(read, cron):
    try:
        read(cron)
    except (ValidationError, CronSimError):
        return False
    return True


def test_no_schedule_is_accepted_that_prefect_would_refuse():
    crons = [
        " ".join(value + ending if place == changed else "*" for place in range(5))
        for changed, value, ending in product(range(5), VALUES, ENDINGS)
    ]
    readable = {cron for cron in crons if accepts(lambda text: CronSim(text, datetime.min), cron)}
    ours = {cron for cron in crons if accepts(lambda text: ScheduleConfig(cron=text), cron)}
    prefects = {cron for cron in readable if accepts(lambda text: CronSchedule(cron=text), cron)}
    assert ours <= prefects < readable


@pytest.mark.parametrize(
    "cron", ["*/15 6-18/2 1,15,L jan-NOV *", "0 7 * * MON-fri,7", "0 7 * * 1#1,fri#3"]
)
def test_what_both_can_read_is_accepted(cron):
    assert ScheduleConfig(cron=cron).cron == CronSchedule(cron=cron).cron


def test_the_refusal_names_the_field(ask, project):
    project.configure('[schedule]\ncron = "0 7 * * 5L"')
    outcome = ask("check")
    assert "Prefect cannot run '5L'" in outcome.err
    assert outcome.code == 2
