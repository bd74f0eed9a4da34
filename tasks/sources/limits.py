"""Limits far above real use, so that a wrong file or a runaway reply cannot exhaust memory."""

from rcawatch.tasks.errors import SourceError

FILE_BYTES = 2_000_000_000
# A workbook's size once unpacked counts too.
WORKBOOK_BYTES = 1_000_000_000
REPLY_BYTES = 500_000_000
TABLE_ROWS = 50_000_000
TABLE_CELLS = 250_000_000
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


def check_table_size(rows: int, columns: int) -> None:
    check_limit(rows, TABLE_ROWS, "rows")
    check_limit(rows * columns, TABLE_CELLS, "cells")
