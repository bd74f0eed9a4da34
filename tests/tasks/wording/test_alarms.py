import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks import designs
from rcacore import scan
from rcacore.data.facts import PriceFacts, heed_facts
from rcacore.data.growth import Growth, classify_change
from rcacore.models.methods import resolve_settings
from rcawatch.tasks.wording.alarms import describe_growth, word_alarm
from tests.support.simulated import waves

RISE, FAST_RISE, FALL = Growth(2, 1, 3), Growth(6, 4, 8), Growth(-2, -3, -1)
FLAT, MAYBE_FALL = Growth(0.1, -1, 1), Growth(-3, -7, 1)


def settings(kind, frequency="daily", **options):
    return resolve_settings(kind, frequency, 0, **options)


def doubling(*days):
    return Growth(*(math.log(2) / each for each in days))


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        (FLAT, RISE, "started"),
        (FLAT, FALL, "started"),
        (RISE, FAST_RISE, "sped_up"),
        (FAST_RISE, RISE, "slowed"),
        (RISE, FALL, "reversed"),
        (RISE, MAYBE_FALL, "slowed"),
    ],
)
def test_a_start_or_a_reversal_needs_a_clear_new_trend(before, after, change):
    assert classify_change(before, after) == change


@pytest.mark.parametrize(
    ("growth", "kind", "words"),
    [
        (
            doubling(7, 12, 5),
            "counts",
            "+100% a week (95% interval +50% to +164%), doubling every 7 days (5 to 12)",
        ),
        (doubling(-123, -61, -9999), "counts", "-4% a week (95% interval -8% to 0%)"),
        (doubling(20, -50, 8), "counts", "+27% a week (95% interval -9% to +83%)"),
        (
            Growth(-0.00014043, -0.0019, 9),
            "price",
            "-5.0% a year (95% interval -50% to over 100-fold)",
        ),
        (Growth(0.5, 0.1, 0.9), "level", "+3.5 a week (95% interval +0.7 to +6.3)"),
    ],
)
def test_growth_is_told_in_the_readers_units(growth, kind, words):
    assert " ".join(describe_growth(growth, settings(kind))) == words


def test_a_few_days_are_not_passed_off_as_a_settled_rate():
    alarm = replace(
        scan(waves(), "counts").alarms[0], break_date=date(2021, 3, 4), growth_after=-0.02
    )

    def words(kind, days):
        dated = replace(alarm, alarm_date=alarm.break_date + timedelta(days))
        return word_alarm(dated, settings(kind)).explanation

    assert "4 days since: -8% in all (" in words("counts", 4)
    assert words("counts", 13).endswith("too soon for a steady rate.")
    assert "14 days since: -13% a week (" in words("counts", 14)
    assert "3 days since: -5.8% in all (" in words("price", 3)
    assert "In the 6 months since: -100% a year" in words("price", 182)


@pytest.mark.parametrize(
    ("before", "after", "on_a_year", "below_peak", "change"),
    [
        (RISE, MAYBE_FALL, 0.04, 0.01, "slowed"),
        (RISE, MAYBE_FALL, -0.2, 0.31, "reversed"),
        (RISE, MAYBE_FALL, 0.01, 0.06, "reversed"),
        (RISE, FLAT, -0.02, 0.02, "reversed"),
        (FALL, FLAT, -0.05, 0.3, "slowed"),
        (FALL, FLAT, 0.05, 0.3, "reversed"),
        (RISE, FAST_RISE, -0.05, 0.3, "started"),
    ],
)
def test_no_move_goes_on_against_the_facts(before, after, on_a_year, below_peak, change):
    facts = PriceFacts(on_a_year, below_peak, date(2006, 7, 1))
    unheeding = classify_change(before, after)
    assert heed_facts(unheeding, before, after, facts, date(2006, 1, 1)) == change


def test_a_prices_alarm_gives_the_facts_of_its_own_date():
    price = designs.price(np.random.default_rng(0), "QS", np.repeat([0.015, -0.1], [60, 12]), 0.7)
    result = scan(price, "price")
    alarm = result.alarms[0]
    assert alarm.alarm_date == price.index[60].date()
    fall, year = 1 - price.iloc[60] / price.iloc[59], 1 - price.iloc[60] / price.iloc[56]
    assert word_alarm(alarm, result.settings).explanation.endswith(
        f"It stood {fall:.0%} below the October 1989 peak, down {year:.1%} on a year before."
    )
    early = replace(alarm, facts=replace(alarm.facts, on_a_year=0.02))
    assert word_alarm(early, result.settings).explanation.endswith(
        "still up 2.0% on a year before."
    )
    vague = replace(alarm, growth_after_high=1.0)
    assert word_alarm(vague, result.settings).summary == "The rise slowed, and turned into a fall"
