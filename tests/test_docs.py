import html
import re

import pytest

from rcawatch.flows.cli.app import build_app
from rcawatch.tasks.config.contacts import ChannelConfig, EmailConfig
from rcawatch.tasks.config.operation import DaskConfig, ScheduleConfig
from rcawatch.tasks.config.schema import Config, CovariateConfig, SeriesConfig
from rcawatch.tasks.sources.registry import source_kinds
from rcawatch.tasks.store.views import view_definitions
from tests.support.paths import ROOT
from tests.support.project import file_series
from tests.support.simulated import waves

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
MANUAL = "\n".join(PAGES.values())


def examples(language):
    found = re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    assert found
    return found


def test_the_python_examples_run():
    for example in examples("python"):
        exec(example, {})


def test_the_sql_examples_find_rows(project, each_database):
    project.configure(file_series(), file_series("lost", "lost.csv"))
    project.write("ward.csv", waves())
    project.run("2021-02-01")
    project.run("2021-08-01")
    for query in "".join(examples("sql")).split(";")[:-1]:
        assert project.query(query)


@pytest.mark.parametrize(
    "table",
    [
        *(Config, EmailConfig, ChannelConfig, ScheduleConfig, DaskConfig),
        *(SeriesConfig, CovariateConfig, *source_kinds().values()),
    ],
)
def test_every_config_key_is_described(table):
    assert [
        key for key in table.model_fields if not re.search(rf"`\[*{key}\]*`|\b{key} = ", MANUAL)
    ] == []


def test_every_column_of_every_view_is_described(project):
    project.configure(file_series())
    project.run()
    sections = dict(re.findall(r"(?s)## (\w+)\n(.*?)(?=\n## |$)", PAGES[ROOT / "docs" / "sql.md"]))
    # The page gives three columns once for all views, and status_log by its likeness to another.
    everywhere = PAGES[ROOT / "docs" / "sql.md"].split("```")[0]
    sections["status_log"] += sections["series_status"]
    assert [
        (view, column)
        for view in view_definitions()
        for (column,) in project.query("SELECT name FROM pragma_table_info(:view)", view=view)
        if f"`{column}`" not in everywhere + sections[view]
    ] == []


def test_every_command_is_described():
    page = PAGES[ROOT / "docs" / "commands.md"]
    names = [command.callback.__name__ for command in build_app().registered_commands]
    assert [name for name in names if not re.search(rf"(?m)^- `{name}\b", page)] == []


def test_links_lead_to_a_file_and_a_heading():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
            path = page.parent / name if name else page
            assert path.exists(), (page.name, name)
            target = path.read_text("utf-8") if anchor else ""
            headings = [
                title.lower().replace(" ", "-") for title in re.findall("(?m)^#+ (.*)", target)
            ]
            assert not anchor or anchor in headings, (page.name, name, anchor)


def test_the_manual_and_the_report_say_what_the_default_is_in_the_same_words(project):
    project.configure(file_series())
    project.write("ward.csv", waves())
    project.run("2021-03-01", report=True)
    pages = [PAGES[ROOT / name] for name in ("README.md", "docs/method.md", "docs/calibrated.md")]
    words = (
        "The default method is a Page-style form of the standardised CUSUM, on a model of the "
        'noise; method = "paper" is the paper\'s own'
    )
    for text in (*pages, html.unescape(project.report_path.read_text("utf-8"))):
        assert words in " ".join(re.sub(r"[`\[]|\]\(.*?\)", "", text).split())
