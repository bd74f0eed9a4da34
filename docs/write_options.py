"""Rewrite the options in config.md from their declarations: `make options`."""

import re
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import get_args

from rcacore.data.frequency import Frequency
from rcacore.options import OPTIONS, ModelSettings
from rcacore.support.declaring import ByFrequency, default_of

PAGE = Path(__file__).with_name("config.md")


def with_current_tables(page: str) -> str:
    """Replace all from the first list of options to the end of the page."""
    before, _ = re.split(r"(?m)^For all:$", page)
    header, *body = (f"| {' | '.join(row)} |\n" for row in _length_rows())
    table = "".join([header, "|---" * (header.count("|") - 1) + "|\n", *body])
    return f"{before}{_option_lists()}The defaults that go by frequency are:\n\n{table}"


def _option_lists() -> str:
    """A list for each set of models, which then need not be named on every line."""
    lists = defaultdict[str, str](str)
    for name, each in OPTIONS.items():
        allowed = ", ".join(f"`{choice}`" for choice in each.choices) or each.allowed
        facts = "; ".join(filter(None, (allowed, each.default)))
        line = f"- `{name}` ({facts}): {each.option.help}."
        models = ", and for ".join(holder.label for holder in each.holders)
        lists[models] += textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False)
        lists[models] += "\n"
    return "".join(f"For {models}:\n\n{lines}\n" for models, lines in lists.items())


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
