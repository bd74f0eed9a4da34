"""Damage small, sound files at random. Each must be read, or refused in a clear sentence.

For a longer search: MUTATIONS=5000 pytest tests/tasks/sources/test_mutated_files.py
"""

import faulthandler
import io
import json
import os
import random
import re
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.file import FileSource

MUTATIONS = int(os.environ.get("MUTATIONS", 60))
HANG_SECONDS = 300

DAYS = pd.date_range("2024-01-10", periods=9)
PLAIN = pd.DataFrame({"date": DAYS, "n": np.arange(9) * 130 + 5})
LONG = pd.concat([PLAIN.assign(area="North"), PLAIN.assign(area="Île", n=7)], ignore_index=True)
WIDE = LONG.pivot(index="date", columns="area", values="n").reset_index()
ACROSS = WIDE.set_index(DAYS.strftime("%d/%m/%Y")).drop(columns="date").T.reset_index()
ARCHIVE = pd.concat(
    [LONG.assign(edition="2024-01-20"), LONG[5:12].assign(edition="2024-01-21 09:30", n=9)],
    ignore_index=True,
)
WEEKS = pd.DataFrame({"year": [2020] * 4 + [2021] * 5, "week": [50, 51, 52, 53, 1, 2, 3, 4, 5]})
YEARS = ACROSS.set_axis(["area", *map(str, range(2010, 2019))], axis="columns")

ODD_TEXTS = [
    *("", " ", "NA", "<5", "-1", "1e308", "1e999", "1,234", "1.234,5", "٣", "²", "9" * 400),
    *("0000-00-00", "0001-01-01", "9999-12-31", "2024-02-30", "2024-W60", "2024 Q5", "1/2/3"),
    *("20240113", "45304", "٢٢٢٤-٢-٢٣", "3 février 2024", "31 xyz 0001", "2024-01-13 99:99"),
    *("2024-01-13T00:00+05:00", "date", "n", "area", "edition", "Total", "all", "sep=;", 'sep="'),
    *("2024", "202453", "2024-W99", "2012.1", "Q3", "Jan", "5 p", ":", "year", "week", "CDID"),
    *('"', "'", ",", ";", "\t", "\n", "\r", "\0", "\ufeff", "\x1b[2J", "\u2028", "é" * 5000),
]
ODD_VALUES = [None, True, -1, 1e308, 2**63 - 1, float("inf"), date.min, date.max, datetime.max]


def change_table(table, rng):
    """As a publisher or an editor might."""
    table = table.copy()
    row, column = rng.randrange(len(table)), rng.randrange(table.shape[1])
    odd = rng.choice(ODD_TEXTS + ODD_VALUES)
    match rng.randrange(8):
        case 0:
            table.columns = [str(odd) if at == column else n for at, n in enumerate(table.columns)]
        case 1:
            table.isetitem(column, [odd] * len(table))
        case 2:
            table = table.iloc[rng.choices(range(len(table)), k=rng.randint(1, len(table)))]
        case 3:
            table = table.iloc[:, rng.choices(range(table.shape[1]), k=rng.randint(1, 5))]
        case _:
            cells = table.iloc[:, column].tolist()
            cells[row] = odd
            table.isetitem(column, pd.Series(cells, table.index, dtype=object))
    return table


def change_bytes(content, rng):
    """As a disk, a download or a careless program might."""
    start = rng.randrange(len(content) + 1)
    stop = start + rng.choice([0, 1, 1, 4, 40])
    match rng.randrange(7):
        case 0:
            return content[:start]
        case 1:
            return content[:start] + content[stop:]
        case 2:
            return content[:stop] + content[start:]
        case 3:
            return content[:start] + rng.choice(ODD_TEXTS).encode() + content[stop:]
        case 4:
            return rng.choice([*ODD_TEXTS, "sep=é", "sep=§", "sep=0"]).encode() + b"\n" + content
        case _:
            return content[:start] + rng.randbytes(stop - start) + content[stop:]


