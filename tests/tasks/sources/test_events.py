"""Lists of cases, tables that leave out their zeros, and dates that have several rows."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError

DAYS = pd.date_range("2023-01-02", periods=280, name="date")
CASES = [("2024-01-13", "N", 34), ("2024-01-13", "N", 71), ("2024-01-15", "S", 8)]
CASES += [("2024-01-16", "N", 34), ("2024-01-16", "N", 34)]


def cases(*names):
    return pd.DataFrame(CASES, columns=["date", "area", "age"])[list(names)].to_csv(index=False)


def refusal(read, content, **keys):
    with pytest.raises(SourceError) as caught:
        read(content, **keys)
    return str(caught.value)


@pytest.mark.parametrize("names", [("date", "area", "age"), ("area", "date"), ("date",)])
@pytest.mark.parametrize("dress", ["{}", "Simulated cases\n\n{}\nSource: none\n"])
def test_rows_are_counted_and_a_day_without_any_is_zero(read, names, dress):
    counts = read(dress.format(cases(*names)), count_rows=True, guess=True)
    assert counts == {"2024-01-13": 2, "2024-01-14": 0, "2024-01-15": 1, "2024-01-16": 2}


def test_each_part_of_a_list_has_the_whole_lists_dates(read):
    content = cases("date", "area")
    assert list(read(content, count_rows=True, group="area")["S"].values()) == [0, 0, 1, 0]
    assert list(read(content, count_rows=True, where={"area": "S"}).values()) == [0, 0, 1, 0]
    assert list(read(content, count_rows=True, absent="missing").values()) == [2, 1, 2]


def test_a_list_by_week_or_month_has_zeros_by_week_or_month(read):
    for unit in ("week", "month"):
        content = f"year,{unit}\n" + "".join(f"2024,{each}\n" for each in (1, 1, 2, 4, 6))
        assert list(read(content, count_rows=True).values()) == [2, 1, 0, 1, 0, 1]


def test_cases_without_a_sound_date_are_told_of(read, caplog):
    content = "date,sex\n" + "".join(f"{day:%F},f\n,m\n" for day in DAYS[:20])
    assert list(read(f"{content}1923-01-05,f", count_rows=True).values()) == [1] * 20
    assert "20 rows without a date" in caplog.text
    assert "row 42: '1923-01-05'" in caplog.text
    assert "row 42: '2023-01-2x'" in refusal(read, f"{content}2023-01-2x,f", count_rows=True)


def test_each_edition_of_a_list_is_counted_by_itself(read):
    editions = {"2024-01-20": (13, 14, 15), "2024-01-21": (13, 13, 15)}
    rows = [f"2024-01-{day},{edition}" for edition, days in editions.items() for day in days]
    content, keys = "\n".join(["date,as_of", *rows]), {"count_rows": True, "edition": "as_of"}
    assert list(read(content, date(2024, 1, 20), **keys).values()) == [1, 1, 1]
    assert list(read(content, **keys).values()) == [2, 0, 1]


def test_nobody_is_told_to_add_up_ages(read):
    message = refusal(read, cases("date", "age"))
    assert "--count-rows" in message
    assert "--sum" not in message
    assert "would add up 'age'" in refusal(read, cases("date", "age"), sum=True)
    assert "--count-rows" in refusal(read, cases("date", "area"))
    assert "--count-rows" in refusal(read, "date,n\n2024-01-13,1\n2024-01-13,1\n2024-01-14,1")


def test_nobody_is_told_to_add_up_editions(read):
    content = "date,as_of,n\n2024-01-13,2024-01-20,50\n2024-01-13,2024-01-27,{}\n"
    message = refusal(read, content.format(55))
    assert "(--edition) as 'as_of'" in message
    assert "--sum" not in message
    assert "would add up the editions" in refusal(read, content.format(55), sum=True)
    assert "--sum" not in refusal(read, content.format(55).replace("as_of", "seen"))
    # These are late reports, which do add up.
    assert read(content.format(5), sum=True) == {"2024-01-13": 55}


def test_the_columns_that_tell_rows_apart_are_named_before_a_sum_is_offered(read):
    rows = [f"2024-01-13,UK,{sex},{band},{ord(sex)},{ord(band)}" for sex in "fm" for band in "ab"]
    message = refusal(read, "\n".join(["date,land,sex,band,n,rate", *rows]), value="n")
    assert message.index("They differ in 'sex', 'band'.") < message.index("(--sum) adds up 'n'")


def poisson(mean, seed):
    return pd.Series(np.random.default_rng(seed).poisson(mean, len(DAYS)), DAYS, name="n")


@pytest.mark.parametrize("mean", [0.1, 0.5, 1.5, np.geomspace(0.1, 40, len(DAYS))], ids=range(4))
def test_a_table_that_leaves_out_its_zeros_gets_them_back(read, caplog, mean):
    for seed in range(5):
        counts = poisson(mean, seed)
        events = counts[counts > 0]
        whole = counts[events.index[0] : events.index[-1]]
        assert list(read(events.to_csv()).values()) == list(whole)
        assert "--absent" in caplog.text
        assert list(read(events.to_csv(), absent="missing").values()) == list(events)


@pytest.mark.parametrize("mean", [0.5, 2, 6, 100])
@pytest.mark.parametrize("weekdays", [range(7), range(5), (0, 2, 4), (3,)], ids=str)
def test_a_change_of_schedule_or_a_gap_is_left_alone(read, mean, weekdays):
    for seed in range(5):
        is_reported = (np.arange(len(DAYS)) < 100) | DAYS.day_of_week.isin(weekdays)
        is_reported[30:45] = False
        counts = poisson(mean, seed)[is_reported]
        # Nor is a schedule taken for events where it happens to have no zeros.
        for feed in (counts, counts.clip(lower=1)):
            assert list(read(feed.to_csv()).values()) == list(feed)


def test_days_that_are_lost_at_random_are_not_zeros(read):
    counts = poisson(20, 0)[poisson(1, 1) > 0]
    assert list(read(counts.to_csv()).values()) == list(counts)
    assert read(counts.to_csv(), absent="zero")[f"{DAYS.difference(counts.index)[5]:%F}"] == 0


def test_a_gap_in_an_outbreak_stays_missing_in_a_table_of_events(read):
    counts = poisson(np.where(np.arange(len(DAYS)) < 200, 0.3, 30), 0).drop(DAYS[240:245])
    assert not set(read(counts[counts > 0].to_csv())) & set(DAYS[240:245].strftime("%F"))


def test_zeros_are_guessed_from_nothing_later_than_the_day(read):
    counts = poisson(0.3, 0)
    events = counts[counts > 0]
    for day in events.index[2:30:3]:
        assert read(events.to_csv(), day.date()) == read(events[:day].to_csv())
