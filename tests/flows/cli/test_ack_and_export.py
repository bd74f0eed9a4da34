import csv
from datetime import datetime

import pytest
from openpyxl import load_workbook

from rcawatch.tasks.store.views import view_definitions
from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()


@pytest.fixture(autouse=True)
def _watched(project, each_database):
    project.configure(file_series(source=', credit = "Simulated."'), file_series("other"))
    project.write("ward.csv", COUNTS)
    project.run(COUNTS.index[50])
    project.run(COUNTS.index[75])


def test_an_acknowledged_alarm_leaves_the_headline(ask, project):
    first, second = (key for (key,) in project.query("SELECT alarm_id FROM alarm_log ORDER BY 1"))
    refused = ask("ack", first, 999)
    assert (refused.code, "no alarm 999" in refused.err) == (2, True)
    assert project.count("alarm_log WHERE acknowledged_at IS NOT NULL") == 0

    assert ask("ack", first, second, "--note", "Seen").code == 0
    assert ask("ack", second, "--note", "Wards told", "--by", "Duty desk").code == 0
    query = "SELECT acknowledged_by, acknowledgement FROM alarm_log WHERE alarm_id = :key"
    assert project.query(query, key=second) == [("Duty desk", "Wards told")]
    assert ask("report").code == 0
    page = project.report_path.read_text("utf-8")
    assert "<h1>2 of 2 series are falling.</h1>" in page
    assert "Acknowledged by Duty desk: Wards told" in page


def test_a_csv_export_holds_the_view_and_overwrites_only_on_request(ask, project):
    path = project.folder / "out.csv"
    assert ask("export", path, "--view", "latest_observations", "--series", "ward").code == 0
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [(row["date"], float(row["value"])) for row in rows] == [
        (f"{day:%Y-%m-%d}", value) for day, value in COUNTS[:76].items()
    ]
    assert ask("export", path).code == 2
    assert ask("export", path, "--overwrite").code == 0
    assert path.read_text("utf-8-sig").startswith("alarm_id,series,")


def test_a_workbook_has_typed_cells_and_the_credits(ask, project):
    path = project.folder / "out.xlsx"
    assert ask("export", path, *(f"--view={name}" for name in view_definitions())).code == 0
    book = load_workbook(path)
    for name in view_definitions():
        assert book[name].max_row == project.count(name) + 1
    first = ("other", datetime(2021, 1, 4), COUNTS.iloc[0], False)
    assert list(book["latest_observations"].values)[1][:4] == first
    assert list(book["credits"].values)[1:] == [("Simulated.",)]
