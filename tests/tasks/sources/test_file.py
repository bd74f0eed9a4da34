import io
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.file import FileSource
from rcawatch.tasks.sources.tabular import delimited
from tests.support.simulated import areas
from tests.support.sources import workbook

EXPECTED = {"2024-01-13": 5, "2024-01-14": 7}
ROWS = "2024-01-13,5\n2024-01-14,7\n"


def label(content):
    """A case's id. An archive's bytes hold the time, and test workers must agree on the ids."""
    return "archive" if content[:2] in (b"PK", b"\x1f\x8b") else repr(content[-24:])


def column(*cells, separator=";"):
    rows = (f'2024-01-{day + 1:02}{separator}"{cell}"' for day, cell in enumerate(cells))
    return "\n".join([f"date{separator}value", *rows])


@pytest.mark.parametrize(
    "content",
    [
        f"date,n\n{ROWS}",
        ROWS,
        "\ufeffDate,N\r\n2024-01-14,7\r\n\r\n2024-01-13,5",
        "date,n\r2024-01-13,5\r   \r2024-01-14,7\r,\r",
        "sep=|\nn|day\n5|2024-01-13\n7|2024-01-14\n",
        "sep=§\nn§day\n5§2024-01-13\n7§2024-01-14\nA note\n",
        "day n\n2024-01-13   5\n2024-01-14  7\n",
        "Date\tDaily Index\n13-Jan-2024\t5.0\n14-Jan-2024\t7e0\n",
        'date, n,\n2024-01-13, "5",\n2024-01-14, "7",\n',
        "year,date,metric_value\n2024,2024-01-13,5\n2024,2024-01-14,7\n2024,2024-01-14,7\n",
        ",Year,date,n\n0,2024,2024-01-13,5\n1,2024,2024-01-14,7\n2,2024,2024-01-14,\n",
        f"Admissions, by day, 2024\nExported,2024-02-01\n\nwhen,n\n{ROWS}",
        f"Place,Figures\ndate,n\n{ROWS}Total,12\n\nSource: a ward, 2024, page 3\n1,Provisional\n",
        f"date,n\n,patients\n{ROWS},12\n",
        "```csv\ndate,n\n2024-01-13,5\ndate,n\n2024-01-14,7\n```\n",
        *(f"date,n\n{ROWS}".encode(each) for each in ("utf-16", "utf-16-be", "utf-32")),
        f"journée,hospitalisés\n{ROWS}".encode("cp1252"),
        workbook(
            notes=[["Issued", date(2024, 2, 1)]],
            data=[
                [],
                [None, "A title"],
                [None, "day", "n"],
                [None, date(2024, 1, 13), 5],
                [None, datetime(2024, 1, 14, 9), "7"],
            ],
        ),
        pd.Series(EXPECTED, name="n")
        .rename(pd.Timestamp)
        .tz_localize("Asia/Tokyo")
        .to_frame()
        .assign(tags=[["a"], []])
        .to_parquet(),
    ],
    ids=label,
)
def test_ordinary_forms_read_alike(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%d.%m.%y"),
        *("%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%A, %d %B %Y", "%dth %B %Y"),
        *("%FT00:00:00.000", "%F 23:30:00-05:00", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"),
    ],
)
def test_dates_in_any_usual_spelling(read, spelling):
    days = pd.date_range("2023-12-20", periods=300)
    content = pd.DataFrame({"date": days.strftime(spelling), "n": 40_000}).to_csv(index=False)
    assert list(read(content)) == list(days.strftime("%F"))


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("45304", "2024-01-13"),
        ("2024-03", "2024-03-01"),
        ("Sept 2024", "2024-09-01"),
        ("2024M03", "2024-03-01"),
        ("2024 Q2", "2024-04-01"),
        ("2024-W05", "2024-01-29"),
        ("01.02.2024", "2024-02-01"),
        ("2-Jan-62", "1962-01-02"),
        ("3 février 2024", "2024-02-03"),
        ("3. März 2024", "2024-03-03"),
    ],
)
def test_other_calendars_and_languages(read, text, day):
    assert read(f"date;n\n{text};5\n") == {day: 5}


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        (column("1,234.5", "12,34,567"), [1234.5, 1234567]),
        (column("1.234,5", "0,25"), [1234.5, 0.25]),
        (column("1\u202f234,5", "1'000"), [1234.5, 1000]),
        (column("987", "1.230", "2.345"), [987, 1230, 2345]),
        (column("987", "1,230", separator="\t"), [987, 1230]),
        (column("1,234", "2,345", separator=","), [1234, 2345]),
        (column("1.234", "123", "123.429", separator=","), [1.234, 123, 123.429]),
        (column("1.234", "1.230", separator="\t"), [1.234, 1.23]),
        (
            column(412, 640, 899, "1.306", "1.911", "2.383", separator=","),
            [412, 640, 899, 1306, 1911, 2383],
        ),
        (column("0,123", "1,234"), [0.123, 1.234]),
        (
            column("$5.50", "\u22127", "4.1%", "12*", "13 [p]", "\uff11\uff12"),
            [5.5, -7, 4.1, 12, 13, 12],
        ),
        (workbook(data=[["date", "n"], ["2024-01-01", 987], ["2024-01-02", 1.234]]), [987, 1.234]),
    ],
    ids=label,
)
def test_numbers_with_any_usual_marks(read, content, numbers):
    assert list(read(content).values()) == numbers


