"""Rewrite the two tables of options in config.md from their declarations: `make options`."""

import re
from pathlib import Path
from typing import get_args

from rcacore.data.frequency import Frequency
from rcacore.options import OPTIONS, ModelSettings
from rcacore.support.declaring import ByFrequency, default_of

PAGE = Path(__file__).with_name("config.md")


def with_current_tables(page: str) -> str:
    for rows in (_option_rows(), _length_rows()):
        header, *body = (f"| {' | '.join(row)} |\n" for row in rows)
        table = "".join([header, "|---" * len(rows[0]) + "|\n", *body])
        start = re.escape(f"| {rows[0][0]} | {rows[0][1]} |")
        before, after = re.split(rf"(?m)^{start}.*\n(?:\|.*\n)*", page)
        page = before + table + after
    return page


def _option_rows() -> list[list[str]]:
    rows = [["Option", "For", "Allowed", "Default", "Means"]]
    for name, each in OPTIONS.items():
        allowed = ", ".join(f"`{choice}`" for choice in each.choices) or each.allowed
        models = "; ".join(holder.label for holder in each.holders)
        rows.append([f"`{name}`", models, allowed, each.default, each.option.help])
    return rows


def _length_rows() -> list[list[str]]:
    frequencies = get_args(Frequency)
    return [["Option", "Model", *frequencies]] + [
        [f"`{name}`", model.label, *(str(default_of(model, name, each)) for each in frequencies)]
        for name in OPTIONS
        for model in get_args(ModelSettings)
        if isinstance(getattr(model, name, None), ByFrequency)
    ]


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text("utf-8")), "utf-8")
