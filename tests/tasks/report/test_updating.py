"""A run writes only what has changed, and its report is the one that is built from nothing."""

import re

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.report import overview, parts, step, writing
from rcawatch.tasks.runtime.run import open_between_runs
from rcawatch.tasks.store import history, observations
from tests.support.project import file_series
from tests.support.simulated import areas, waves

DAYS, COUNT = waves().index, 3
EVERY_SERIES = f"""async () => JSON.stringify(await Promise.all(
  [...Array({COUNT}).keys()].map(async (number) => {{
    const {{ valuesFrom, provisional, ...series }} = await loadSeries(number);
    return [series, [...provisional]];
  }})
))"""


@pytest.fixture
def series(project, monkeypatch):
    for module in (parts, step, writing):
        monkeypatch.setattr(module, "SERIES_IN_A_PART", 2)
    project.configure(file_series(source=', group = "area"'))
    project.write("ward.csv", values := areas(COUNT))
    return values


def past_files(project):
    paths = project.report_path.with_name("index-data").glob("*-*-*.js")
    return {path.name: path.stat().st_mtime_ns for path in paths}


def shown(page, path):
    page.goto(path.as_uri())
    text = re.search(r"(?s)<h1>.*</footer>", path.read_text("utf-8"))[0]
    return text, page.evaluate(EVERY_SERIES)


def test_it_is_what_a_whole_rebuild_shows(project, series, page, ask):
    rng, rebuilt, kept = np.random.default_rng(1), project.folder / "whole.html", set()
    for day in (55, 72, 74, 76, 82, 84, 100, 110):
        for own in series.values():
            own.iloc[day - rng.integers(1, 50)] += 3
        if day == 74:
            # The turn was an artefact, so its alarm and its trend are withdrawn.
            series["area 000"].iloc[58:75] = (
                series["area 000"].iloc[57] * 1.04 ** np.arange(17) // 1
            )
        if day == 82:
            assert ask("ack", 1, "--note", "Seen").code == 0
        if day == 110:
            project.configure(file_series(source=', group = "area"', more="alpha = 0.1"))
        project.write("ward.csv", series)
        assert project.run(DAYS[day], report=True).problems == ()
        assert ask("report", "--output", rebuilt).code == 0
        assert shown(page, project.report_path) == shown(page, rebuilt)
        kept.add(tuple(past_files(project).items()))
    assert project.count("alarm_reviews")
    assert project.count("trend_log WHERE withdraws")
    assert [len(each) for each in kept] == [2, 2]


def test_older_values_and_unseen_lines_are_spared_to_no_effect(project, monkeypatch):
    def written():
        with open_between_runs(load_config(project.config_path)) as run:
            assert step.write_report(run) == []
        text = re.search(r"(?s)<h1>.*</footer>", project.report_path.read_text("utf-8"))[0]
        paths = project.report_path.parent.glob("index-data/*.js")
        return text, sorted(path.read_text().split(",")[1] for path in paths)

    for module in (parts, step, writing):
        monkeypatch.setattr(module, "SERIES_IN_A_PART", 2)
    monkeypatch.setattr(observations, "_FEWEST_PUT_APART", 20)
    rng, days = np.random.default_rng(0), pd.date_range("2023-01-01", periods=400)
    growths = rng.uniform(0.01, 0.02, 14)
    series = {
        f"area {number}": pd.Series(
            rng.poisson(500 * np.exp(growth * np.maximum(np.arange(400) - 150, 0))), days
        )
        for number, growth in enumerate(growths)
    }
    project.configure(file_series(source=', group = "area"'))
    for end in range(60, 400, 10):
        project.write("ward.csv", {name: own[end - 60 : end] for name, own in series.items()})
        project.run(days[end], report=end > 370, send=False)
    assert project.count("older_values") == len(series)

    sparing = written()
    assert sparing[0].count("<article") == 6
    monkeypatch.setattr(history, "_reaches", lambda *_: False)
    monkeypatch.setattr(overview.Overview, "_contends", lambda *_: True)
    assert written() == sparing


def test_the_past_is_written_again_if_it_is_lost_or_no_longer_true(
    project, each_database, series, ask
):
    def is_rewritten_on(day):
        before = past_files(project)
        project.run(DAYS[day], report=True)
        assert len(past_files(project)) == 2
        return not before.items() & past_files(project).items()

    assert (is_rewritten_on(80), is_rewritten_on(81)) == (True, False)
    next(project.report_path.parent.glob("index-data/*-*-1.js")).unlink()
    project.write("ward.csv", series | {"area 000": series["area 000"] * 3})
    assert (is_rewritten_on(82), is_rewritten_on(82)) == (True, False)
    assert ask("accept", "ward/area 000").code == 0
    # The edition is stored under the run that first saw it, which the past stood for.
    assert is_rewritten_on(82)
    project.write("ward.csv", series | {"a new area": series["area 001"]})
    assert (is_rewritten_on(83), is_rewritten_on(84)) == (True, False)