@given(
    cents=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=20),
    marks=st.sampled_from([",.", ".,", " ,", "'.", "_.", "_,"]),
    separator=st.sampled_from(",;\t|"),
)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_any_prices_come_back_from_any_locale(read, cents, marks, separator):
    table = str.maketrans(",.", marks)
    cells = [f"{each / 100:,.2f}".translate(table).replace("_", "") for each in cents]
    assert list(read(column(*cells, separator=separator)).values()) == [c / 100 for c in cents]


@pytest.mark.parametrize("mark", ["", ".", "NA", "X", "n/a", "-", "<5", "*", "[c]", "#DIV/0!"])
def test_a_missing_or_suppressed_value_is_not_a_zero(read, mark):
    assert list(read(column(mark, 7)).values()) == [None, 7]


def test_suppressed_cells_are_told_of_and_can_be_given_a_value(read, caplog):
    content = column(7, "<5", "NA", "1-4")
    read(content)
    assert "2 suppressed cells taken as missing, from row 3" in caplog.text
    assert list(read(content, suppressed=2).values()) == [7, 2, None, 2]


def test_what_is_in_doubt_can_be_stated(read):
    assert read("date,n\n01/02/2024,5\n", date_format="%d/%m/%Y") == {"2024-02-01": 5}
    assert read("on,n\nday 13 of 01 in 2024,5\n", date_format="day %d of %m in %Y") == {
        "2024-01-13": 5
    }
    assert [read(column("1.234"), decimal=mark)["2024-01-01"] for mark in ".,"] == [1.234, 1234]
    russian = "дата,город,n\n2024-01-13,Москва,5\n".encode("cp1251")
    assert list(read(russian, encoding="cp1251", group="ГОРОД")) == ["Москва"]


def test_group_names_stay_text_whatever_their_case_or_accents(read):
    rows = "01,2024-01-13,5\nNA,2024-01-13,7\n"
    rows += "Île,2024-01-13,1\nI\u0302le,2024-01-14,2\nÎLE.,2024-01-15,3"
    groups = read(f"dep,date,n\n{rows}", group="dep")
    assert {name: len(values) for name, values in groups.items()} == {"01": 1, "NA": 1, "Île": 3}


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (
            "code,area,date,n\n1,N,2024-01-13,5\n1,N,2024-01-14,7\n"
            "2,S,2024-01-13,1\n2,S,2024-01-14,2",
            {"group": "Area", "value": "N"},
        ),
        ("date,N,S,remark\n2024-01-13,5,1,\n2024-01-14,7,2,late", {"wide": True}),
        (
            "A title\n\ncode,area,13/01/2024,14/01/2024,Total\n1,N,5,7,12\n2,S,1,2,3\nA note",
            {"group": "area"},
        ),
    ],
)
def test_long_and_wide_tables_give_the_same_series(read, content, keys):
    expected = {"N": EXPECTED, "S": {"2024-01-13": 1, "2024-01-14": 2}}
    assert read(content, **keys) == expected
    assert read(content, guess=True) == expected


