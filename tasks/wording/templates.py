"""The Jinja templates of the email and the report. In HTML, every value is escaped."""

import textwrap
from datetime import date
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from rcawatch.tasks.support.text import MONTHS, count_of, one_line, readable, some_of
from rcawatch.tasks.wording.advice import describe_explained
from rcawatch.tasks.wording.headline import ARROWS, TREND_NAMES
from rcawatch.tasks.wording.lateness import IF_AS_EXPECTED
from rcawatch.tasks.wording.scores import describe_scores

_LINE_WIDTH = 76


def render(name: str, /, **values: object) -> str:
    """Fill in a template, whose `name` is a path within `tasks`."""
    return _environment().get_template(name).render(values)


def spell_date(day: date) -> str:
    return f"{day.day}\xa0{MONTHS[day.month - 1][:3]}\xa0{day.year}"


def _age(day: date, today: date) -> str:
    """How far behind the run a date is. Never "today", since an email may be read, or go, late."""
    days = (today - day).days
    return f", {days:,} days behind" if days > 1 else ""


def _wrap(text: str, indent: int = 0) -> str:
    return textwrap.fill(
        one_line(text),
        _LINE_WIDTH,
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("rcawatch.tasks", "."),
        autoescape=select_autoescape(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        age=_age,
        count_of=count_of,
        day=spell_date,
        describe_scores=describe_scores,
        explained=describe_explained,
        one_line=one_line,
        readable=readable,
        some_of=some_of,
        wrap=_wrap,
    )
    environment.globals.update(
        arrows=ARROWS, if_as_expected=IF_AS_EXPECTED, trend_names=TREND_NAMES
    )
    return environment
