"""A small file may describe a vast table. It is read or refused, and other sources go on."""

import io
import random
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from benchmarks.bad_files import parquet_with_remark, text_file, workbook
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from tests.support.project import file_series
from tests.support.simulated import waves
from tests.support.sources import TODAY, fetch

COUNTS = waves()[:60]

needs_memory_limit = pytest.mark.skipif(sys.platform != "linux", reason="Linux enforces the limit.")


@pytest.fixture
def read(tmp_path):
    def values(content, **keys):
        (tmp_path / "data").write_bytes(content)
        groups = fetch(tmp_path, type="file", path="data", **keys)
        return {name: each.as_series().to_dict() for name, each in groups.items()}

    return values


def open_document(rows):
    """An ods workbook with these rows of XML."""
    content, kind = io.BytesIO(), "application/vnd.oasis.opendocument.spreadsheet"
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="data">{rows}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return content.getvalue()


def unpackable_name(characters):
    """A name of the widest characters, which PostgreSQL cannot compress into its index."""
    return "".join(map(chr, random.Random(0).choices(range(0x20000, 0x2A000), k=characters)))


@pytest.mark.parametrize("cell", ["C1048576", "XFD1", "XFD130"])
def test_a_stray_cell_far_down_or_far_right_is_ignored(read, cell):
    assert read(workbook(cell)) == read(text_file())


@needs_memory_limit
@pytest.mark.parametrize("cell", ["CQ1048576", "XFD1048576"])
def test_a_stray_cell_in_the_far_corner_fails_only_its_source(project, cell):
    (project.folder / "bad.xlsx").write_bytes(workbook(cell))
    project.write("ward.csv", COUNTS)
    project.configure(file_series("bad", "bad.xlsx"), file_series())
    summary = project.run(TODAY)
    assert project.statuses()["bad"] == "failed"
    assert project.count("latest_observations") == len(COUNTS)
    assert "a stray cell" in str(summary.series)


@needs_memory_limit
def test_an_open_document_is_read_within_the_same_limit(read):
    def row(*cells, down=1, across=1):
        cell = '<table:table-cell table:number-columns-repeated="{}" office:value-type="string">'
        inner = (f"{cell.format(across)}<text:p>{c}</text:p></table:table-cell>" for c in cells)
        start = f'<table:table-row table:number-rows-repeated="{down}">'
        return f"{start}{''.join(inner)}</table:table-row>"

    table = row("date", "n") + row("2024-01-13", 5)
    assert read(open_document(table)) == {None: {pd.Timestamp("2024-01-13"): 5}}
    with pytest.raises(SourceError, match="MB of memory"):
        read(open_document(table + row("x", down=1_000_000, across=90)))


