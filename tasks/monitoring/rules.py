"""How a series is to be judged, whether a config or a command line says so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from rcacore import Covariate
from rcacore.data.transforms import Kind
from rcacore.options import Choices
from rcawatch.tasks.config.exclusions import DateRange
from rcawatch.tasks.config.schema import CovariateConfig, SeriesConfig
from rcawatch.tasks.sources.observations import Observations


@dataclass(frozen=True, eq=False)
class Rules:
    """The keys of a `[[series]]` that bear on judging it, with its covariates' values.

    `source_limit` is the source's own number of days after which a series is stale. `column` is
    the name of its values, if they have one.
    """

    kind: Kind
    options: Choices = field(default_factory=dict)
    covariates: Sequence[Covariate] = ()
    exclude: Sequence[DateRange] = ()
    hold_back: int = 0
    nowcast: bool = True
    stale_after_days: int | None = None
    source_limit: int | None = None
    lag_days: int = 0
    column: str | None = None

    @classmethod
    def of(cls, entry: SeriesConfig, covariates: Sequence[Observations] = ()) -> Self:
        """From an entry of the config, and the values of each of its covariates."""
        return cls(
            kind=entry.kind,
            options=entry.options,
            covariates=list(map(_covariate, entry.covariates, covariates)),
            exclude=entry.exclude,
            hold_back=entry.hold_back,
            nowcast=entry.nowcast,
            stale_after_days=entry.stale_after_days,
            source_limit=entry.source.stale_after_days,
            lag_days=entry.source.lag_days or 0,
            column=getattr(entry.source, "value", None),
        )


def recorded_exclusions(excluded: Sequence[DateRange]) -> list[str]:
    return sorted(map(str, excluded))


def _covariate(config: CovariateConfig, observed: Observations) -> Covariate:
    settled, source = observed.settled, config.source
    lag_days = source.publication_lag(settled.dates)
    return Covariate(source.label, settled.as_series(), config.log, config.difference, lag_days)
