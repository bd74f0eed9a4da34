"""Limits far above real use, so that a wrong file or a runaway reply cannot exhaust memory."""

from collections.abc import Collection

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.quoting import excerpt

FILE_BYTES = 2_000_000_000
# A workbook's size once unpacked counts too.
WORKBOOK_BYTES = 1_000_000_000
PARQUET_BYTES = 2_000_000_000
# A small file may describe a vast, empty table. So these two limits start low, and grow by
# GROWTH_IN_MEMORY for each byte that the file really holds.
WORKBOOK_MEMORY_BYTES = 500_000_000
PADDED_CELLS = 10_000_000
GROWTH_IN_MEMORY = 10
WORKBOOK_SECONDS = 300
REPLY_BYTES = 500_000_000
# Parsed, it takes ten times as much.
JSON_BYTES = 200_000_000
TABLE_ROWS = 50_000_000
TABLE_COLUMNS = 50_000
TABLE_CELLS = 250_000_000
# The rest of a cell is ignored. No date, number or name is as long.
CELL_CHARACTERS = 1_000
# From one source.
SERIES = 100_000
# PostgreSQL indexes 2,700 bytes at most, and a character may take four.
NAME_CHARACTERS = 500
# In one archive: thirteen years of daily ones.
EDITIONS = 5_000
# From one paged service.
SERVICE_ROWS = 1_000_000


def check_limit(amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise SourceError(
            f"this is over the limit of {limit:,} {unit}. Check that it is the right data, "
            "or split it."
        )


def padded_cells(size: int) -> int:
    """The most cells that a document of that size may describe."""
    return PADDED_CELLS + GROWTH_IN_MEMORY * size


def check_table_size(rows: int, columns: int) -> None:
    check_limit(rows, TABLE_ROWS, "rows")
    check_limit(columns, TABLE_COLUMNS, "columns")
    check_limit(rows * columns, TABLE_CELLS, "cells")


def check_group_names(names: Collection[str]) -> None:
    """Refuse groups that the database could not store, before they reach it."""
    check_limit(len(names), SERIES, "series from one source")
    if len(longest := max(names, key=len, default="")) > NAME_CHARACTERS:
        raise SourceError(
            f"the name {excerpt(longest)!r} is over the limit of {NAME_CHARACTERS} characters for "
            "a group. Shorten it, or leave that group out."
        )
