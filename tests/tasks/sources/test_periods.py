"""Dates that are years, quarters, months or weeks, in one column or several."""

from datetime import date, timedelta

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.periods import week_date
from tests.support.sources import workbook

LATER = date(2030, 1, 1)
MONTHS = pd.date_range("2021-01-01", periods=24, freq="MS")
QUARTERS = pd.date_range("2021-01-01", periods=12, freq="QS")
MONDAYS = pd.date_range("2020-10-05", periods=30, freq="7D")
YEARS = pd.date_range("2001-01-01", periods=10, freq="YS")


def table(header, dates, spelling):
    cells = (day.strftime(spelling.replace("%q", str(day.quarter))) for day in dates)
    return "\n".join([header, *(f"{cell},{7 * at}" for at, cell in enumerate(cells))]).strip()


def counted(dates):
    return {f"{day:%F}": 7 * at for at, day in enumerate(dates)}


def test_iso_weeks_are_pythons_own():
    for step in range(2000):
        monday = date(1995, 1, 2) + timedelta(weeks=step)
        assert week_date(*monday.isocalendar()[:2], "iso") == monday


def test_mmwr_weeks_end_as_the_cdcs_calendars_say():
    firsts = [str(week_date(year, 1, "mmwr")) for year in (2015, 2020, 2021, 2022, 2025)]
    assert firsts == ["2015-01-10", "2020-01-04", "2021-01-09", "2022-01-08", "2025-01-04"]
    long_years = [year for year in range(2000, 2027) if week_date(year, 53, "mmwr")]
    assert long_years == [2003, 2008, 2014, 2020, 2025]


@pytest.mark.parametrize(
    ("header", "dates", "spelling"),
    [
        *(("when,n", MONDAYS, each) for each in ("%G-W%V", "%G-%V", "%G%V", "W%V %G", "%G-S%V")),
        *(("when,n", MONTHS, each) for each in ("%Y%m", "%Y.%m", "%m/%Y", "%Y M%m", "%Y-%m")),
        *(("when,n", QUARTERS, each) for each in ("%Y-Q%q", "%Y-%q", "Q%q %Y", "%YT%q")),
        *(("when,n", YEARS, each) for each in ("%Y", "%Y.0", "%Y [YR%Y]")),
        *(("date,n", MONTHS, each) for each in ("%d/%m/%Y", "%m/%d/%Y", "%Y%m.0")),
        ("year_week,n", MONDAYS[13:25], "%G-%V"),
        ("YearWeek,n", MONDAYS[13:25], "%G%V"),
        ("Meldewoche,n", MONDAYS[13:25], "%V/%G"),
        ("quarter,n", QUARTERS, "%Y%q"),
        ("quarter,n", QUARTERS, "%Y-%m"),
        ("ISO_YEAR,ISO_WEEK,n", MONDAYS, "%G,%V"),
        ("Woche,Jahr,n", MONDAYS, "%V,%G"),
        ("season,year,week,n", MONDAYS, "2020-21,%G,%V"),
        ("updated,year,month,n", MONTHS, "2024-01-13,%Y,%B"),
        ("Year,Period,n", MONTHS, "%Y,M%m"),
        ("yr,qtr,n", QUARTERS, "%Y,%q"),
        ("day,month,year,n", MONDAYS, "%d,%b,%Y"),
        ("year,month,week,day,n", MONDAYS, "%Y,%m,%V,%d"),
        ("Entity,Code,Year,n", YEARS, "North,NOR,%Y"),
        ("", YEARS, "%Y"),
        ("", QUARTERS, "AA,%Y,%q"),
    ],
)
def test_periods_in_any_usual_spelling(read, header, dates, spelling):
    content = table(header, dates, spelling)
    assert read(content) == counted(dates)
    titled = f"Simulated, 2024\n\n{content}\nSource: none" if header else content
    assert read(titled.replace(",", ";"), guess=True) == counted(dates)


@pytest.mark.parametrize("parts", ["a,b", ["a", "b"], ["b", "a"], [1, 2], "1, 2"])
@pytest.mark.parametrize(
    ("dates", "spelling"), [(MONDAYS, "%G,%V"), (MONTHS, "%Y,%m"), (QUARTERS, "%Y,%q")]
)
def test_the_parts_of_a_date_can_be_named(read, parts, dates, spelling):
    assert read(table("a,b,n", dates, spelling), date=parts) == counted(dates)


