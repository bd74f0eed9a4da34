from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.late_reports import FEEDS, Lateness, band_coverage
from rcacore.nowcast.delay import learn_delay
from rcacore.nowcast.expected import expect_counts
from rcacore.nowcast.revisions import KEPT_DAYS
from tests.support.editions import late_editions, snapshot_of
from tests.support.simulated import waves

FLAT = 10 * waves(phases=[(200, 0.0)])


def delay_of(editions):
    snapshot = snapshot_of(editions)
    return learn_delay(snapshot.revisions, snapshot.newest.dates, snapshot.newest.values)


def nowcast_of(editions):
    known = snapshot_of(editions).newest
    return expect_counts(delay_of(editions), known.dates, known.values, 7)


@given(st.integers(0, 2**32 - 1))
def test_the_replaced_values_give_back_what_each_edition_said(seed):
    rng, values, editions = np.random.default_rng(seed), FLAT[:20].copy(), {}
    for number in range(12):
        values = values.combine_first(FLAT[: len(values) + rng.integers(3)]).copy()
        values.iloc[rng.integers(len(values), size=2)] += 1
        editions[date(2022, 1, 1) + timedelta(2 * number)] = values
    snapshot = snapshot_of(editions)
    table, gained = snapshot.revisions.triangle(snapshot.newest.dates, snapshot.newest.values)
    for row, own, edition in zip(table, gained, editions.values(), strict=True):
        assert list(row[: len(edition)]) == list(edition[::-1])
        assert own == len(values) - len(edition)


def test_only_recent_editions_are_kept():
    revisions = snapshot_of(late_editions(FLAT, 10)).revisions
    assert len(revisions.editions) == KEPT_DAYS + 1
    assert revisions.replaced["day"].min() > revisions.editions["day"][0]


@pytest.mark.parametrize("phases", [[(100, 0.0)], [(100, 0.03)], [(100, -0.02)]])
def test_a_geometric_delay_is_found_whichever_way_the_counts_go(phases):
    delay = delay_of(late_editions(10 * waves(phases=phases), 60))
    assert delay.share[:15] == pytest.approx(1 - 0.75 ** np.arange(1, 16), abs=0.02)
    assert (delay.is_known, delay.values_under(0.85)) == (True, 6)


def test_one_pair_of_editions_corrects_but_is_not_trusted():
    one, many = (delay_of(late_editions(FLAT[:stop], 60)) for stop in (62, 120))
    assert (one.is_known, one.share[0]) == (False, pytest.approx(0.25, abs=0.08))
    assert one.variance[0] > 100 * many.variance[0]


def test_each_weekday_has_its_own_delay():
    editions = late_editions(FLAT, 100, Lateness(0, 0.5, weekend=0.2))
    days = list(editions)
    newest = {
        day.weekday(): delay_of({each: editions[each] for each in days if each <= day}).share[0]
        for day in days[-7:]
    }
    assert [newest[day] for day in range(7)] == pytest.approx([0.5] * 5 + [0.1] * 2, abs=0.03)


def test_a_delay_that_changes_is_followed():
    slow, fast = (late_editions(FLAT, 40, Lateness(0, chance)) for chance in (0.3, 0.7))
    change = FLAT.index[130].date()
    mixed = {day: (slow if day < change else fast)[day] for day in slow}
    assert delay_of(mixed).share[0] == pytest.approx(0.7, abs=0.04)


def test_a_feed_that_is_never_revised_is_left_alone():
    editions = {day.date(): FLAT[:day] for day in FLAT.index[50:70]}
    assert (nowcast_of(editions), delay_of(editions).is_known) == (None, True)


def test_a_feed_that_overstates_at_first_is_corrected_downward():
    too_high = pd.Series([1.0] * 200 + [1.3])
    editions = {d.date(): FLAT[:d] * too_high[-len(FLAT[:d]) :].array for d in FLAT.index[50:70]}
    nowcast = nowcast_of(editions)
    assert nowcast.expected[-1] == pytest.approx(FLAT.iloc[69], rel=0.02)
    assert nowcast.low[-1] <= FLAT.iloc[69] <= nowcast.high[-1]


@pytest.mark.parametrize("scale", [0, 0.0005, 1e9])
def test_extreme_counts_give_a_finite_ordered_band(scale):
    editions = late_editions((scale * FLAT[:90]).round() + (FLAT.index[:90].day == 1) * 9, 60)
    nowcast = nowcast_of(editions)
    assert np.isfinite([nowcast.high, nowcast.variance]).all()
    assert (
        np.diff([nowcast.reported, nowcast.low, nowcast.expected, nowcast.high], axis=0) >= -1e-6
    ).all()


@pytest.mark.parametrize("feed", FEEDS)
def test_the_band_holds_the_final_count_about_as_often_as_it_says(feed):
    overall, _ = band_coverage(np.random.default_rng(1), FEEDS[feed], paths=4)
    assert 0.90 <= overall <= 0.99
