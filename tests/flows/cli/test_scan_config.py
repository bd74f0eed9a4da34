import json
import subprocess
import sys

import pytest

from tests.support.project import file_series
from tests.support.simulated import areas, price_and_rate

JSON = "--format", "json"
DAY = "2021-08-01"


@pytest.fixture(autouse=True)
def _configured(project):
    price, rate = price_and_rate()
    for name, values in {"ward.csv": areas(2), "price.csv": price, "rate.csv": rate}.items():
        project.write(name, values)
    covariate = 'covariates = [{ source = { type = "file", path = "rate.csv" }, log = true }]'
    project.configure(
        file_series(source=', group = "area"', more="wander = 0.04\nexclude = [2021-03-10]"),
        file_series("price", "price.csv", "price", more=covariate),
        file_series("lost", "lost.csv"),
    )


def picked(rows, *keys):
    return sorted([str(row[key]) for key in ("series", *keys)] for row in rows)


def test_it_gives_what_a_first_run_does_and_writes_nothing(ask, project):
    before = set(project.folder.iterdir())
    outcome = ask("scan", "--as-of", DAY, *JSON)
    assert set(project.folder.iterdir()) == before
    found, run = json.loads(outcome.out), project.run(DAY)
    assert (outcome.code, "lost.csv" in outcome.err, len(run.alarms) > 3) == (1, True, True)
    keys = "alarm_date", "break_date", "statistic", "explanation"
    assert picked(found["alarms"], *keys) == picked(run.alarms, *keys)
    keys = "status", "reason", "trend", "growth"
    assert picked(found["series"], *keys) == picked(run.series, *keys)


def test_one_entry_or_one_group_can_be_chosen_and_tried_with_other_options(ask):
    def scan(*arguments):
        return json.loads(ask("scan", "--as-of", DAY, *arguments, *JSON).out)

    first, second = (each["series"] for each in scan("--series", "ward")["series"])
    usual, dull = scan("--series", second), scan("--series", second, "--wander", 1)
    assert [each["series"] for each in usual["series"]] == [second] != [first]
    assert len(dull["alarms"]) < len(usual["alarms"])


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["ward.csv"], "Leave out FILE"),
        (["--kind", "price"], "Leave out --kind"),
        (["--covariate", "rate.csv"], "Leave out --covariate"),
        (["--series", "wart"], "It has ward, price, lost"),
        (["--series", "ward/nowhere"], "It has ward/"),
        (["--wander", "0.1"], "price: wander does not apply"),
    ],
)
def test_a_flag_that_does_not_fit_is_refused(ask, arguments, advice):
    outcome = ask("scan", *arguments)
    assert (outcome.code, advice in outcome.err) == (2, True)


def test_without_a_file_or_a_config_it_asks_for_one(cli):
    outcome = cli("scan")
    assert (outcome.code, "Name the FILE" in outcome.err) == (2, True)


@pytest.mark.slow
def test_it_loads_no_prefect(project):
    code = (
        "import sys; sys.modules['prefect'] = None; from rcawatch.flows.cli.app import main; main()"
    )
    command = sys.executable, "-c", code, "scan", "--config", project.config_path, "--series=ward"
    assert "up alarm" in subprocess.check_output(command, text=True)
