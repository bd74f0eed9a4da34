import re

from rcawatch.tasks.config.loading import load_config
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
