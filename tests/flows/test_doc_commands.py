"""Follow each page of the manual as a reader would, on simulated files."""

import json
import re
import shlex
import subprocess
from datetime import date, timedelta

import pytest

from tests.support.paths import ROOT
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

BLOCK = re.compile(r"```(sh|toml)\n(.*?)```", re.DOTALL)
OTHER_PAGES = [
    page
    for page in sorted(ROOT.glob("docs/*.md"))
    if page.name != "tutorial.md"
    and any(
        re.search("(?m)^rcawatch ", block) for _, block in BLOCK.findall(page.read_text("utf-8"))
    )
]
# These install, or take minutes.
NOT_RUN = ("make", "pip", "python")
# These have tests of their own, so here their options are only parsed.
ONLY_PARSED = ("serve", "replicate")


@pytest.fixture
def follow(project, mailbox, nhsn, cli, installed, prefect_api, monkeypatch):
    monkeypatch.chdir(project.folder)
    price, rate = price_and_rate()
    recent = date.today() - timedelta(days=220)
    for name, start in {"admissions.csv": recent, "england.csv": "2020-03-19"}.items():
        project.write(name, waves(start=start))
    for name, values in {"index.csv": price, "USSTHPI.csv": price, "DGS10.csv": rate}.items():
        project.write(name, values)
    local = f'"127.0.0.1"\nport = {mailbox.port}\nsecurity = "none"'

    def run(*arguments):
        if arguments[0] in ("demo", "run"):
            # This saves `run` from starting a server. The demo always starts its own.
            return installed(*arguments, PREFECT_API_URL=prefect_api)
        return cli(*arguments, *["--help"] * (arguments[0] in ONLY_PARSED))

    def follow_page(page):
        """Returns what each rcawatch command printed."""
        printed = []
        for language, block in BLOCK.findall(page.read_text("utf-8")):
            config = block.replace('"smtp.example.org"', local)
            config = config.replace('"nhsn"', f'"nhsn", base_url = "{nhsn.url}"')
            if block.startswith("# rcawatch.toml"):
                project.configure(config)
            elif block.startswith("# Add to rcawatch.toml"):
                project.configure(project.config_path.read_text("utf-8"), config)
            for line in block.replace("\\\n", "").splitlines() * (language == "sh"):
                words = shlex.split(line, comments=True)
                if words[0] == "rcawatch":
                    outcome = run(*words[1:])
                    assert outcome.code == 0, (line, outcome)
                    printed.append(outcome.out)
                elif words[0] not in NOT_RUN:
                    subprocess.run(line, shell=True, check=True)
        return printed

    return follow_page


def test_the_readme_leads_from_a_file_to_an_email(follow, mailbox):
    follow(ROOT / "README.md")
    (subject,) = mailbox.subjects
    assert re.search("admissions: falling, .*; 3 past alarms", subject)


def test_the_tutorial_leads_from_a_feed_to_a_backtest_and_an_email(follow, project, nhsn, mailbox):
    for seed, state in enumerate(("CA", "NY", "TX")):
        daily = waves(seed, start=date.today() - timedelta(days=220))
        nhsn.publish(state, totalconfflunewadm=daily.resample("W-SAT").sum()[1:-1])
    page = ROOT / "docs" / "tutorial.md"
    scores = follow(page)[2]
    header, _, *rows = re.findall(r"(?s)```text\n(.*?)```", page.read_text("utf-8"))[0].splitlines()
    assert " ".join(header.split()) in " ".join(scores.split())
    assert all(re.search(rf"(?m)^{row.split()[0]} ", scores) for row in rows)
    (subject,) = mailbox.subjects
    assert "3 of 3 series are falling" in subject
    settings = project.query("SELECT settings FROM epoch_log")
    assert {json.loads(each)["sensitivity"] for (each,) in settings} == {"high"}


@pytest.mark.parametrize("page", OTHER_PAGES, ids=lambda page: page.name)
def test_the_commands_of_the_other_pages_succeed(follow, project, page):
    project.configure(file_series(path="england.csv"))
    project.run()
    assert follow(page)
