import logging
import traceback
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

from rcacore.data.covariates import Covariate, carry
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import web
from rcawatch.tasks.sources.kinds.fred import FredSource
from tests.support.mail import free_port
from tests.support.simulated import price_and_rate
from tests.support.sources import from_fred
from tests.support.web import FRED_KEY, Reply

RATE = price_and_rate()[1]


def test_fred_is_asked_under_twice_a_second_across_its_series(fred, monkeypatch):
    monkeypatch.setattr(web.time, "monotonic", lambda: sum(waits))
    monkeypatch.setattr(web.time, "sleep", (waits := []).append)
    for series in "ABCDE":
        fred.publish(series, RATE[:9])
        from_fred(fred, id=series)
    assert min(waits[1:]) > 0.5


def test_a_daily_series_of_decades_stays_under_freds_cap_on_vintages(fred):
    rate = pd.Series(4.0, pd.bdate_range("2000-01-03", periods=3000))
    fred.publish("RATE", rate, lag_days=1)
    assert len(from_fred(fred)) == len(from_fred(fred, date(2020, 1, 1))) == 3000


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


def weekly_release(days):
    """When each day's exchange rate is out: the next Monday, or Tuesday after a holiday."""
    working_day = pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())
    return pd.DatetimeIndex(
        [working_day.rollforward(day + pd.Timedelta(days=7 - day.day_of_week)) for day in days]
    )


def test_an_exchange_rate_is_stale_only_once_a_weekly_release_is_missed(project, fred):
    source = f'{{ type = "fred", id = "DEXUSEU", base_url = "{fred.url}" }}'
    project.configure(f'[[series]]\nname = "euro"\nkind = "price"\nsource = {source}')
    # Friday's rate is the newest until the afternoon of Tuesday the 3rd, after Labor Day.
    fred.publish("DEXUSEU", price_and_rate()[0][:"2019-08-23"])
    for day in ("2019-08-31", "2019-09-03"):
        project.run(day)
        assert project.statuses()["euro"] != "stale"
    project.run("2019-09-07")
    assert project.statuses()["euro"] == "stale"


@pytest.mark.parametrize("series_id", ["DEXUSEU", "dexjpus", "DTWEXBGS"])
def test_an_exchange_rate_is_no_covariate_before_its_weekly_release(series_id):
    days = pd.bdate_range("2019-08-01", "2019-10-31")
    lag = FredSource(type="fred", id=series_id).publication_lag(days.to_numpy("datetime64[D]"))
    positions = pd.Series(range(len(days)), days, dtype=float)
    used = carry(Covariate("rate", positions, lag_days=lag), days[10:]).astype(int)
    waits = (days[10:] - weekly_release(days[used])).days
    assert waits.min() == 0


def test_other_daily_series_keep_their_short_lag_and_a_stated_one_wins():
    days = RATE.index.to_numpy("datetime64[D]")
    assert FredSource(type="fred", id="DGS10").publication_lag(days) == 1
    assert FredSource(type="fred", id="DEXUSEU", lag_days=3).publication_lag(days) == 3


def test_a_yearly_covariate_is_not_used_before_its_year_has_ended():
    years = np.arange("2000", "2020", dtype="datetime64[Y]").astype("datetime64[D]")
    assert 366 < FredSource(type="fred", id="GDPA").publication_lag(years) < 500