def change_part(content, rng):
    """Change the XML within a workbook, which the archive's checksums would otherwise notice."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        chosen = rng.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 20])
        for name in old.namelist():
            part = old.read(name)
            places = list(re.finditer(rb'(?<=<v>)[^<]+|(?<= [rst]=")[^"]+', part))
            if name == chosen and places and rng.random() < 0.7:
                start, stop = rng.choice(places).span()
                odd = rng.choice([b"XFD9", b"A99999", b"CQ1048576", b"A0", b"1e300", b"-9", b"d"])
                part = part[:start] + odd + part[stop:]
            elif name == chosen:
                part = change_bytes(part, rng)
            new.writestr(zipfile.ZipInfo(name), part)
    return changed.getvalue()


def as_csv(table):
    return table.to_csv(index=False).encode()


def as_tsv(table):
    return table.to_csv(index=False, sep="\t", lineterminator="\r\n").encode()


def as_json(table):
    rows = table.astype(str).to_numpy().tolist()
    return json.dumps([dict(zip(table.columns, row, strict=True)) for row in rows]).encode()


def as_zip(table):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.csv"), as_csv(table), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def as_xlsx(table):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as writer:
        writer.book.set_properties({"created": datetime(2024, 2, 1)})
        table.to_excel(writer, index=False)
    return content.getvalue()


def as_parquet(table):
    table = table.loc[:, ~table.columns.duplicated()]
    mixed = [name for name, cells in table.items() if cells.map(type).nunique() > 1]
    return table.astype(dict.fromkeys(mixed, str)).to_parquet(index=False, compression=None)


# Each table, with the keys that read it.
TABLES = {
    "plain": (PLAIN, [{}, {"cumulative": True}, {"date_format": "%Y-%m-%d", "value": "n"}]),
    "long": (LONG, [{"group": "area"}, {"sum": True}, {"where": {"area": "North"}}]),
    "wide": (WIDE, [{"wide": True}, {"wide": True, "sum": True}]),
    "across": (ACROSS, [{"group": "area"}, {"wide": True}, {"sum": True}]),
    "weeks": (WEEKS.assign(n=PLAIN["n"]), [{}, {"date": ["year", "week"], "weeks": "mmwr"}]),
    "years": (YEARS, [{"group": "area"}, {"sum": True, "absent": "zero"}]),
    "cases": (
        ARCHIVE,
        [{"count_rows": True, **more} for more in ({}, {"group": "area", "edition": "edition"})],
    ),
    "archive": (
        ARCHIVE,
        [{"group": "area", "edition": "edition", **more} for more in ({}, {"sum": True})],
    ),
}


def mutate(table, write, rng):
    table_changes, byte_changes = rng.choice([(1, 0), (2, 0), (3, 0), (0, 1), (0, 3), (1, 1)])
    for _ in range(table_changes):
        table = change_table(table, rng)
    content = write(table)
    if write is as_xlsx and byte_changes and rng.random() < 0.7:
        return change_part(content, rng)
    for _ in range(byte_changes):
        content = change_bytes(content, rng)
    return content


def check_reading(folder, keys, may_guess):
    """Whether the file was read. A result must be fit to store, and a refusal fit to show."""
    try:
        groups = FileSource(path="data", **keys).fetch(Session(folder, date(2025, 1, 1), may_guess))
    except SourceError as error:
        message = str(error)
    else:
        assert groups
        for name, observed in groups.items():
            assert name is None or (len(name) <= limits.NAME_CHARACTERS and "\0" not in name)
            assert (np.diff(observed.dates).astype(int) > 0).all()
            assert not np.isinf(observed.values).any()
            assert all(isinstance(day, date) for day in observed.span or ())
        return True
    assert re.fullmatch(r"file:data: .{15,1500}\.", message)
    assert message.isprintable()
    return False


@pytest.mark.parametrize(
    "write",
    [as_csv, as_tsv, as_json, as_zip, as_parquet, pytest.param(as_xlsx, marks=pytest.mark.slow)],
)
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, write):
    outcomes = set()
    for seed in range(MUTATIONS):
        rng = random.Random(f"{write.__name__} {seed}")
        table, choices = TABLES[rng.choice(list(TABLES))]
        keys, may_guess = rng.choice([*((each, False) for each in choices), ({}, True)])
        (tmp_path / "data").write_bytes(mutate(table, write, rng))
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=2)
        try:
            outcomes.add(check_reading(tmp_path, keys, may_guess))
        except Exception as error:
            error.add_note(f"Seed {seed} made {tmp_path / 'data'}, which was read with {keys}.")
            raise
        finally:
            faulthandler.cancel_dump_traceback_later()
    assert outcomes == {True, False}


@pytest.mark.parametrize("write", [as_csv, as_tsv, as_parquet, as_xlsx])
@pytest.mark.parametrize("name", TABLES)
def test_each_sample_is_sound_before_it_is_damaged(tmp_path, write, name):
    table, choices = TABLES[name]
    (tmp_path / "data").write_bytes(write(table))
    assert all(check_reading(tmp_path, keys, may_guess=False) for keys in choices)
