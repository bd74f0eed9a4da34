"""What every kind of source provides. A kind is one module in `kinds`."""

import datetime
from abc import abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import Field

from rcacore.support.arrays import Dates
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.archives import Archive, usable
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.running_totals import warn_of_corrections, without_corrections
from rcawatch.tasks.support.strict import StrictModel

_Result = TypeVar("_Result")


# A source without groups has the one key None.
Groups = dict[str | None, Observations]
Archives = dict[str | None, Archive]
# Some of a source's keys, as a config would give them.
Keys = dict[str, str | bool | list[str]]


@dataclass(frozen=True)
class Session:
    """One run's reading of its sources. Relative paths start at `folder`.

    The pipeline never guesses groups or editions, since its series must keep their meaning.
    `settled` has, by a source's label, the keys that its reading guessed, such as `value`.
    """

    folder: Path
    as_of: datetime.date
    may_guess_groups: bool = False
    settled: dict[str, Keys] = field(default_factory=dict)
    _results: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def once(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        """The result of `work`, or its failure, however many series ask for it."""
        if key not in self._results:
            try:
                self._results[key] = work()
            except SourceError as error:
                self._results[key] = error
        if isinstance(result := self._results[key], SourceError):
            raise result
        return cast(_Result, result)


class Source(StrictModel):
    """A `source = {...}` table of the config, which knows how to fetch itself."""

    lag_days: int | None = Field(default=None, ge=0, le=3660)
    cumulative: bool | None = None
    rolling: int | None = Field(default=None, ge=1, le=366)

    @property
    @abstractmethod
    def identity(self) -> str:
        """Where the data comes from, in words that are safe to show and store."""

    @abstractmethod
    def read(self, session: Session) -> Groups | Archives:
        """The whole edition, or every edition, or SourceError."""

    @property
    def part(self) -> str:
        """Which of that data is taken."""
        return ""

    @property
    def label(self) -> str:
        """The name under which a covariate from this source is stored."""
        part = ",".join(filter(None, [self.part, "cumulative" if self.cumulative else ""]))
        lag = "" if self.lag_days is None else f"+{self.lag_days}d"
        return self.identity + (part and f"#{part}") + lag

    @property
    def attribution(self) -> str | None:
        """The notice to show wherever the data appears."""
        return None

    @property
    def stale_after_days(self) -> int | None:
        """A limit of its own, if it publishes later or less often than its values are dated."""
        return None

    @property
    def is_grouped(self) -> bool:
        return False

    @property
    def has_editions(self) -> bool:
        return False

    def publication_lag(self, dates: Dates) -> int:
        """Days from a value's date until it may be used as a covariate."""
        return self.lag_days or 0

    def fetch(self, session: Session) -> Groups:
        """The edition without anything dated, or by `lag_days` published, after the run's date."""
        return self.fetch_with_archives(session)[0]

    def fetch_with_archives(
        self, session: Session, *, may_fall: bool = False
    ) -> tuple[Groups, Archives]:
        """The same, and each group's editions up to that date, if the source keeps them.

        A step down in running totals is a correction, unless they `may_fall`, as a level's do.
        """
        lag_days, cumulative, today = self.lag_days or 0, bool(self.cumulative), session.as_of
        groups, archives = {}, {}
        for name, each in self._read_or_explain(session).items():
            if isinstance(each, Archive):
                archive = replace(each.through(today), cumulative=cumulative, lag_days=lag_days)
                groups[name] = replace(archive, may_fall=True).newest(today)
                archives[name] = replace(archive, may_fall=may_fall)
            else:
                groups[name] = usable(each, today, lag_days, cumulative, may_fall=True)
        if cumulative and not may_fall:
            warn_of_corrections(groups)
            groups = {name: without_corrections(each) for name, each in groups.items()}
        return groups, archives

    def _read_or_explain(self, session: Session) -> Groups | Archives:
        try:
            return self.read(session)
        except SourceError as error:
            cause = str(error)
        # Raised out here so that no chained exception holds an address, and with it a key.
        raise SourceError(f"{self.identity}: {cause}")
