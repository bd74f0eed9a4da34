from datetime import date

import numpy as np
import pandas as pd
import pytest

from tasks.errors import SourceError
from tasks.sources.file import FileSource

EXPECTED = pd.Series([5.0, 7.0], pd.to_datetime(["2024-01-13", "2024-01-14"]))


@pytest.fixture
def read(tmp_path):
    def fetch(content, as_of=date(2025, 1, 1), **keys):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "data.csv").write_bytes(data)
        return FileSource(path="data.csv", **keys).fetch(tmp_path, as_of)

    return fetch


@pytest.mark.parametrize(
    "content",
    [
        "date,n\n2024-01-13,5\n2024-01-14,7\n",
        "\ufeffDate,N\r\n2024-01-14,7\r\n\r\n2024-01-13,5",
        "day;n\n13.01.2024;5\n14.01.2024;7\n",
        "Date\tDaily Index\n13-Jan-2024\t5.0\n14-Jan-2024\t7e0\n",
        "when,n\n1/13/2024,5\n1/14/2024,7\n",
        "date, n,\n2024-01-13T00:00:00.000, 5,\n2024-01-14T00:00:00.000, 7,\n",
        "year,date,metric_value\n2024,2024-01-13,5\n2024,2024-01-14,7\n2024,2024-01-14,7\n",
        "date\tn\n2024-01-13\t5\n2024-01-14\t7\n".encode("utf-16"),
    ],
)
def test_ordinary_forms_read_alike(read, content):
    assert read(content)[None].to_dict() == EXPECTED.to_dict()


@pytest.mark.parametrize("mark", ["", ".", "NA"])
def test_a_missing_value_is_not_a_zero(read, mark):
    assert np.isnan(read(f"date,n\n2024-01-13,{mark}\n2024-01-14,7\n")[None].iloc[0])


def test_group_names_stay_text(read):
    groups = read("dep,date,n\n01,2024-01-13,5\nNA,2024-01-13,7\n", group="dep")
    assert {name: values.tolist() for name, values in groups.items()} == {"01": [5], "NA": [7]}


def test_nothing_after_the_as_of_date_or_within_its_lag_is_read(read):
    content = "date,n\n2024-01-13,5\n2024-01-14,7\n"
    assert read(content, date(2024, 1, 13))[None].tolist() == [5]
    assert read(content, date(2024, 1, 15), lag_days=2)[None].tolist() == [5]


def test_a_stated_format_settles_day_and_month(read):
    values = read("date,n\n01/02/2024,5\n", date_format="%d/%m/%Y")[None]
    assert values.index[0] == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "first line is empty"),
        ("date,n\n", "no rows"),
        ("date,n\n01/02/2024,5\n", "line 2: '01/02/2024' could have the day or the month first"),
        ("date,n\n2024-01-13,5\n\n2024-02-30,7\n", "line 4: '2024-02-30'"),
        ("date,value\n2024-01-13,5\n2024-01-14,seven\n", "line 3: 'seven'"),
        ("date,value\n2024-01-13,5\n2024-01-14,1e999\n", "line 3: '1e999'"),
        ("date,n\n2024-01-13,5\n2024-01-13,6\n", "lines 2 and 3 have different values"),
        ("date,n\n2024-01-13,1,234\n", "do not match the header"),
        ("date,beds,cases\n2024-01-13,5,6\n", r"Give value \(--value\) as one of 'beds', 'cases'"),
        ("date,n,n\n2024-01-13,5,6\n", "two columns are named 'n'"),
        (b"PK\x03\x04\xff\x00", "not UTF-8"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_place(read, content, message):
    with pytest.raises(SourceError, match=message):
        read(content)
