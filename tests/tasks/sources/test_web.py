"""Retries, pacing and time limits, which every web source shares."""

import time
from email.utils import formatdate

import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from tests.support.simulated import price_and_rate, waves
from tests.support.sources import from_fred, from_ukhsa
from tests.support.web import Reply

COUNTS = waves(phases=[(800, 0.0)])
RATE = price_and_rate()[1]
BUSY = Reply(503, "<html>Busy</html>", {"Retry-After": 0})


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


def test_a_service_that_announces_too_many_rows_is_refused_at_once(ukhsa, monkeypatch):
    monkeypatch.setattr(limits, "SERVICE_ROWS", 500)
    ukhsa.publish(COUNTS)
    with pytest.raises(SourceError, match="limit of 500 rows"):
        from_ukhsa(ukhsa)
    assert len(ukhsa.requests) == 1


def test_a_silent_server_is_given_up_on(ukhsa, fred):
    for service, fetch in ((ukhsa, from_ukhsa), (fred, from_fred)):
        service.faults[1] = Reply(hangs=True)
        with pytest.raises(SourceError, match=r"no answer within 0\.2 s"):
            fetch(service, timeout_seconds=0.2)
