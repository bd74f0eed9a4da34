"""Whatever a series is called, its name stays text."""

import csv
import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()
NAMES = sorted(
    [
        "<script>alert(1)</script>",
        "</script><img src=x onerror=alert(1)>",
        "=1+1",
        "../x",
        "O'Brien; DROP TABLE x",
        "Île-de-France",
        "two\nBcc: lines@example.org",
        "\x1b[31m[bold]red",
    ]
)


def flat(name):
    return name.replace("\n", " ").replace("\x1b", " ").strip()


@pytest.fixture
def watched(project, mailbox):
    """Each series has one new alarm, and its own email."""
    series = (file_series(name, more=f'to = ["{n}@example.org"]') for n, name in enumerate(NAMES))
    project.write("ward.csv", COUNTS)
    project.load(COUNTS.index[50], mailbox.config(), *series)
    assert project.run(COUNTS.index[75], report=True).problems == ()


def test_in_the_page_and_the_emails(watched, project, mailbox, page):
    page.goto(project.report_path.as_uri())
    for shown in (page.locator("#series tbody a"), page.locator(".card h3")):
        expect(shown).to_have_count(len(NAMES))
        texts = sorted(shown.all_text_contents())
        assert all(text.startswith(name) for text, name in zip(texts, NAMES, strict=True))

    messages = sorted(mailbox.messages, key=lambda message: message["To"])
    for name, message in zip(NAMES, messages, strict=True):
        assert flat(name) in message["Subject"]
        assert message["Bcc"] is None
        html = message.get_body(["html"]).get_content()
        page.set_content(html.replace('src="cid:', 'data-src="cid:'))
        assert name in page.locator("h3").text_content()
        assert page.locator("script, img[src]").count() == 0


def test_in_sql_the_terminal_and_exports(each_database, watched, project, ask):
    assert sorted(name for (name,) in project.query("SELECT series FROM alarm_log")) == NAMES
    for name in NAMES:
        (alarm,) = ask("alarms", f"--series={name}", "--format", "json").json["alarms"]
        assert alarm["series"] == name
    table = ask("alarms").out
    assert "\x1b" not in table
    assert not any(line.startswith("Bcc") for line in table.splitlines())
    assert "[bold]red" in table

    guarded = sorted(name.replace("=1+1", "'=1+1") for name in NAMES)
    assert ask("export", project.folder / "out.csv").code == 0
    for text in (
        (project.folder / "out.csv").read_text("utf-8-sig"),
        ask("alarms", "--format", "csv").out,
    ):
        assert sorted(row["series"] for row in csv.DictReader(io.StringIO(text))) == guarded
    assert ask("export", project.folder / "out.xlsx").code == 0
    cells = load_workbook(project.folder / "out.xlsx")["alarm_log"]["B"][1:]
    assert {cell.data_type for cell in cells} == {"s"}
    assert sorted(cell.value.replace("_x001B_", "\x1b") for cell in cells) == NAMES


def test_in_file_names(project):
    project.configure(*map(file_series, NAMES))
    project.write("ward.csv", COUNTS)
    project.run(COUNTS.index[75], report=True)
    written = (path for path in project.folder.rglob("*") if path.parent != project.folder)
    assert [
        re.sub(r"[-0-9a-f]{10,}", "", path.relative_to(project.folder).as_posix())
        for path in sorted(written)
    ] == ["reports/email.eml", "reports/index.html"]
    assert not list(project.folder.parent.glob("x*"))
