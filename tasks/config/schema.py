"""The shape of rcawatch.toml. docs/config.md describes each key."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal, Self, cast

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    PrivateAttr,
    field_validator,
    model_validator,
)

from rcacore.covariates import Difference
from rcacore.frequency import Frequency
from rcacore.monitoring.detectors import Detector
from rcacore.monitoring.procedure import Boundary, Critical
from rcacore.settings import Method, Options, resolve_settings
from rcacore.transforms import Kind
from rcawatch.tasks.config.email import FILE_RECIPIENT, EmailConfig
from rcawatch.tasks.config.exclusions import Exclusion
from rcawatch.tasks.sources.base import Source
from rcawatch.tasks.sources.registry import parse_source
from rcawatch.tasks.strict import Name, StrictModel

AnySource = Annotated[Source, PlainValidator(parse_source)]


def _refuse_groups(source: Source) -> Source:
    if source.is_grouped:
        raise ValueError("a covariate is one series, so its source cannot have groups.")
    return source


class CovariateConfig(StrictModel):
    source: Annotated[AnySource, AfterValidator(_refuse_groups)]
    log: bool = False
    difference: Difference = "auto"

    @field_validator("difference", mode="before")
    @classmethod
    def _check_difference(cls, choice: object) -> object:
        if choice not in (True, False, "auto"):
            raise ValueError('must be true, false or "auto".')
        return choice


class SeriesConfig(StrictModel):
    name: Name = Field(min_length=1)
    kind: Kind
    source: AnySource
    covariates: tuple[CovariateConfig, ...] = ()
    stale_after_days: int | None = Field(default=None, ge=0)
    exclude: tuple[Exclusion, ...] = ()
    hold_back: int = Field(default=0, ge=0)
    notify: Literal["all", "rises"] = "all"

    method: Method | None = None
    frequency: Frequency | None = None
    smooth: int | None = None
    min_training: int | None = None
    max_training: int | None = None
    horizon: int | None = None
    detector: Detector | None = None
    boundary: Boundary | None = None
    psi: float | None = None
    alpha: float | None = None
    critical: Critical | None = None
    bootstrap_paths: int | None = None
    shortest_change: int | None = None
    look_back: int | None = None
    noise_window: int | None = None
    max_autocorrelation: float | None = None
    wander: float | None = None
    weekday_weeks: int | None = None
    outlier_threshold: float | None = None
    speed_up_margin: float | None = None
    min_count: float | None = None

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        # The dates are not known yet, and weekly data allows the shortest lengths.
        resolve_settings(self.kind, "weekly", len(self.covariates), **self.options)
        return self

    @property
    def options(self) -> Options:
        return cast(Options, self.model_dump(include=set(Options.__annotations__)))

    def series_name(self, group: str | None) -> str:
        return self.name if group is None else f"{self.name}/{group}"


class Config(StrictModel):
    database: str = "sqlite:///rcawatch.db"
    reports: Path = Path("reports")
    email: EmailConfig | None = None
    series: tuple[SeriesConfig, ...]
    _folder: Path = PrivateAttr(default=Path())

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if not self.series:
            raise ValueError("there is nothing to watch. Add a [[series]].")
        names = Counter([*(entry.name for entry in self.series), *self.covariate_sources])
        prefixes = tuple(entry.series_name("") for entry in self.series if entry.source.is_grouped)
        for name, uses in names.items():
            if uses > 1 or name.startswith(prefixes):
                raise ValueError(f"the name {name!r} could mean two series. Rename one.")
        return self

    def located_in(self, folder: Path) -> Self:
        located = self.model_copy()
        located._folder = folder
        return located

    @property
    def folder(self) -> Path:
        """Where relative paths start."""
        return self._folder

    @property
    def reports_folder(self) -> Path:
        return self.folder / self.reports.expanduser()

    @property
    def report_path(self) -> Path:
        return self.reports_folder / "index.html"

    @property
    def sender(self) -> str:
        return self.email.sender if self.email else FILE_RECIPIENT

    @property
    def recipients(self) -> tuple[str, ...]:
        return self.email.to if self.email else (FILE_RECIPIENT,)

    @property
    def covariate_sources(self) -> dict[str, Source]:
        """Each covariate once, by the name under which it is stored."""
        sources = (covariate.source for entry in self.series for covariate in entry.covariates)
        return {source.label: source for source in sources}
