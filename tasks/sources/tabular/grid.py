"""Cells as text. Each spelling is kept once, so that parsing costs little in a long file."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rcacore.support.arrays import Bools, Indexes
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.support.text import composed

Texts = NDArray[np.object_]
Codes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Cells:
    """One or more columns, end to end. A cell's text is `spellings[code]`."""

    names: Sequence[str]
    rows: Indexes
    codes: Indexes
    spellings: list[str]

    def describe(self, spelling: int) -> str:
        """Where a spelling first occurs, as the start of a message."""
        column, row = divmod(int(np.argmax(self.codes == spelling)), len(self.rows))
        text, name = excerpt(self.spellings[spelling]), excerpt(self.names[column])
        return f"row {self.rows[row]}: {text!r} in column {name!r}"

    def where(self, test: Callable[[str], object]) -> Bools:
        passes = np.array([bool(test(text)) for text in self.spellings], dtype=np.bool_)
        return passes[self.codes]


@dataclass(frozen=True, eq=False)
class Grid:
    """A table's cells, each as the code of its spelling.

    `codes` has a row for each of `rows`, the numbers that a spreadsheet would show. 0 is blank.
    `names` is empty until the header is found. `separator` is that of a text file.
    `positions` are the columns' own, from 1, if some have been dropped; one that was added has 0.
    """

    codes: Codes
    spellings: Texts
    rows: Indexes
    names: Sequence[str] = ()
    separator: str | None = None
    positions: Indexes | None = None
    has_header: bool = True
    # One column is often asked for several times running, and each takes a pass over every row.
    _last_cells: dict[tuple[int, ...], Cells] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_texts(cls, texts: Texts, separator: str | None = None) -> Self:
        codes, raw = pd.factorize(texts.ravel())
        tidied, spellings = _tidy(raw)
        rows = np.arange(1, len(texts) + 1)
        return cls(tidied[codes].reshape(texts.shape), spellings, rows, separator=separator)

    @classmethod
    def from_cells(cls, rows: list[int], columns: list[int], values: list[object]) -> Self:
        """The grid of a sheet's filled cells, without the rows and columns that have none."""
        numbers, down = np.unique(np.array(rows, np.intp), return_inverse=True)
        used, across = np.unique(np.array(columns, np.intp), return_inverse=True)
        limits.check_table_size(len(numbers), len(used))
        own, raw = pd.factorize(np.array(list(map(as_text, values)), dtype=object))
        tidied, spellings = _tidy(raw)
        codes = np.zeros((len(numbers), len(used)), np.int32)
        codes[down, across] = tidied[own]
        return cls(codes, spellings, numbers, positions=used + 1)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """The grid of typed columns that have their names already."""
        columns = [_factorize(column) for _, column in frame.items()]
        # A missing cell has the code -1, and so takes the blank at its column's end.
        tidied, spellings = _tidy(text for _, raw in columns for text in (*raw, ""))
        codes, start = np.empty(frame.shape, np.int32, order="F"), 0
        for position, (own, raw) in enumerate(columns):
            codes[:, position] = tidied[start : start + len(raw) + 1][own]
            start += len(raw) + 1
        names = [_tidy_text(str(name)) for name in frame.columns]
        return cls(codes, spellings, np.arange(1, len(frame) + 1), names)

    def __getitem__(self, kept: slice | Bools | Indexes) -> Self:
        if isinstance(kept, np.ndarray) and kept.dtype == np.bool_ and kept.all():
            return self
        return replace(self, codes=self.codes[kept], rows=self.rows[kept])

    def position(self, column: int) -> int:
        return column + 1 if self.positions is None else int(self.positions[column])

    def key_of(self, column: int) -> str:
        """What a user would call the column: its name if that is its alone, or its position."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else str(self.position(column))

    @property
    def keys(self) -> list[str]:
        return [name or str(self.position(at)) for at, name in enumerate(self.names)]

    def only_columns(self, kept: Sequence[int]) -> Self:
        return replace(
            self,
            codes=self.codes[:, kept],
            names=[self.names[at] for at in kept] if self.names else (),
            positions=np.array([self.position(at) for at in kept], np.intp),
        )

    def with_first_column(self, name: str, texts: Iterable[str], chosen: Indexes) -> Self:
        """With a new column, in which each row has the one of `texts` that is `chosen` for it."""
        own, added = _tidy(texts)
        codes = np.where(own > 0, own + len(self.spellings), 0).astype(np.int32)[chosen]
        return replace(
            self,
            codes=np.column_stack([codes, self.codes]),
            spellings=np.concatenate([self.spellings, added]),
            names=[name, *self.names],
            positions=np.array([0, *map(self.position, range(len(self.names)))], np.intp),
        )

    def texts(self, position: int) -> list[str]:
        return list(self.spellings[self.codes[position]])

    def cells(self, *columns: int) -> Cells:
        if columns not in self._last_cells:
            self._last_cells.clear()
            own = self.codes[:, columns[0] if len(columns) == 1 else columns]
            codes, used = pd.factorize(own.ravel(order="F"))
            names = [self.names[column] for column in columns]
            self._last_cells[columns] = Cells(names, self.rows, codes, list(self.spellings[used]))
        return self._last_cells[columns]

    def where(self, test: Callable[[str], object]) -> Bools:
        """Test every cell."""
        codes, used = pd.factorize(self.codes.ravel())
        passes = np.array([bool(test(text)) for text in self.spellings[used]], dtype=np.bool_)
        return passes[codes].reshape(self.codes.shape)


def as_text(value: object) -> str:
    """A typed value, spelt so that it can be read in only one way."""
    if isinstance(value, datetime.date):
        # The time of day tells two editions apart.
        clock = value.time().isoformat("seconds") if isinstance(value, datetime.datetime) else ""
        return f"{value.year:04}-{value.month:02}-{value.day:02} {clock}".removesuffix(
            "00:00:00"
        ).strip()
    text = str(value)
    if isinstance(value, str):
        return text
    whole, _, decimals = text.partition(".")
    # Three decimals could pass for thousands.
    return whole if decimals == "0" else text + "0" * (len(decimals) == 3 and decimals.isdigit())


def _tidy(raw: Iterable[str]) -> tuple[Codes, Texts]:
    """A code for each text, and the spellings. Texts that differ only in padding share one."""
    texts = np.array([_tidy_text(text) for text in ["", *raw]], dtype=object)
    codes, spellings = pd.factorize(texts)
    return codes[1:].astype(np.int32), spellings


def _tidy_text(text: str) -> str:
    text = text.strip()
    # Cut, since some patterns take time as the square of a text's length.
    is_long = len(text) > limits.CELL_CHARACTERS
    return composed(f"{text[: limits.CELL_CHARACTERS]}…" if is_long else text)


def _factorize(column: pd.Series) -> tuple[Any, list[str]]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), list(map(as_text, column.cat.categories))
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # Lists and the like, which no series uses.
        codes, values = pd.factorize(column.astype(str))
    return codes, list(map(as_text, values.array))
