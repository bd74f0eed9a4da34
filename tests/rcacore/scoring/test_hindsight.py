import numpy as np
import pandas as pd
import pytest

from rcacore.scoring.hindsight import Score, can_score, score_calls
from rcacore.scoring.spreadsheet import as_calls, spreadsheet_signs

DAYS = pd.date_range("2021-01-01", periods=400)
# Without noise: peaks on days 80 and 240, and troughs on 160 and 320.
WAVES = pd.Series(np.exp(np.interp(range(400), range(0, 401, 80), [5, 7, 5, 7, 5, 7])), DAYS)


def score(calls, **more):
    return score_calls(WAVES, "counts", pd.Series(calls.values(), DAYS[list(calls)]), **more)


def test_prompt_calls_tell_every_leg_in_time():
    found = score({90: -1, 170: 1, 250: -1})
    assert (found.rises, found.rises_told, found.falls, found.falls_told) == (1, 1, 2, 2)
    assert (found.in_time, found.delays, found.calls, found.wrong) == (1, (10,), 3, 0)


def test_a_late_call_is_told_but_not_in_time_and_a_contrary_one_is_wrong():
    # Half the rise's height is reached on day 217.
    found = score({120: 1, 220: 1})
    assert (found.rises_told, found.in_time, found.falls_told, found.wrong) == (1, 0, 0, 1)
    assert found.opposed > 0 < found.agreed


def test_nothing_before_the_first_edition_is_scored():
    found = score({90: -1}, since=DAYS[200].date())
    assert (found.rises, found.falls, found.calls) == (0, 1, 0)


def test_scores_add_up():
    assert Score(rises=1, delays=(3,)) + Score(rises=2, delays=(4,)) == Score(3, delays=(3, 4))


@pytest.mark.parametrize("step", ["D", "B", "7D", "MS", "QS"])
@pytest.mark.parametrize("kind", ["counts", "price"])
def test_every_frequency_of_counts_and_prices_can_be_scored(kind, step):
    values = pd.Series(
        np.tile(WAVES[:320], 4), pd.date_range("1700-01-01", periods=1280, freq=step)
    )
    found = score_calls(values, kind, as_calls(spreadsheet_signs(values, kind)))
    assert found.rises >= 4
    assert (can_score(values, kind), can_score(values[:9], kind)) == (True, False)


def test_the_spreadsheet_needs_a_tenth_and_more_than_chance():
    weeks = pd.date_range("2024-01-06", periods=8, freq="7D")
    counts = pd.Series([10, 15, 1000, 1090, 1300, 1500, 1000, 1000], weeks)
    signs = spreadsheet_signs(counts, "counts")
    assert list(signs) == [0, 0, 1, 0, 1, 1, -1, 0]
    assert as_calls(signs).to_dict() == {weeks[2]: 1, weeks[6]: -1}