AGES = pd.MultiIndex.from_product(
    [pd.date_range("2024-01-01", periods=10), ["N", "S"], ["young", "old", "all"]],
    names=["date", "area", "age"],
)
BY_AGE = pd.Series(np.resize([10, 30, 40, 20, 50, 70], len(AGES)), AGES, name="n")
PARTS = {"age": ["young", "old"]}


def test_rows_are_filtered_and_summed_on_request(read):
    content = BY_AGE.to_csv()
    assert set(read(content, where={"AREA": "s", "age": "old"}).values()) == {50}
    assert set(read(content, where=PARTS, sum=True).values()) == {110}
    assert read(content, where=PARTS, sum=True, group="area") == read(
        content, where={"age": "all"}, group="area"
    )
    assert read("date,N,S\n2024-01-13,4,1\n2024-01-14,5,2", wide=True, sum=True) == EXPECTED
    assert read("date,n\n2024-01-13,5\n" + "2024-01-14,1\n" * 7, sum=True) == EXPECTED


def test_a_total_that_lacks_a_part_is_missing_rather_than_low(read):
    patchy = BY_AGE.mask(np.arange(len(AGES)) == 6)[:-3]
    totals = read(patchy.to_csv(), where=PARTS, sum=True)
    assert [day[-2:] for day, total in totals.items() if total is None] == ["02", "10"]


def test_a_sum_over_rows_that_hold_their_own_total_is_refused(read):
    with pytest.raises(SourceError, match="row 4 is already the total"):
        read(BY_AGE.rename({"all": "0-99"}).to_csv(), sum=True, group="area")
    with pytest.raises(SourceError, match="row 4: 'all' in column 'age' is already a total"):
        read(BY_AGE.to_csv(), sum=True)


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_sum_that_overflows_is_refused(read):
    with pytest.raises(SourceError, match=r"row 2 .* too large to add up"):
        read("date,n\n2024-01-13,1e308\n2024-01-13,1e308\n", sum=True)


def test_running_totals_are_differenced_but_not_across_a_gap(read):
    content = "date,n\n" + "".join(f"2024-01-{day:02},{day * 5}\n" for day in (1, 2, 3, 5, 6))
    assert list(read(content, cumulative=True).values()) == [5, 5, None, 5]


def test_nothing_after_the_as_of_date_or_within_its_lag_is_read(read):
    assert list(read(ROWS, date(2024, 1, 13)).values()) == [5]
    assert list(read(ROWS, date(2024, 1, 15), lag_days=2).values()) == [5]


