import os
import shutil
import time
from types import SimpleNamespace

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from rcawatch.flows.cli.app import main
from rcawatch.tasks.sources import web
from tests.support.mail import Mailbox
from tests.support.outcome import Outcome
from tests.support.paths import ROOT
from tests.support.postgresql import find_pgbouncer, find_programs, postgresql_server
from tests.support.project import Project
from tests.support.web import FRED_KEY, FileHost, Fred, Hook, Nhsn, Ukhsa

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED_DATA = ROOT.parent / "shared" / "data"

# A test that needs one of these is left out of `make test-fast`.
SERVERS = {"installed", "prefect_server", "chromium", "new_postgresql_database"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        names = {*item.fixturenames, *(each for each in parameters if isinstance(each, str))}
        if names & {*SERVERS, "postgresql"}:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True, scope="session")
def _without_the_developers_settings():
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("RCAWATCH_", "PREFECT_", "FRED_", "SOCRATA_")):
                patch.delenv(name)
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def real_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("The real admissions and prices in ../shared/data are not distributed.")
    return SHARED_DATA


@pytest.fixture
def cli(capsys):
    """Run a command in this process. Commands that start Prefect use `installed` instead."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return Outcome(ending.value.code, *capsys.readouterr())

    return invoke


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def _require(found, name):
    """Skip without a program, except in CI, which has installed it."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed.")
    return found


@pytest.fixture
def ask(cli, project):
    """Run a command on the project's config."""
    return lambda *arguments: cli(*arguments, "--config", project.config_path)


@pytest.fixture(scope="session")
def new_postgresql_database():
    with postgresql_server(_require(find_programs(), "The PostgreSQL server")) as new_database:
        yield new_database


@pytest.fixture(scope="session")
def pgbouncer():
    return _require(find_pgbouncer(), "PgBouncer")


@pytest.fixture(params=["sqlite", "postgresql"])
def each_database(request, monkeypatch):
    if request.param == "postgresql":
        url = request.getfixturevalue("new_postgresql_database")()
        monkeypatch.setenv("RCAWATCH_DATABASE_URL", url)
    return request.param


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return _require(next(filter(None, map(shutil.which, names)), None), "Chromium")


@pytest.fixture
def page(chromium):
    """A tab with no network. Any console error, dialog or request beyond a file fails the test."""
    faults = []
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
    ):
        tab = browser.new_page(offline=True)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda entry: faults.append(entry.text))
        tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda ask: ask.url.startswith("file:") or faults.append(ask.url))
        yield tab
    assert faults == []


@pytest.fixture
def mailbox():
    server = Mailbox()
    server.start()
    yield server
    server.stop()


@pytest.fixture
def ukhsa(clock):
    service = Ukhsa()
    yield service
    service.close()


@pytest.fixture
def nhsn(clock):
    service = Nhsn()
    yield service
    service.close()


@pytest.fixture
def host(clock):
    service = FileHost()
    yield service
    service.close()


@pytest.fixture
def hook():
    service = Hook()
    yield service
    service.close()


@pytest.fixture
def clock(monkeypatch):
    """The waits of web sources, which pass at once."""
    waits, now = [], time.monotonic

    def sleep(seconds):
        waits.extend([seconds] * (seconds > 0))

    monkeypatch.setattr(web, "_next_request", {})
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=sleep))
    fake = SimpleNamespace(sleep=sleep, time=time.time, monotonic=lambda: now() + sum(waits))
    monkeypatch.setattr(web, "time", fake)
    return waits


@pytest.fixture
def fred(monkeypatch, clock):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    service = Fred()
    yield service
    service.close()
