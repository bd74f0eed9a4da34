import json

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from tests.support.simulated import waves
from tests.support.sources import SECRET, TODAY, fetch, series, stored
from tests.support.web import Reply

COUNTS = waves()[:60]
WEEKLY = COUNTS[:30].set_axis(pd.date_range("2020-08-08", periods=30, freq="W-SAT"))


@pytest.fixture
def cdc(nhsn):
    for place, share in (("USA", 1), ("CA", 0.5), ("region 1", 0.25)):
        covid = WEEKLY * 4 * share
        nhsn.publish(
            place,
            totalconfc19newadm=covid,
            totalconfflunewadm=covid + 1,
            totalconfrsvnewadm=covid[20:],
        )
    return nhsn


def test_three_diseases_come_from_one_download_through_every_page(project, cdc):
    cdc.row_limit, common = 40, f'type = "nhsn", base_url = "{cdc.url}"'
    project.configure(
        series("covid", common),
        series("flu", f'{common}, disease = "flu", jurisdiction = "usa"'),
        series("rsv", f'{common}, disease = "rsv", jurisdiction = ["Region 1"]'),
    )
    assert project.run(TODAY).problems == ()
    assert stored(project) == {
        "covid/USA": list(WEEKLY * 4),
        "covid/CA": list(WEEKLY * 2),
        "covid/Region 1": list(WEEKLY),
        "flu": list(WEEKLY * 4 + 1),
        "rsv/Region 1": list(WEEKLY[20:]),
    }
    assert [each.get("$offset") for each in cdc.requests] == ["0", "40", "80", "90", None]


def test_the_cdcs_own_rows_are_read(nhsn, real_data, tmp_path):
    nhsn.datasets["mpgq-jmmr"] = json.loads((real_data / "replies/nhsn_rows.json").read_text())
    groups = fetch(tmp_path, type="nhsn", base_url=nhsn.url, preliminary=True)
    assert set(groups) == {"MD", "CO", "USA", "Region 1"}
    assert groups["CO"].as_series()[:"2021-08-28"].tolist() == [852, 835]


@pytest.mark.parametrize(
    ("request_number", "fault", "message"),
    [
        (1, Reply(body="[]"), "sent no rows"),
        (2, Reply(body="[]"), "counts 90 rows but sent 40"),
        (2, Reply(body='[{"weekendingdate": "2021-'), "not a whole page"),
        (2, Reply(body="<html>Down</html>"), "not a whole page"),
        (2, Reply(429, '{"error": true}'), "HTTP 429"),
        (2, Reply(202, "[]"), "HTTP 202"),
        (
            2,
            Reply(body='[{"weekendingdate": "2020-08-08T00:00:00.000", "jurisdiction": "USA"}]'),
            "repeat a row",
        ),
    ],
)
def test_no_fault_of_the_cdc_passes_for_no_news(cdc, tmp_path, request_number, fault, message):
    cdc.row_limit, cdc.faults[request_number] = 40, fault
    with pytest.raises(SourceError, match=message):
        fetch(tmp_path, type="nhsn", base_url=cdc.url, retries=0)


def test_not_ready_is_asked_again_and_the_token_goes_in_a_header(cdc, tmp_path, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", SECRET)
    cdc.faults[1] = Reply(202)
    assert len(fetch(tmp_path, type="nhsn", base_url=cdc.url)) == 3
    assert {each["X-App-Token"] for each in cdc.headers} == {SECRET}


def test_an_unknown_jurisdiction_lists_the_known(cdc, tmp_path):
    with pytest.raises(SourceError, match=r"no jurisdiction 'US'\. Use USA, CA, Region 1"):
        fetch(tmp_path, type="nhsn", base_url=cdc.url, jurisdiction="US")


def test_a_bad_token_is_named_with_socratas_reason_and_never_shown(cdc, tmp_path, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", SECRET)
    body = {"code": "permission_denied", "error": True, "message": f"Invalid app_token {SECRET}"}
    cdc.faults[1] = Reply(403, json.dumps(body))
    with pytest.raises(SourceError, match=r"403 .*Invalid app_token.*SOCRATA_APP_TOKEN") as caught:
        fetch(tmp_path, type="nhsn", base_url=cdc.url)
    assert SECRET not in str(caught.value)
    assert "base_url" not in str(caught.value)


def test_a_refusal_without_a_token_does_not_blame_one(cdc, tmp_path):
    cdc.faults[1] = Reply(403, '{"error": true, "message": "This dataset is private"}')
    with pytest.raises(SourceError, match=r'"This dataset is private"\. Check base_url'):
        fetch(tmp_path, type="nhsn", base_url=cdc.url)


def test_a_token_pasted_with_curly_quotes_is_not_sent(cdc, tmp_path, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", f"“{SECRET}”")
    with pytest.raises(SourceError, match="SOCRATA_APP_TOKEN holds a character"):
        fetch(tmp_path, type="nhsn", base_url=cdc.url)
    assert cdc.requests == []


def test_an_overlong_jurisdiction_is_refused_only_where_it_makes_a_series(cdc, tmp_path):
    cdc.publish("X" * 5000, totalconfc19newadm=WEEKLY)
    with pytest.raises(SourceError, match="limit of 500 characters"):
        fetch(tmp_path, type="nhsn", base_url=cdc.url)
    assert list(fetch(tmp_path, type="nhsn", base_url=cdc.url, jurisdiction=["CA"])) == ["CA"]