def test_a_workbook_with_several_tables_needs_its_sheet(read):
    def sheet(value):
        return [["date", "n"], *([date(2024, 1, day), value] for day in range(1, 10))]

    content = workbook(beds=sheet(1), cases=sheet(2))
    with pytest.raises(SourceError, match=r"sheet \(--sheet\) as one of \['beds', 'cases'\]"):
        read(content)
    assert set(read(content, sheet="Cases").values()) == {2}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("date,n\n", "no rows"),
        ("area,2024-01-13,2024-01-14,2024-01-15\nNorth", "no row has a value under the dates"),
        (
            "date,n\n01/02/2024,5\n",
            "row 2: .* 1 February 2024 or 2 January 2024.*%d/%m/%Y or %m/%d/%Y",
        ),
        ("date,n\n24-01-13,5\n24-01-14,7\n", "row 2: .* or %y-%m-%d"),
        ("date,n\n2024-01-13,5\n\n2024-02-30,7\n", "row 4: '2024-02-30'"),
        (f"date,n\nabout 2024-01-12,4\n{ROWS}", "row 2: 'about 2024-01-12'"),
        (f"date,n\n2024-01-1x,4\n{ROWS}", "row 2: '2024-01-1x'"),
        (f"date,n\n{ROWS}2024-01-1x,4\n", "row 4: '2024-01-1x'"),
        (f"date,n\n{ROWS},9\n,8\n,7\n2024-01-16,4", "row 4: '' in column 'date' has no date"),
        (f"date,n\n{ROWS}15/01/2024,4\n", "row 4: '15/01/2024' .* not a date like the others"),
        (column(5, "seven"), "row 3: 'seven'"),
        (column(5, "1e999"), "row 3: '1e999'"),
        (column(5, "12²"), "row 3: '12²'"),
        (column("1.5", "2.5", "3,5"), "row 4: '3,5'"),
        (column("1.234", "2.345"), r"row 2: .* could be 1234 or 1\.234.*--decimal"),
        (column("NA"), "every value is missing"),
        ("date,n\n2024-01-13,5\n2024-01-13,6\n", "rows 2 and 3 have different values"),
        ("date,n\n2024-01-13,1,234\n", "row 2 has more cells than the header"),
        ("date,n\n" + ROWS * 150 + "2024-01-15,1,234\n" + ROWS * 150, "row 302 has more cells"),
        (f'date,n\n{ROWS}2024-01-15,"4\n', "row 4 opens a quote"),
        ("date,beds,cases\n2024-01-13,5,6\n", r"Give value \(--value\) as one of 'beds', 'cases'"),
        ("date,n,n\n2024-01-13,5,6\n", "two columns are named 'n'"),
        ("<!DOCTYPE html>\n<p>2024-01-13,5", "a web page"),
        ("date,город\n".encode("cp1251") + ROWS.encode(), "line 1 is not UTF-8.*--encoding"),
        (f"date,é\n{ROWS}".encode() + b"\xe9", "line 4 is not UTF-8"),
        (b"PK\x03\x04\xff\x00", "cannot be read as a workbook"),
        (b"PAR1\xff\x00", "cannot be read as Parquet"),
    ],
    ids=label,
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_place(read, content, message):
    with pytest.raises(SourceError, match=message):
        read(content)


def test_a_filter_that_matches_nothing_lists_what_would(read):
    with pytest.raises(SourceError, match=r"no row has 'E'.* 'N', 'S'"):
        read(BY_AGE.to_csv(), where={"area": "E"})


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(SourceError, match="limit of 2,000,000,000 bytes"):
        FileSource(path="huge.csv").fetch(Session(tmp_path, date.today()))


@pytest.mark.parametrize("limit", ["TABLE_ROWS", "TABLE_CELLS"])
@pytest.mark.parametrize("content", [BY_AGE.to_csv(), BY_AGE.to_frame().to_parquet()], ids=label)
def test_too_large_a_table_is_refused(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(SourceError, match="limit of 50"):
        read(content)


def test_a_workbook_that_unpacks_too_large_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 100_000)
    content = io.BytesIO(workbook(data=[["date", "n"]]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    with pytest.raises(SourceError, match="unpacked workbook"):
        read(content.getvalue())


@pytest.mark.parametrize(
    "dress",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n").replace(",", " , "),
        lambda text: text.replace("\n", "\r"),
        lambda text: f"Simulated\n\n{text}\nA footnote\n",
        lambda text: text.replace("area 001", '"area 001"'),
        lambda text: text.replace("\n", "\n\n", 5),
    ],
)
def test_a_long_file_reads_as_a_short_one_does(project, monkeypatch, dress):
    series = areas(3)
    series["area 002"].iloc[7] = float("nan")
    path = project.write("ward.csv", series)
    path.write_bytes(dress(path.read_text()).encode())

    def read():
        source = FileSource(type="file", path=str(path), group="area")
        groups = source.fetch(Session(project.folder, date.today()))
        return {name: str(vars(observed)) for name, observed in groups.items()}

    short = read()
    monkeypatch.setattr(delimited, "_LINES_FOR_EACH_COLUMN", 1)
    monkeypatch.setattr(delimited, "_SAMPLE_CHARACTERS", 500)
    assert read() == short
    assert len(short) == 3


def test_a_reading_reports_the_value_column_that_it_guessed(tmp_path):
    (tmp_path / "data.csv").write_text(f"date,beds\n{ROWS}")
    source, session = FileSource(path="data.csv"), Session(tmp_path, date.today())
    source.fetch(session)
    assert session.settled[source.label]["value"] == "beds"
