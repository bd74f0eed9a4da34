from datetime import date

import numpy as np
import pandas as pd
import pytest

from rcacore.models.methods import resolve_settings
from rcacore.trend.height import Height, Levels
from rcawatch.tasks.wording.headline import headline
from rcawatch.tasks.wording.height import describe_height

TODAY, PEAK_DAY, LAST_WEEK = date(2022, 7, 8), date(2021, 1, 12), date(2022, 7, 1)
TRENDS = {"r": "rising", "f": "falling", "u": "unclear", "?": None}


@pytest.mark.parametrize(
    ("trends", "alarmed", "sentence"),
    [
        ("rrrrrru", 0, "6 of 7 series are rising"),
        ("rf?", 1, "1 of 3 series is rising and 1 is falling, but 1 is not being judged"),
        ("ffu", 0, "2 of 3 series are falling and none is rising"),
        ("ff?", 0, "2 of 3 series are falling, but 1 is not being judged"),
        ("uu", 0, "None of 2 series is clearly rising or falling"),
        ("uu", 1, "None of 2 series is clearly rising or falling, but 1 has a new alarm"),
        ("u??", 0, "1 of 3 series has no clear trend, but 2 are not being judged"),
        ("??", 0, "None of 2 series is being judged"),
        ("?", 0, "ward is not being judged (stale)"),
        ("r", 0, "ward is rising, +9% a week"),
        ("", 0, "No series is watched"),
    ],
)
def test_the_headline_never_reassures_about_what_is_not_judged(trends, alarmed, sentence):
    row = {"series": "ward", "status": "stale", "pace": "+9% a week"}
    statuses = [
        row | {"trend": TRENDS[each], "status": "stale" if each == "?" else "monitoring"}
        for each in trends
    ]
    assert headline(statuses, alarmed) == sentence
    if statuses and statuses[0]["trend"]:
        statuses[0]["status"] = "failed"
        assert "can raise no alarm" in headline(statuses, alarmed)


@pytest.mark.parametrize(
    ("kind", "now", "last_higher", "last_lower", "words"),
    [
        ("counts", 38, date(2022, 3, 30), LAST_WEEK, "38% of {peak}; the highest since March"),
        (
            "counts",
            0.2,
            LAST_WEEK,
            date(2020, 8, 3),
            "under 1% of {peak}; the lowest since August 2020",
        ),
        ("counts", 99.9, LAST_WEEK, LAST_WEEK, "99% of {peak}"),
        ("counts", 100, None, LAST_WEEK, "the highest on record"),
        ("price", 69, LAST_WEEK, None, "31% below {peak}; the lowest on record"),
        ("level", 97.5, LAST_WEEK, LAST_WEEK, "2.5 below {peak}"),
        ("level", 100, None, None, "unchanged throughout"),
    ],
)
def test_a_level_is_told_beside_its_past(kind, now, last_higher, last_lower, words):
    height = Height(TODAY, now, 100, PEAK_DAY, last_higher, last_lower)
    told = describe_height(height, resolve_settings(kind, "daily", 0))
    assert told == words.format(peak="the January 2021 peak")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([80, 100, 90, 80, 75, 69], "31% below the April 2020 peak, down 31% on a year before; "),
        ([80, 100, 90, 95, 99, 104], "the highest on record, up 4.0% on a year before"),
        ([80, 100, 90], "10% below the April 2020 peak"),
    ],
)
def test_a_price_is_told_beside_a_year_before_once_it_is_that_old(values, words):
    dates = pd.date_range("2020", periods=len(values), freq="QS").to_numpy("M8[D]")
    settings = resolve_settings("price", "quarterly", 0)
    told = describe_height(Levels(dates, np.array(values, float), settings).height(), settings)
    assert told.removesuffix("the lowest on record") == words
