"""The keys that say which of a table's cells make its series."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from rcawatch.tasks.sources.tabular.numbers import DecimalMark
from rcawatch.tasks.sources.tabular.periods import Weeks
from rcawatch.tasks.support.strict import Name, StrictModel

Absent = Literal["zero", "missing"]


def _as_texts(given: object) -> tuple[str, ...]:
    return tuple(map(str, given if isinstance(given, list | tuple) else [given]))


def _position_as_text(given: object) -> object:
    return str(given) if type(given) is int else given


# A name, or a position from 1.
Column = Annotated[Name, BeforeValidator(_position_as_text)]


class Selection(StrictModel):
    date: Column | tuple[Column, ...] | None = None
    value: Column | None = None
    group: Column | None = None
    wide: bool = False
    where: dict[Name, Annotated[tuple[Name, ...], BeforeValidator(_as_texts)]] = {}  # noqa: RUF012
    sum: bool = False
    count_rows: bool = False
    absent: Absent | None = None
    provisional: Column | None = None
    edition: Column | None = None
    date_format: str | None = None
    weeks: Weeks | None = None
    decimal: DecimalMark | None = None
    suppressed: float | None = None

    @field_validator("date", mode="before")
    @classmethod
    def _check_date(cls, given: object) -> object:
        parts = given if isinstance(given, list | tuple) else [given]
        are_columns = all(type(each) in (str, int) for each in parts)
        if given is not None and not (are_columns and 0 < len(set(parts)) == len(parts) <= 3):
            raise ValueError('must be a column, or up to three, as in ["YEAR", "WEEK"].')
        return given

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        if self.wide and (self.value or (self.group and not self.sum)):
            raise ValueError("wide makes a series of each column, so leave out value and group.")
        if self.count_rows and (self.value or self.wide or self.sum):
            raise ValueError("count_rows counts each row as 1, so leave out value, wide and sum.")
        if self.absent == "zero" and self.edition and not self.count_rows:
            raise ValueError("a date that an edition lacks keeps its value, so leave out absent.")
        return self

    @property
    def named_columns(self) -> list[str]:
        dates = [self.date, *self.date.split(",")] if isinstance(self.date, str) else self.date
        others = [self.value, self.group, self.provisional, self.edition, *self.where]
        return list(filter(None, [*(dates or ()), *others]))

    @property
    def fills_zeros(self) -> bool:
        return self.absent == "zero" or (self.count_rows and self.absent is None)