def test_a_workbooks_rows_keep_their_numbers_past_empty_ones(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    cells = {"C4": "date", "E4": "n", "C5": "2024-01-13", "E5": 0, "C9": "2024-01-14", "E9": "ten"}
    for place, value in cells.items():
        book.active[place] = value
    book.create_sheet("empty")
    book.save(content)
    with pytest.raises(SourceError, match="row 9: 'ten' in column 'n'"):
        read(content.getvalue())
    with pytest.raises(SourceError, match="no rows of data"):
        read(content.getvalue(), sheet="empty")


def test_a_workbook_that_never_opens_is_given_up_on(read, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    with pytest.raises(SourceError, match="limit of 0 seconds"):
        read(workbook("C1"))


@pytest.mark.parametrize("header_end", ["," * 300_000, "," * 2_000 + "x"], ids=["empty", "stray"])
def test_empty_columns_are_ignored(read, header_end):
    assert read(text_file(header_end)) == read(text_file())


def test_too_many_columns_are_refused(read):
    with pytest.raises(SourceError, match=r"300,002 cells.* limit of 50,000 columns\. Delete"):
        read(text_file("," * 300_000 + "x"))


def test_one_wide_row_does_not_pad_thousands_of_others(read):
    with pytest.raises(SourceError, match="cells for a file of its size"):
        read(text_file("," * 40_000 + "x", "\n" * 5_000))


def test_a_huge_cell_is_skipped_as_a_note_and_quoted_briefly_as_a_value(read):
    huge = "*" * 1_000_000 + "x"
    assert read(text_file(footer=huge)) == read(text_file())
    with pytest.raises(SourceError, match=r"row 122: '9{60}…' in column 'n' is not a number"):
        read(text_file(footer=f"2024-06-01,{'9' * 1_000_000}"))


def test_parquet_unpacks_a_repeated_text_only_once(read):
    content = parquet_with_remark(100_000, copies=10)
    usual = pa.default_memory_pool()
    pa.set_memory_pool(counted := pa.proxy_memory_pool(usual))
    try:
        assert read(content) == read(text_file())
    finally:
        pa.set_memory_pool(usual)
    assert 0 < counted.max_memory() < 20_000_000


@pytest.mark.parametrize(
    ("remark", "options"),
    [
        (pa.array(["x" * 5000] * 60), {"use_dictionary": False}),
        (pa.array([b"x" * 5000] * 60, pa.binary(5000)), {}),
        (
            pa.array(["x" * 5000] * 60),
            {"use_dictionary": False, "column_encoding": {"remark": "DELTA_BYTE_ARRAY"}},
        ),
    ],
    ids=["compressed", "of a fixed width", "as differences"],
)
def test_parquet_that_unpacks_too_large_is_refused(read, monkeypatch, remark, options):
    table, content = pa.table({"date": COUNTS.index, "n": COUNTS, "remark": remark}), io.BytesIO()
    parquet.write_table(table, content, **options)
    assert read(content.getvalue()) == {None: COUNTS.to_dict()}
    monkeypatch.setattr(limits, "PARQUET_BYTES", 100_000)
    with pytest.raises(SourceError, match="100,000 bytes in unpacked Parquet"):
        read(content.getvalue())


def test_an_overlong_group_fails_only_its_source(project, each_database):
    longest = unpackable_name(500)
    project.write("bad.csv", {"North": COUNTS, unpackable_name(5000): COUNTS})
    project.write("ward.csv", {longest: COUNTS})
    grouped = ', group = "area"'
    project.configure(file_series("bad", "bad.csv", source=grouped), file_series(source=grouped))
    summary = project.run(TODAY, report=True)
    assert project.statuses().keys() == {"bad", f"ward/{longest}"}
    assert project.count("latest_observations") == len(COUNTS)
    assert "limit of 500 characters" in str(summary.series)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("date,North,{}\n2024-01-13,5,7", {"wide": True}),
        ("area,2024-01-13,2024-01-14,2024-01-15\nNorth,1,2,3\n{},5,6,7", {"wide": True}),
        ("date,area,n,on\n2024-01-13,{},5,2024-01-14", {"group": "area", "edition": "on"}),
    ],
)
def test_an_overlong_name_is_refused_in_every_layout(read, content, keys):
    with pytest.raises(SourceError, match=r"'x{60}…' is over the limit of 500 characters"):
        read(content.format("x" * 501).encode(), **keys)


def test_an_overlong_name_from_a_query_is_refused_unless_it_is_left_out(tmp_path):
    rows = pd.DataFrame({"day": "2024-01-13", "ward": ["North", "x" * 5000], "n": np.ones(2)})
    with closing(sqlite3.connect(tmp_path / "ward.db")) as database:
        rows.to_sql("admitted", database, index=False)
    keys = {"type": "sql", "url": "sqlite:///ward.db", "query": "SELECT * FROM admitted"}
    with pytest.raises(SourceError, match="limit of 500 characters"):
        fetch(tmp_path, **keys, group="ward")
    assert list(fetch(tmp_path, **keys, group="ward", where={"ward": "North"})) == ["North"]


def test_too_many_groups_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "SERIES", 2)
    with pytest.raises(SourceError, match="limit of 2 series"):
        read(b"date,a,b,c\n2024-01-13,1,2,3", wide=True)
