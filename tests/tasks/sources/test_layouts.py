"""Simulated tables in the layouts of statistics offices, and rows that belong to no series."""

from datetime import date

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from tests.support.sources import fetch, workbook

DAYS = pd.date_range("2023-01-02", periods=20).strftime("%F")
YEARLY = {"2019-01-01": 1.5, "2020-01-01": None, "2021-01-01": 2020}


def test_an_ons_file_gives_its_finest_rows(read, caplog):
    months = pd.date_range("1960-01-01", periods=600, freq="MS")
    lines = [
        *("Title,Output,Prices,Pay", "CDID,AAAA,BBBB,CCCC", "PreUnit,,£,£"),
        *("Release date,19-01-2022,19-01-2022,19-01-2022", "Important notes,,Revised,"),
        *(f"{year},1,,3" for year in range(1960, 2010)),
        *(f"{day.year} Q{day.quarter},1,2,3" for day in months[::3]),
        *(f"{day:%Y %b},4,5,6".upper() for day in months),
    ]
    for name in ("Prices", "bbbb"):
        assert read("\n".join(lines), value=name) == dict.fromkeys(months.strftime("%F"), 5)
    assert "skipping 50 years and 200 quarters" in caplog.text


def test_eurostats_flags_are_read_and_its_unknown_week_is_not(tmp_path):
    (tmp_path / "a.tsv").write_text(
        "freq,geo\\TIME_PERIOD\t2020-W52 \t2020-W53 \t2020-W99 \t2021-W01 \t2021-W02 \n"
        "W,AA\t5 b\t: c\t40 \t7 ep\t8 p\n"
        "W,BB\t: \t1 \t: \t2 u\t3 \n"
    )
    groups = fetch(tmp_path, type="file", path="a.tsv", wide=True)
    assert list(groups["W,AA"].known.values) == [5, 7, 8]
    assert list(groups["W,AA"].settled.values) == [5]
    assert list(groups["W,BB"].settled.values) == [1, 2, 3]
    assert groups["W,BB"].last_date == date(2021, 1, 11)


def test_eurostats_long_form_has_its_flags_in_a_column(tmp_path):
    rows = (f"01/02/24 23:00:00,A,{2019 + at},{at},{flag}" for at, flag in enumerate("bep"))
    header = "LAST UPDATE,freq,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    observed = fetch(tmp_path, type="file", path="a.csv")[None]
    assert list(observed.is_provisional) == [False, False, True]


def test_a_letter_that_could_be_a_multiple_is_no_flag_elsewhere(read):
    with pytest.raises(SourceError, match="row 3: '7 m'"):
        read("date,n\n2024-01-13,5\n2024-01-14,7 m\n")


@pytest.mark.parametrize(
    "content",
    [
        "Data Source,Simulated,\n\nLast Updated Date,2024-06-28,\n\nCountry Name,Country Code,2019,"
        "2020,2021,\nN,NOR,1.5,,2020,\nS,SOU,1,2,3,\n",
        "freq,unit,geo\\TIME_PERIOD\t2021 \t2020 \t2019 \nN\t2020 \t: \t1.5 e\nS\t3 \t2 \t1 \n",
        "Name,2019 [YR2019],2020 [YR2020],2021 [YR2021]\n"
        ",index,index,index\nN,1.5,..,2020\nS,1,2,3\n\nA note,,,\n",
        "year,N,S\n2019,1.5,1\n2020,,2\n2021,2020,3\n",
    ],
    ids=["world bank", "eurostat", "databank", "down"],
)
def test_annual_tables_are_read_unaided(read, content):
    assert read(content, guess=True) == {
        "N": YEARLY,
        "S": dict(zip(YEARLY, (1, 2, 3), strict=True)),
    }


def test_a_row_of_totals_that_becomes_a_series_is_told_of(read, caplog):
    content = "area,2019,2020,2021\nN,1,2,3\nS,4,5,6\nTotal,5,7,9\n"
    assert list(read(content, guess=True)) == ["N", "S", "Total"]
    assert "row 4: 'Total'" in caplog.text


def test_rows_of_several_frequencies_give_the_finest_that_is_wanted(read):
    content = "freq,2020,2020-Q1,2020-Q2,2020-Q3,2021,2021-Q1\nA,9,:,:,:,8,:\nQ,:,1,2,3,:,4\n"
    assert list(read(content).values()) == [1, 2, 3, 4]
    assert read(content, where={"freq": "A"}) == {"2020-01-01": 9, "2021-01-01": 8}


