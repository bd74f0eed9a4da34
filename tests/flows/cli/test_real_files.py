"""Files as their publishers give them, against a plain reading that is told each one's form."""

import pandas as pd
import pytest

from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource

FRANCE = "admissions/france_semicolons.csv"
# The path, then its date, value and group columns.
FILES = [
    ("admissions/england.csv", "date", "newAdmissions", None),
    ("admissions/nhs_regions.csv", "date", "newAdmissions", "areaName"),
    ("admissions/us_weekly.csv", "target_end_date", "value", "state"),
    ("admissions/ukhsa_download_cases.csv", "date", "metric_value", None),
    (FRANCE, "jour", "incid_hosp", "dep"),
    ("prices/los_angeles_daily.txt", "Date", "Daily Index", None),
    ("fred/CASTHPI.csv", "observation_date", "CASTHPI", None),
    ("fred/USSTHPI.csv", "DATE", "USSTHPI", None),
    ("fred/NFCI.csv", "observation_date", "NFCI", None),
    ("fred/DGS10.csv", "observation_date", "DGS10", None),
    ("fred/DGS10_old_header.csv", "DATE", "DGS10", None),
]


@pytest.mark.parametrize(("name", "date", "value", "group"), FILES)
def test_the_values_to_judge_are_the_files_own(real_data, name, date, value, group):
    path = real_data / name
    rows = pd.read_csv(path, sep="[,;\t]", engine="python", dtype=str, na_values=["."])
    rows = rows[rows.get("in_reporting_delay_period", rows[date]) != "True"].dropna(subset=value)
    rows.index = pd.to_datetime(rows[date], format="mixed")

    # Only France has several columns of counts.
    data = load_file(FileSource(path=path, value=value if name == FRANCE else None), None)
    groups = dict(list(rows.groupby(group))) if group else {path.stem: rows}
    assert set(data.series) == set(groups)
    for series, own in groups.items():
        expected = own[value].astype(float).sort_index()
        judged = data.judged[series]
        left_out = expected.index.difference(judged.index)
        assert (expected == expected.shift(2))[left_out].all()
        assert dict(judged) == dict(expected.drop(left_out))
