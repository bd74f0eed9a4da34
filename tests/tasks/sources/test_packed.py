"""Compressed files, archives and JSON."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import tracemalloc
import zipfile

import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from tests.support.sources import workbook

EXPECTED = {f"2024-01-{day}": day + 0.125 for day in range(13, 23)}
TABLE = pd.DataFrame({"date": list(EXPECTED), "n": list(EXPECTED.values())})
CSV = TABLE.to_csv(index=False).encode()
RECORDS = TABLE.to_dict("records")


def archive(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, own in files.items():
            opened.writestr(name, own)
    return content.getvalue()


def tar():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as opened:
        opened.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


FORMS = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": archive({"x/": "", "x/a.csv": CSV, "__MACOSX/x/._a.csv": "1", "Metadata_a.csv": "a,b"}),
    "zipped gzip": archive({"a.csv.gz": gzip.compress(CSV), "terms.pdf": "1"}),
    "zipped workbook": archive({"a.xlsx": workbook(data=[["date", "n"], *EXPECTED.items()])}),
    "gzipped json": gzip.compress(json.dumps(RECORDS).encode()),
    **{
        each: TABLE.to_json(orient=each)
        for each in ("records", "columns", "index", "split", "values", "table")
    },
    "lines": TABLE.to_json(orient="records", lines=True),
    "utf-16": json.dumps(RECORDS, indent=2).encode("utf-16"),
    "lists": json.dumps({"unit": "beds", "daily": TABLE.to_dict("list")}),
    "by date": json.dumps(EXPECTED),
    "wrapped": json.dumps({"next": None, "links": [{"to": "a"}], "result": {"rows": RECORDS}}),
    "after a page's details": json.dumps([{"page": 1, "pages": 1}, RECORDS]),
    "nested": json.dumps([{"fields": each, "tags": ["a"], "note": "\ud800"} for each in RECORDS]),
    "milliseconds": json.dumps(
        [{"date": pd.Timestamp(day).value // 10**6, "n": n} for day, n in EXPECTED.items()]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(read, form):
    assert read(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("content", "sheet"),
    [
        (archive({"a.csv": "date,n\n2024-01-13,1", "x/b.csv": CSV}), "B.csv"),
        (json.dumps({"a": [{"n": 1}] * 10, "b": {"rows": RECORDS}}), "b.rows"),
    ],
    ids=["zip", "json"],
)
def test_one_of_several_tables_is_chosen_as_a_sheet_is(read, content, sheet):
    with pytest.raises(SourceError, match=r"several tables. Give sheet \(--sheet\) as one of 'a"):
        read(content)
    assert read(content, sheet=sheet) == EXPECTED


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "records", "lines"])
def test_one_that_is_cut_short_is_refused(read, form):
    with pytest.raises(SourceError, match=r"cannot be (unpacked|read)|cut short"):
        read(FORMS[form][:-9])


REFUSED = {
    "tar archive": tar(),
    "many times over": gzip.compress(gzip.compress(gzip.compress(CSV))),
    "archive is empty": archive({}),
    "one page of a longer": json.dumps({"next": "/page/2", "results": RECORDS}),
    "no list of records": '{"error": "No such data"}',
    "damaged": "[" * 100_000,
    "cells for its size": json.dumps([{f"k{at}": 1} for at in range(5000)]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_holds_no_whole_table_is_refused(read, message):
    with pytest.raises(SourceError, match=message):
        read(REFUSED[message])


@pytest.mark.parametrize("pack", [gzip.compress, lambda own: archive({"a.csv": own})])
def test_what_unpacks_too_large_is_refused_without_being_held(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "FILE_BYTES", 40_000_000)
    content = pack(bytes(41_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(SourceError, match="limit of 40,000,000 bytes once unpacked"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 25_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["JSON_BYTES", "TABLE_ROWS"])
def test_json_has_its_limits_once_unpacked(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(SourceError, match="limit of 5"):
        read(FORMS["gzipped json"])
