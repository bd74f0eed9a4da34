"""What every kind of source provides."""

from abc import abstractmethod
from datetime import date, timedelta
from pathlib import Path
from typing import ClassVar

import pandas as pd
from pydantic import Field

from tasks.strict import StrictModel

# Dated values by group; a source without groups has the one key None. NaN is a blank cell.
Groups = dict[str | None, pd.Series]


class Source(StrictModel):
    """A `source = {...}` table of the config, which knows how to fetch itself."""

    credit: ClassVar[str | None] = None
    # For a source that publishes less often than its values are dated.
    stale_after_days: ClassVar[int | None] = None

    lag_days: int | None = Field(default=None, ge=0, le=3660)

    @property
    @abstractmethod
    def identity(self) -> str:
        """What tells this source from others, for people and for the database."""

    @abstractmethod
    def read(self, folder: Path, as_of: date) -> Groups:
        """The whole edition, or SourceError. Relative paths start at `folder`."""

    @property
    def label(self) -> str:
        """The name under which a covariate from this source is stored."""
        return self.identity if self.lag_days is None else f"{self.identity}+{self.lag_days}d"

    @property
    def is_grouped(self) -> bool:
        return False

    def publication_lag(self, values: pd.Series) -> int:
        """Days from a value's date until it may be used as a covariate."""
        return self.lag_days or 0

    def fetch(self, folder: Path, as_of: date) -> Groups:
        """The edition without anything dated, or by `lag_days` published, after `as_of`."""
        newest = pd.Timestamp(as_of) - timedelta(days=self.lag_days or 0)
        groups = self.read(folder, as_of)
        return {group: values[values.index <= newest] for group, values in groups.items()}
