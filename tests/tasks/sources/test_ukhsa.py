import json

import pytest

from rcawatch.tasks.errors import SourceError
from tests.support.simulated import waves
from tests.support.sources import from_ukhsa
from tests.support.web import Reply

COUNTS = waves(phases=[(800, 0.0)])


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
