import logging
import traceback

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from tests.support.simulated import waves
from tests.support.sources import SECRET, TODAY, fetch, series, stored
from tests.support.web import Reply

COUNTS = waves()[:60]


@pytest.fixture
def chart(host):
    """In the layout of Our World in Data."""
    frames = [
        pd.DataFrame({"Entity": name, "Code": code, "Day": COUNTS.index, "Admissions": values})
        for name, code, values in (("England", "", COUNTS), ("Wales", "WLS", COUNTS // 2))
    ]
    host.files["/chart.csv"] = pd.concat(frames).to_csv(index=False)
    return f"{host.url}/chart.csv?csvType=full"


def test_one_download_serves_every_series_of_an_address(project, host, chart):
    common = f'type = "url", url = "{chart}"'
    project.configure(
        series("uk", f'{common}, group = "entity"'),
        series("wales", f'{common}, where = {{ Entity = "Wales" }}, credit = "From a chart."'),
    )
    project.run(TODAY)
    half = list(COUNTS // 2)
    assert stored(project) == {"uk/England": list(COUNTS), "uk/Wales": half, "wales": half}
    assert host.requests == [{"csvType": "full"}]
    credited = "SELECT DISTINCT series, credit FROM latest_observations WHERE credit IS NOT NULL"
    assert project.query(credited) == [("wales", "From a chart.")]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (Reply(body=""), "it is empty"),
        (Reply(body="Day,Admissions\n"), "no rows"),
        (Reply(body="<!doctype html><p>Moved"), "a web page"),
        (Reply(403, "<html>Not for download</html>"), "HTTP 403"),
        (Reply(429), "HTTP 429"),
        (Reply(body="Day,n\n2021-01-04,20", headers={"Content-Length": 99}), "no complete answer"),
        (Reply(body="Day,n\n2021-01-04,20", is_unframed=True), "middle of a row"),
        (Reply(headers={"Content-Length": limits.REPLY_BYTES + 1}), "limit of 500,000,000 bytes"),
    ],
)
def test_no_fault_of_a_download_passes_for_no_news(project, host, chart, fault, message):
    source = f'type = "url", url = "{chart}", retries = 0'
    project.configure(
        series("a", f'{source}, group = "Entity"'), series("b", f"{source}, sum = true")
    )
    project.run(TODAY)
    host.faults[2] = fault
    summary = project.run(TODAY)
    assert [(row["status"], message in row["reason"]) for row in summary.series] == [
        ("failed", True)
    ] * 3
    assert len(host.requests) == 2


def test_a_reply_of_unknown_length_is_cut_off_at_the_limit(host, chart, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "REPLY_BYTES", 1000)
    host.faults[1] = Reply(body="x" * 2000, is_unframed=True)
    with pytest.raises(SourceError, match="limit of 1,000 bytes"):
        fetch(tmp_path, type="url", url=chart)


def test_a_private_address_stays_out_of_errors_and_logs(host, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("WARD_URL", f"{host.url}/gone.csv?token={SECRET}")
    with pytest.raises(SourceError, match=r"url:\$WARD_URL: HTTP 404") as caught:
        fetch(tmp_path, type="url", url_env="WARD_URL")
    assert host.requests == [{"token": SECRET}]
    assert SECRET not in "".join(traceback.format_exception(caught.value)) + caplog.text
