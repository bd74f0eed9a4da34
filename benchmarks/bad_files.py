"""Time `rcawatch scan` on small files that describe vast tables, beside a sound one.

Each must be read or refused in under 5 s and 1 GB. The time includes starting the command, and the
memory is the peak of its largest process.

    python -m benchmarks.bad_files
"""

import io
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

_MOST_SECONDS, _MOST_GB = 5, 1
_COMMAND = [sys.executable, "-c", "from rcawatch.flows.cli.app import main; main()", "scan"]
_OUTCOMES = {0: "read", 2: "refused"}
_DAYS = [str(date(2024, 1, 1) + timedelta(day)) for day in range(120)]
_COUNTS = np.random.default_rng(0).poisson(50, len(_DAYS)).tolist()


def workbook(stray_cell: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["date", *_DAYS])
        sheet.write_column("B1", ["n", *_COUNTS])
        sheet.write(stray_cell, "x")
    return content.getvalue()


def text_file(header_end: str = "", footer: str = "") -> bytes:
    rows = "".join(f"{day},{count}\n" for day, count in zip(_DAYS, _COUNTS, strict=True))
    return f"date,n{header_end}\n{rows}{footer}".encode()


def parquet_with_remark(characters: int, copies: int) -> bytes:
    """Every row has one long remark, which the file holds once."""
    rows = len(_DAYS) * copies
    remarks = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * characters])
    table = pa.table({"date": _DAYS * copies, "n": _COUNTS * copies, "remark": remarks})
    content = io.BytesIO()
    parquet.write_table(table, content, store_schema=False)
    return content.getvalue()


_FILES: dict[str, Callable[[], bytes]] = {
    "a sound CSV": text_file,
    "a stray cell at CQ1048576": lambda: workbook("CQ1048576"),
    "a stray cell at XFD1048576": lambda: workbook("XFD1048576"),
    "a stray cell at J1048576": lambda: workbook("J1048576"),
    "a stray cell at XFD1": lambda: workbook("XFD1"),
    "300,000 empty columns": lambda: text_file("," * 300_000),
    "a cell in column 16,000": lambda: text_file("," * 15_998 + "x"),
    "a cell in column 300,000": lambda: text_file("," * 299_998 + "x"),
    "a wide row, and blank ones": lambda: text_file("," * 40_000 + "x", "\n" * 5_000),
    "a cell of 10 MB": lambda: text_file(footer="*" * 10_000_000 + "x"),
    "Parquet of 12 GB unpacked": lambda: parquet_with_remark(1_000_000, 100),
}


def write(name: str, path: Path) -> int:
    return path.write_bytes(_FILES[name]())


def scan(path: Path) -> tuple[str, float, float, float]:
    """The outcome, the seconds on the clock and on a processor, and the peak in GB."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen([*_COMMAND, path], stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    outcome = _OUTCOMES.get(os.waitstatus_to_exitcode(status), "crashed")
    seconds = time.perf_counter() - start
    # Linux counts the peak in kB.
    return outcome, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9


def main() -> None:
    missed = []
    # The files are made in another process, since a command inherits its parent's peak.
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as maker:
        path = Path(folder, "data")
        # The first scan after an install compiles the statistics.
        path.write_bytes(text_file())
        scan(path)
        for name in _FILES:
            size = maker.submit(write, name, path).result()
            outcome, seconds, busy, memory = scan(path)
            print(f"{name:<28} {size / 1e3:6,.0f} kB {outcome:<8}", end=" ")
            print(f"{seconds:4.1f} s ({busy:.1f} s busy) {memory:.2f} GB", flush=True)
            if outcome == "crashed" or seconds >= _MOST_SECONDS or memory >= _MOST_GB:
                missed.append(name)
    if missed:
        sys.exit(f"Crashed, or over {_MOST_SECONDS} s or {_MOST_GB} GB: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
