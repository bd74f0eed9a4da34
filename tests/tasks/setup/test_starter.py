import re
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.ingest.fetch import fetch_editions
from tests.support.simulated import waves


def test_init_writes_a_config_that_loads_with_every_example_switched_on(cli, project):
    assert cli("init", project.folder).code == 0
    project.configure(re.sub(r"(?m)^# (?=[][ ]|\w+ = )", "", project.config_path.read_text()))
    config = load_config(project.config_path)
    assert [entry.source.type for entry in config.series] == ["ukhsa", "nhsn", "fred", "file"]
    assert list(config.covariate_sources) == ["fred:DGS10", "fred:DAAA", "fred:VIXCLS", "fred:WEI"]
    assert config.recipients == ("duty@example.org", "duty-chat")


def test_inits_config_runs_with_no_key(cli, project, ukhsa, nhsn):
    cli("init", project.folder)
    text = project.config_path.read_text()
    for kind, service in (("ukhsa", ukhsa), ("nhsn", nhsn)):
        text = text.replace(f'type = "{kind}"', f'type = "{kind}", base_url = "{service.url}"')
    project.configure(text)
    ukhsa.publish(waves())
    nhsn.publish("USA", totalconfc19newadm=waves().resample("W-SAT").sum()[:-1])
    assert project.run("2021-08-11").problems == ()
    assert project.statuses() == {"england": "monitoring", "usa": "monitoring"}


def test_init_never_overwrites(cli, project):
    project.configure("# mine")
    assert cli("init", project.folder).code == 2
    assert project.config_path.read_text() == "# mine"


DAYS = pd.date_range("2023-01-02", periods=200, name="day")
COUNTS = pd.Series(np.random.default_rng(0).poisson(80, len(DAYS)), DAYS, name="cases")
EVENTS = pd.Series(np.random.default_rng(0).poisson(0.3, len(DAYS)), DAYS, name="cases")
ODD = 'a "b"\\\x7f é'


def init_here(cli, project, monkeypatch, content, *flags):
    """What `init` says, the entry that it writes, and the values that a run then reads."""
    monkeypatch.chdir(project.folder)
    Path("ward.csv").write_text(content, encoding="utf-8")
    outcome = cli("init", "ward.csv", *flags)
    assert outcome.code == 0
    (entry,) = tomllib.loads(project.config_path.read_text(encoding="utf-8"))["series"]
    fetched = fetch_editions(load_config(project.config_path), date(2024, 1, 1))
    assert not fetched.failures
    return outcome.out, entry, {each.name: list(each.observed.values) for each in fetched.editions}


FILES = {
    "plain": (COUNTS.to_csv(), "counts", {"date": "day", "value": "cases"}),
    "rate": ((COUNTS / 7).rename("per_100k").to_csv(), "rate", {"value": "per_100k"}),
    "rolling": (COUNTS.rolling(7).sum().dropna().to_csv(), "counts", {"rolling": 7}),
    "totals": (COUNTS.cumsum().to_csv(), "counts", {"cumulative": True}),
    "wide totals": (
        pd.DataFrame({"N": COUNTS, "S": 2 * COUNTS}).cumsum().to_csv(),
        "counts",
        {"wide": True, "cumulative": True},
    ),
    "events": (EVENTS[EVENTS > 0].to_csv(), "counts", {"absent": "zero"}),
    "groups": (
        pd.concat({"N": COUNTS, "S": COUNTS}, names=[ODD]).to_csv(),
        "counts",
        {"group": ODD},
    ),
    "weeks": (
        "MMWR year,MMWR week,n\n2023,1,5\n2023,2,9\n",
        "counts",
        {"date": ["MMWR year", "MMWR week"], "weeks": "mmwr"},
    ),
    "editions": (
        "date,as_of,n\n2023-01-02,2023-01-03,5\n2023-01-02,2023-01-04,6\n",
        "counts",
        {"edition": "as_of"},
    ),
    "no header": (COUNTS.to_csv(header=False), "counts", {"date": "1", "value": "2"}),
    "calendar": ("Year,Q1,Q2,Q3,Q4\n2021,5,9,4,7\n2022,6,8,3,9\n", "counts", {}),
}


@pytest.mark.parametrize("name", FILES)
def test_init_writes_a_files_config_and_says_what_it_guessed(cli, project, monkeypatch, name):
    content, kind, keys = FILES[name]
    said, entry, values = init_here(cli, project, monkeypatch, content)
    assert entry["kind"] == kind
    assert entry["source"].items() >= keys.items()
    assert all(f"  {key} = " in said for key in ("kind", *keys))
    assert len(values) == 1 + ("wide" in keys or "group" in keys)


def test_what_init_is_told_is_written_and_is_no_guess(cli, project, monkeypatch):
    content = "when,age group,age\n2023-01-02,old,80\n2023-01-02,old,71\n2023-01-04,young,9\n"
    flags = ("--count-rows", "--where", "age group=old", "--kind", "counts", "--rolling", "1")
    more = ("--exclude", "2023-01-03", "--hold-back", "1")
    said, entry, values = init_here(cli, project, monkeypatch, content, *flags, *more)
    assert values == {"ward": [2, 0, 0]}
    assert (entry["exclude"], entry["hold_back"]) == (["2023-01-03"], 1)
    assert re.findall(r"(?m)^  (\w+) = ", said) == ["date"]


def test_init_writes_nothing_for_a_file_that_it_cannot_read(cli, project, monkeypatch):
    monkeypatch.chdir(project.folder)
    Path("ward.csv").write_text("date,age\n2023-01-02,80\n2023-01-02,71\n")
    assert "--count-rows" in cli("init", "ward.csv").err
    assert "is no file" in cli("init", "wrad.csv", "--count-rows").err
    assert not project.config_path.exists()
    project.configure("# mine")
    assert cli("init", "ward.csv", "--count-rows").code == 2
    assert project.config_path.read_text() == "# mine"
