"""The CDC, a file at a web address and a query, through whole runs."""

import json
import logging
import sqlite3
import traceback
from contextlib import closing
from datetime import date

import pandas as pd
import pytest
from sqlalchemy import create_engine

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import SourceError, UsageError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.registry import parse_source
from tests.support.simulated import waves
from tests.support.web import Reply

COUNTS = waves()[:60]
WEEKLY = COUNTS[:30].set_axis(pd.date_range("2020-08-08", periods=30, freq="W-SAT"))
TODAY = "2021-03-04"
SECRET = "s3cret-t0ken"


def series(name, source):
    return f'[[series]]\nname = "{name}"\nkind = "counts"\nsource = {{ {source} }}\n'


def stored(project):
    rows = project.query("SELECT series, value FROM latest_observations ORDER BY date")
    return {name: [value for each, value in rows if each == name] for name, _ in rows}


def fetch(folder, **keys):
    return parse_source(keys).fetch(Session(folder, date.today()))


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


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (f'type = "url", url = "https://example.org/a.csv?api_key={SECRET}"', "give url_env"),
        (f'type = "url", url = "https://me:{SECRET}@example.org/a.csv"', "give url_env"),
        ('type = "url", url = "file:///a.csv"', "must start with https://"),
        (
            f'type = "sql", query = "SELECT 1", url = "postgresql://me:{SECRET}@db/x"',
            "give url_env",
        ),
        ('type = "sql", query = "SELECT 1"', "either url, or url_env"),
        ('type = "NHSN"', "Did you mean 'nhsn'"),
        ('type = "file", path = "a.csv", encoding = "klingon"', "source.encoding: is not an enc"),
    ],
)
def test_a_bad_source_is_refused_with_the_config(project, source, advice):
    project.configure(series("a", source))
    with pytest.raises(UsageError, match=advice) as caught:
        load_config(project.config_path)
    assert SECRET not in str(caught.value)


@pytest.fixture(params=["sqlite", "postgresql"])
def hospital(request, tmp_path, monkeypatch):
    """The user's own database, whose URL is in HOSPITAL_URL."""
    url = f"sqlite:///{tmp_path / 'my hospital.db'}"
    if request.param == "postgresql":
        url = request.getfixturevalue("new_postgresql_database")()
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    rows = pd.DataFrame({"day": COUNTS.index.date, "ward": "01", "n": COUNTS})
    rows.to_sql("admitted", engine, index=False, if_exists="replace")
    monkeypatch.setenv("HOSPITAL_URL", url)
    yield lambda: len(pd.read_sql_table("admitted", engine))
    engine.dispose()


def test_a_query_gives_series(project, hospital):
    query = "SELECT day, ward, n FROM admitted WHERE ward LIKE '0%' AND ward <> ':x'"
    project.configure(
        series("own", f'type = "sql", url_env = "HOSPITAL_URL", query = "{query}", group = "ward"')
    )
    assert project.run(TODAY).problems == ()
    assert stored(project) == {"own/01": list(COUNTS)}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT day, n FROM admitted WHERE n < 0", "no rows"),
        ("SELECT day, n FROM discharged", "discharged"),
        ("DELETE FROM admitted RETURNING day, n", "the query failed"),
        (
            "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t WHERE n < 1e8) "
            "SELECT MAX(n) FROM t",
            "interrupted|statement timeout",
        ),
    ],
)
def test_a_bad_query_fails_and_changes_nothing(tmp_path, hospital, query, message):
    with pytest.raises(SourceError, match=message):
        fetch(tmp_path, type="sql", url_env="HOSPITAL_URL", query=query, timeout_seconds=0.5)
    assert hospital() == len(COUNTS)


def test_an_sqlite_path_starts_at_the_config_and_is_never_created(tmp_path):
    keys = {"type": "sql", "url": "sqlite:///ward.db", "query": "SELECT '2024-01-13' AS d, 5 AS n"}
    with pytest.raises(SourceError, match="unable to open"):
        fetch(tmp_path, **keys)
    assert not (tmp_path / "ward.db").exists()
    with closing(sqlite3.connect(tmp_path / "ward.db")):
        assert fetch(tmp_path, **keys)[None].values.tolist() == [5]
