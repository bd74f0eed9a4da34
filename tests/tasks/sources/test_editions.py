from datetime import date

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.file import FileSource

HEADER = "date,as_of,n\n"


@pytest.fixture
def read(tmp_path):
    """By group, each edition's day of the month and its values."""

    def editions(content, as_of=date.max, guess=False, **keys):
        path = tmp_path / "archive"
        if isinstance(content, pd.DataFrame):
            content.to_parquet(path)
        else:
            path.write_text(content)
        source = FileSource(path=path, **({} if guess else {"edition": "as_of"}) | keys)
        _, archives = source.fetch_with_archives(Session(tmp_path, as_of, guess))
        found = {
            name: {day.day: list(each.known.values) for day, each in archive.editions()}
            for name, archive in archives.items()
        }
        return found.get(None, found)

    return editions


FIRST = "2024-01-01,2024-01-03,5\n2024-01-02,2024-01-03,3\n"


@pytest.mark.parametrize(
    ("second", "values"),
    [
        ("2024-01-01,2024-01-04,5\n2024-01-02,2024-01-04,6\n2024-01-03,2024-01-04,2\n", [5, 6, 2]),
        ("2024-01-03,2024-01-04,2\n2024-01-02,2024-01-04,6\n", [5, 6, 2]),
        ("2024-01-01,2024-01-04,7\n2024-01-03,2024-01-04,2\n", [7, 3, 2]),
        ("2024-01-02,2024-01-04,\n", [5]),
    ],
)
def test_a_date_that_an_edition_lacks_is_kept_and_only_a_blank_withdraws(read, second, values):
    assert read(HEADER + second + FIRST) == {3: [5, 3], 4: values}
    assert read(HEADER + second + FIRST, as_of=date(2024, 1, 3)) == {3: [5, 3]}


def test_a_group_that_an_edition_lacks_is_kept_and_may_begin_late(read):
    rows = ("01,2024-01-02,a,1", "01,2024-01-03,b,2", "02,2024-01-04,a,3")
    text = "date,as_of,area,n\n" + "".join(f"2024-01-{row}\n" for row in rows)
    assert read(text, group="area") == {"a": {2: [1], 4: [1, 3]}, "b": {3: [2]}}


@pytest.mark.parametrize(
    ("morning", "evening"),
    [("T09:00:00Z", "T17:30:00Z"), (" 9:00", " 10:00"), (" 11:00 am", " 1:00 pm")],
)
def test_the_later_of_two_editions_in_a_day_has_the_last_word(read, morning, evening):
    rows = f"2024-01-02,2024-01-03{evening},4\n" + FIRST.replace("01-03", f"01-03{morning}")
    assert read(HEADER + rows) == {3: [5, 4]}


def test_typed_timestamps_keep_their_times(read):
    frame = pd.DataFrame({"date": pd.to_datetime(["2024-01-01"] * 2), "n": [9, 4]})
    frame["as_of"] = pd.to_datetime(["2024-01-03 17:00", "2024-01-03 09:00"])
    assert read(frame) == {3: [9]}


def test_running_totals_are_differenced_within_each_edition(read):
    rows = FIRST.replace(",3\n", ",8\n") + "2024-01-02,2024-01-04,10\n2024-01-03,2024-01-04,11\n"
    assert read(HEADER + rows, cumulative=True) == {3: [3], 4: [5, 1]}


def test_parts_are_added_up_within_each_edition(read):
    rows = [f"2024-01-01,2024-01-0{day},{n + day}\n" for day in (2, 3) for n in (10, 20)]
    assert read(HEADER + "".join(rows), sum=True) == {2: [34], 3: [36]}
    with pytest.raises(SourceError, match="2024-01-03 has only some of the rows"):
        read(HEADER + "".join(rows[:3]), sum=True)


def test_scan_guesses_the_editions_only_of_a_file_that_needs_them(read):
    revised = HEADER + FIRST + "2024-01-02,2024-01-04,6\n"
    assert read(revised, guess=True) == {3: [5, 3], 4: [5, 6]}
    assert read(HEADER + FIRST + "2024-01-03,2024-01-04,6\n", guess=True) == {}
    with pytest.raises(SourceError, match=r"edition \(--edition\) as 'as_of'"):
        read(revised, edition=None)


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        (
            "2024-01-09,2024-01-03,1\n",
            "row 4 has a value for 2024-01-09 in the edition of 2024-01-03",
        ),
        ("2024-01-02,2024-01-03,4\n", "rows 3 and 4 .* two editions of a day their times"),
        ("2024-01-02,soon,4\n", "row 4.* is not a date"),
        ("2024-01-02,,4\n", "row 4.* is not a date"),
        ("2024-01-02,2024-01-04,4\n2024-01-02,2024-01-05,4\n", "over the limit of 2 editions"),
    ],
)
def test_an_archive_that_cannot_be_trusted_is_refused(read, monkeypatch, rows, advice):
    monkeypatch.setattr(limits, "EDITIONS", 2)
    with pytest.raises(SourceError, match=advice):
        read(HEADER + FIRST + rows)
