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


def test_equal_rows_for_a_date_are_one_even_across_two_pages(ukhsa):
    ukhsa.publish(COUNTS)
    ukhsa.publish(COUNTS.iloc[[364, 500]])
    assert from_ukhsa(ukhsa).to_dict() == COUNTS.to_dict()


@pytest.mark.parametrize("flags", [(True, False), (False, True)])
def test_a_date_is_provisional_if_either_of_its_rows_is(ukhsa, flags):
    ukhsa.publish(COUNTS[:8])
    for flag in flags:
        ukhsa.publish(COUNTS[8:9], in_reporting_delay_period=flag)
    assert from_ukhsa(ukhsa).to_dict() == COUNTS[:8].to_dict()


def test_rows_that_differ_for_a_date_are_refused_with_the_date(ukhsa):
    ukhsa.publish(COUNTS[:9])
    ukhsa.publish(COUNTS[3:4] + 1)
    with pytest.raises(SourceError, match=f"gives both .* for {COUNTS.index[3]:%F}"):
        from_ukhsa(ukhsa)


def test_a_page_served_twice_does_not_pass_for_equal_rows(ukhsa):
    ukhsa.publish(COUNTS[:730])
    ukhsa.faults[2] = Reply(
        body=json.dumps({"count": 730, "next": None, "results": ukhsa.rows[:365]})
    )
    with pytest.raises(SourceError, match="incomplete"):
        from_ukhsa(ukhsa)