@pytest.mark.parametrize(
    ("content", "keys", "day"),
    [
        ("epiweek,n\n202101,5", {}, "2021-01-09"),
        ("epiweek,n\n202101,5", {"weeks": "iso"}, "2021-01-04"),
        ("when,n\n2021-01,5", {"weeks": "mmwr"}, "2021-01-09"),
        ("MMWR year,MMWR week,n\n2021,1,5", {}, "2021-01-09"),
        ("week,n\n2025-W53,5", {}, "2026-01-03"),
        ("epiweek,n\n201553,5", {}, "2015-12-28"),
    ],
)
def test_weeks_are_numbered_as_the_key_the_name_or_a_week_53_says(read, content, keys, day):
    assert read(content, LATER, **keys) == {day: 5}


def test_a_guess_of_the_numbering_is_announced(read, caplog):
    read("week,n\n2024-W05,5")
    assert not caplog.text
    read("year,week,n\n2024,5,5")
    assert "as ISO weeks, dated by Monday; give weeks" in caplog.text


def test_editions_may_be_weeks_too(read):
    content = "issue,epiweek,n\n202102,202101,5\n202103,202101,6\n202103,202102,9"
    assert read(content, date(2021, 1, 20), guess=True) == {"2021-01-09": 5}
    assert read(content, guess=True) == {"2021-01-09": 6, "2021-01-16": 9}


@pytest.mark.parametrize("keys", [{}, {"date_format": "%Y.%m"}])
def test_october_as_a_number_is_not_january(read, keys):
    rows = [[float(f"{day:%Y.%m}"), 7 * at] for at, day in enumerate(MONTHS)]
    assert read(workbook(data=[["Date", "P"], *rows]), **keys) == counted(MONTHS)


@pytest.mark.parametrize("form", ["{:,}", "{:.1f}", "{:.3E}"])
def test_parts_may_be_formatted_as_numbers(read, form):
    rows = [
        [form.format(day.year), form.format(day.quarter), 7 * at] for at, day in enumerate(QUARTERS)
    ]
    content = pd.DataFrame(rows, columns=["yr", "qtr", "n"]).to_csv(index=False)
    assert read(content) == counted(QUARTERS)


def test_padding_does_not_make_spaces_the_separator(read):
    content = table("id,year,period,value", MONTHS, "CU  ,%Y,M%m").replace(",", "\t")
    assert read(f"{content}\nCU\t2021\tM13\t5", group="id") == {"CU": counted(MONTHS)}


def test_split_years_are_years(read):
    content = "year,n\n" + "".join(f"{2001 + at}-{at + 2:02},{7 * at}\n" for at in range(10))
    assert read(content) == counted(YEARS)


def test_a_year_that_is_written_once_holds_for_its_quarters(read):
    rows = [
        [day.year if day.quarter == 1 else None, f"Q{day.quarter}", 7 * at]
        for at, day in enumerate(QUARTERS)
    ]
    assert read(workbook(data=[["Year", "Quarter", "n"], *rows])) == counted(QUARTERS)


def test_years_may_run_one_way_and_their_months_the_other(read):
    crossed = pd.DataFrame(
        {2021 + at: range(84 * at, 84 * at + 84, 7) for at in range(3)},
        pd.Index(MONTHS[:12].strftime("%b"), name="Month"),
    )
    expected = counted(pd.date_range("2021-01-01", periods=36, freq="MS"))
    assert read(crossed.to_csv(), guess=True) == expected
    assert read(crossed.T.assign(Annual=3.5).to_csv(index_label="Year"), guess=True) == expected


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("week,n\n2023-52,5\n2023-53,6", {}, "row 3: '2023-53' .* not a date"),
        ("week,n\n2025-W53,5", {"weeks": "iso"}, "row 2: '2025-W53' .*--weeks"),
        (table("when,n", MONTHS, "%Y-%m") + "\n2023-13,1", {}, "row 26: '2023-13'"),
        (table("date,n", pd.date_range("2020-01-20", periods=40), "%y%m%d"), {}, "--date-format"),
        ("date,n\n2012,1\n2012.25,2\n2012.5,3\n2012.75,4\n2013,5", {}, "not a date"),
        (table("year,zone,n", QUARTERS, "%Y,%q"), {}, "'zone' could number the parts"),
        (table("a,b,c,n", MONDAYS, "%d,%m,%Y"), {"date": "a,b,c"}, "day and month could swap"),
        ("a,b,n\n1,2,3", {"date": "a,b"}, "must hold years"),
        ("beds,cases\n2010,5\n1987,6\n2044,7\n1999,8", {}, "which column holds the dates"),
    ],
    ids=range(9),
)
def test_periods_that_are_in_doubt_are_refused(read, content, keys, message):
    with pytest.raises(SourceError, match=message):
        read(content, guess=True, **keys)
