import json
import logging
import time
import traceback
from datetime import date
from email.utils import formatdate
from pathlib import Path

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits, web
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.fred import FredSource
from rcawatch.tasks.sources.kinds.ukhsa import UkhsaSource
from tests.support.mail import free_port
from tests.support.simulated import price_and_rate, waves
from tests.support.web import FRED_KEY, Reply

COUNTS = waves(phases=[(800, 0.0)])
RATE = price_and_rate()[1]
BUSY = Reply(503, "<html>Busy</html>", {"Retry-After": 0})


def from_ukhsa(service, **keys):
    source = UkhsaSource(**{"type": "ukhsa", "base_url": service.url, "retries": 0} | keys)
    return source.fetch(Session(Path(), date.today()))[None].settled.as_series()


def from_fred(service, as_of=None, **keys):
    defaults = {"type": "fred", "id": "RATE", "base_url": service.url, "retries": 0}
    session = Session(Path(), as_of or date.today())
    return FredSource(**defaults | keys).fetch(session)[None].as_series()


def test_ukhsa_is_read_through_every_page_for_one_age_band(ukhsa):
    ukhsa.publish(COUNTS)
    ukhsa.publish(COUNTS / 2, age="85+")
    assert from_ukhsa(ukhsa).to_dict() == COUNTS.to_dict()
    assert len(ukhsa.requests) == 3
    assert from_ukhsa(ukhsa, age="85+").to_dict() == (COUNTS / 2).to_dict()


def test_ukhsa_names_may_hold_spaces(ukhsa):
    place = {"geography_type": "NHS Region", "geography": "East of England"}
    ukhsa.publish(COUNTS[:9], **place)
    assert len(from_ukhsa(ukhsa, **place)) == 9


def test_a_misspelt_name_is_not_taken_for_no_news(ukhsa):
    ukhsa.publish(COUNTS)
    with pytest.raises(SourceError, match="no rows for this combination"):
        from_ukhsa(ukhsa, geography="england")


def test_a_download_that_stops_short_is_refused(ukhsa):
    ukhsa.publish(COUNTS)
    ukhsa.loses_next_link = True
    with pytest.raises(SourceError, match="announced 800 rows but sent 365"):
        from_ukhsa(ukhsa)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (Reply(body="<html>Maintenance</html>"), "not a whole page of rows"),
        (Reply(body=json.dumps({"count": 800, "next": None, "results": []})), "incomplete"),
        (Reply(404), "HTTP 404"),
        (Reply(403, "<html>Blocked</html>"), "HTTP 403"),
        (Reply(body="{", headers={"Content-Length": 99}), "no complete answer"),
    ],
)
def test_a_bad_second_page_fails_the_whole_download(ukhsa, fault, message):
    ukhsa.publish(COUNTS)
    ukhsa.faults[2] = fault
    with pytest.raises(SourceError, match=message):
        from_ukhsa(ukhsa)


def test_a_passing_failure_is_retried_as_often_as_allowed(ukhsa):
    ukhsa.publish(COUNTS[:9])
    ukhsa.faults = dict.fromkeys([1, 2, 4, 5], BUSY)
    assert len(from_ukhsa(ukhsa, retries=2)) == 9
    with pytest.raises(SourceError, match=r"HTTP 503, in 2 attempts"):
        from_ukhsa(ukhsa, retries=1)


def test_retries_back_off(ukhsa, clock):
    ukhsa.publish(COUNTS[:9])
    ukhsa.faults = dict.fromkeys([1, 2, 3], Reply(503))
    assert len(from_ukhsa(ukhsa, retries=3)) == 9
    assert clock == [1, 2, 4]


@pytest.mark.parametrize("as_date", [False, True])
def test_throttling_is_waited_out_for_as_long_as_asked(fred, clock, as_date):
    fred.publish("RATE", RATE)
    asked = formatdate(time.time() + 40, usegmt=True) if as_date else 40
    fred.faults[1] = Reply(429, headers={"Retry-After": asked})
    assert len(from_fred(fred, retries=1)) == len(RATE)
    assert sum(clock) == pytest.approx(40, abs=5)


