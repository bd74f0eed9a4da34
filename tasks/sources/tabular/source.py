"""The bases of the sources that give a table."""

from abc import abstractmethod
from collections.abc import Hashable
from typing import Self

from pydantic import Field, field_validator, model_validator

from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Archives, Groups, Session, Source
from rcawatch.tasks.sources.tabular.formats import read_document
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.reading import Reading
from rcawatch.tasks.sources.tabular.selection import Selection
from rcawatch.tasks.support.strict import Name


class TableSource(Selection, Source):
    credit: str | None = Field(default=None, min_length=1)

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        if self.cumulative and self.fills_zeros:
            raise ValueError("running totals are not events, so leave out count_rows and absent.")
        return self

    @abstractmethod
    def load(self, session: Session) -> Grid:
        """The table's cells, through `session.once`."""

    @property
    def attribution(self) -> str | None:
        return self.credit

    @property
    def is_grouped(self) -> bool:
        return self.group is not None or (self.wide and not self.sum)

    @property
    def has_editions(self) -> bool:
        return self.edition is not None

    @property
    def part(self) -> str:
        filters = [f"{name}={'|'.join(choices)}" for name, choices in self.where.items()]
        return ",".join(
            filter(None, [self.value, *filters, "sum" * self.sum, "rows" * self.count_rows])
        )

    def read(self, session: Session) -> Groups | Archives:
        settled = session.settled[self.label] = {}
        zeros_through = None if self.cumulative else session.as_of
        reading = Reading(self, settled, session.may_guess_groups, zeros_through)
        return reading.read(self.load(session))


class DocumentSource(TableSource):
    """A CSV file, a workbook, Parquet or JSON, wherever its bytes come from."""

    encoding: str | None = None
    sheet: Name | None = None

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        try:
            b"1234".decode(name or "utf-8", errors="ignore")
        except (LookupError, ValueError):
            raise ValueError("is not an encoding. Name one like cp1252 or shift_jis.") from None
        return name

    @property
    @abstractmethod
    def location(self) -> Hashable:
        """Sources with the same location share one download."""

    @abstractmethod
    def download(self, session: Session) -> bytes: ...

    @property
    def most_bytes(self) -> int:
        """The limit on its size, which holds once it is unpacked too."""
        return limits.FILE_BYTES

    @property
    def part(self) -> str:
        return ",".join(filter(None, [self.sheet, super().part]))

    def load(self, session: Session) -> Grid:
        def parse() -> Grid:
            content = session.once(self.location, lambda: self.download(session))
            return read_document(content, self.identity, self.encoding, self.sheet, self.most_bytes)

        return session.once((self.location, self.encoding, self.sheet), parse)