def test_a_header_of_several_levels_names_the_columns(read):
    rows = "\nDate,,\n2024-01-13,5,1\n2024-01-14,7,2\n"
    for levels, name in (
        ("Price,Close,High\nTicker,ZZZ,ZZZ", "Close"),
        ("Ticker,ZZZ,ZZZ\nPrice,Close,High", "Close"),
        ("Price,Close,Close\nTicker,ZZZ,YYY", "ZZZ"),
    ):
        assert list(read(levels + rows, value=name).values()) == [5, 7]
    both = "Price,Close,Close,High,High\nTicker,Z,Y,Z,Y\nDate,,,,\n2024-01-13,1,2,3,4\n"
    assert read(both, value="High Z") == {"2024-01-13": 3}


def test_columns_have_their_positions_where_there_is_no_header(read):
    rows = [[None, "AA", 2020 + at // 4, 1 + at % 4, None, at + 0.5, 9] for at in range(12)]
    text = pd.DataFrame(rows).to_csv(index=False, header=False)
    for content in (text, workbook(data=rows)):
        groups = read(content, date=[3, 4], value=6, group=2)
        assert list(groups["AA"].values()) == [at + 0.5 for at in range(12)]
    with pytest.raises(SourceError, match="as one of '6', '7'"):
        read(text, guess=True)


@pytest.mark.parametrize("at", [0, 5, 20])
@pytest.mark.parametrize(
    ("row", "what"), [(",N,3", "date"), ("NA,N,3", "date"), ("2023-01-05,,3", "group")]
)
def test_a_row_without_a_date_or_a_group_is_skipped(read, caplog, at, row, what):
    rows = [f"{day},N,5" for day in DAYS]
    rows[at:at] = [row, row]
    assert read("\n".join(["date,area,n", *rows]), group="area") == {"N": dict.fromkeys(DAYS, 5)}
    assert f"2 rows without a {what} skipped, from row {at + 2}" in caplog.text


def test_a_group_that_is_written_only_once_is_refused(read):
    rows = [f"{day},{area * (day == DAYS[0])},5" for area in "NS" for day in DAYS]
    with pytest.raises(SourceError, match=r"row 3: .* has no group"):
        read("\n".join(["date,area,n", *rows]), group="area")


@pytest.mark.parametrize(
    ("at", "day", "is_skipped"),
    [
        (5, "2203-01-07", True),
        (20, "2203-01-22", True),
        (5, "2024-01-07", True),
        # A feed may come back after a pause.
        (20, "2024-01-22", False),
    ],
)
def test_a_mistyped_year_is_named_and_skipped(read, caplog, at, day, is_skipped):
    rows = [f"{each},{area},5" for area in "NS" for each in DAYS]
    rows.insert(at, f"{day},N,9")
    groups = read("\n".join(["date,area,n", *rows]), date.max, group="area")
    assert (day not in groups["N"]) == is_skipped == (f"row {at + 2}: '{day}'" in caplog.text)


def totals(**groups):
    return pd.DataFrame(groups, pd.Index(DAYS[:7], name="date")).to_csv()


def test_a_correction_of_running_totals_is_missing_with_one_warning(read, caplog):
    content = totals(N=[100, 110, 120, 118, 130, 140, 150], S=[500, 510, 520, 0, 540, 550, 560])
    groups = read(content, wide=True, cumulative=True)
    assert list(groups["N"].values()) == [10, 10, None, 12, 10, 10]
    assert list(groups["S"].values()) == [10, 10, None, None, 10, 10]
    assert caplog.messages == [
        "The running totals step down 2 times in 2 series, from 2023-01-05 in 'N'. Each is taken "
        "as missing."
    ]


@pytest.mark.parametrize(("kind", "stored"), [("counts", 5), ("level", 6)])
def test_only_a_levels_totals_may_fall(project, kind, stored):
    (project.folder / "a.csv").write_text(totals(n=[100, 110, 120, 118, 130, 140, 150]))
    source = '{ type = "file", path = "a.csv", cumulative = true }'
    project.configure(f'[[series]]\nname = "a"\nkind = "{kind}"\nsource = {source}\n')
    project.run("2023-01-09")
    assert project.query("SELECT count(value) FROM latest_observations") == [(stored,)]