def test_a_host_that_asks_for_a_long_rest_is_left_alone_by_every_source(fred, clock):
    fred.faults[1] = Reply(429, headers={"Retry-After": 3600})
    for series in ("RATE", "OTHER"):
        with pytest.raises(SourceError, match="throttling, and asks for 60 minutes"):
            from_fred(fred, id=series, retries=3)
    assert (len(fred.requests), clock) == (1, [])


def test_fred_is_asked_under_twice_a_second_across_its_series(fred, monkeypatch):
    monkeypatch.setattr(web.time, "monotonic", lambda: sum(waits))
    monkeypatch.setattr(web.time, "sleep", (waits := []).append)
    for series in "ABCDE":
        fred.publish(series, RATE[:9])
        from_fred(fred, id=series)
    assert min(waits[1:]) > 0.5


def test_a_service_that_announces_too_many_rows_is_refused_at_once(ukhsa, monkeypatch):
    monkeypatch.setattr(limits, "SERVICE_ROWS", 500)
    ukhsa.publish(COUNTS)
    with pytest.raises(SourceError, match="limit of 500 rows"):
        from_ukhsa(ukhsa)
    assert len(ukhsa.requests) == 1


def test_a_daily_series_of_decades_stays_under_freds_cap_on_vintages(fred):
    rate = pd.Series(4.0, pd.bdate_range("2000-01-03", periods=3000))
    fred.publish("RATE", rate, lag_days=1)
    assert len(from_fred(fred)) == len(from_fred(fred, date(2020, 1, 1))) == 3000


def test_a_silent_server_is_given_up_on(ukhsa, fred):
    for service, fetch in ((ukhsa, from_ukhsa), (fred, from_fred)):
        service.faults[1] = Reply(hangs=True)
        with pytest.raises(SourceError, match=r"no answer within 0\.2 s"):
            fetch(service, timeout_seconds=0.2)


def test_fred_is_read_through_every_page_with_its_holidays_missing(fred):
    published = RATE.mask(RATE.index.day == 1)
    fred.publish("RATE", published)
    fred.row_limit = 150
    values = from_fred(fred)
    assert values.dropna().to_dict() == published.dropna().to_dict()
    assert [request["offset"] for request in fred.requests] == ["0", "150", "300"]


def test_a_past_day_is_read_as_fred_had_it_then(fred):
    fred.publish("RATE", RATE, lag_days=3)
    assert from_fred(fred, date(2019, 6, 14)).index[-1] == pd.Timestamp("2019-06-11")


def test_a_fred_download_that_stops_short_is_refused(fred):
    fred.publish("RATE", RATE)
    fred.row_limit, fred.faults[2] = 150, Reply(body='<observations count="420"/>')
    with pytest.raises(SourceError, match="announced 420 rows but sent 150"):
        from_fred(fred)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (Reply(400, f'<error code="400" message="Key {FRED_KEY} is unknown."/>'), "is unknown"),
        (Reply(200, '<error code="500" message="Oops."/>'), "Oops"),
        (Reply(429), "HTTP 429"),
        (Reply(404, "<p>Not found"), "not FRED's XML"),
        (Reply(200, "<html><body/></html>"), "not FRED's XML"),
        (Reply(200, '<observations count="0"/>'), "no values"),
        (
            Reply(200, '<observations><observation date="2019-01-07" value=""/></observations>'),
            "unreadable row",
        ),
    ],
)
def test_freds_faults_are_explained_and_never_show_the_key(fred, caplog, fault, message):
    caplog.set_level(logging.DEBUG)
    fred.faults[1] = fault
    with pytest.raises(SourceError, match=message) as caught:
        from_fred(fred)
    assert "api_key=" in caplog.text
    assert FRED_KEY not in "".join(traceback.format_exception(caught.value)) + caplog.text


def test_a_refused_connection_does_not_show_the_key(fred):
    with pytest.raises(SourceError, match="no complete answer") as caught:
        from_fred(fred, base_url=f"http://127.0.0.1:{free_port()}")
    assert caught.value.__context__ is None
    assert FRED_KEY not in str(caught.value)


def test_without_a_key_fred_is_not_called(fred, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", "")
    with pytest.raises(SourceError, match="FRED_API_KEY"):
        from_fred(fred)
    assert fred.requests == []
