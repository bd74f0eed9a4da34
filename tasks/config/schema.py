"""The shape of rcawatch.toml. docs/config.md describes each key."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    PrivateAttr,
    create_model,
    field_validator,
    model_validator,
)

from rcacore.data.covariates import Difference
from rcacore.data.transforms import Kind
from rcacore.models.methods import resolve_settings
from rcacore.options import OPTIONS, Choices
from rcawatch.tasks.config.contacts import (
    Contacts,
    Recipients,
    is_address,
    recipient_key,
)
from rcawatch.tasks.config.exclusions import Exclusion
from rcawatch.tasks.config.operation import DaskConfig, ScheduleConfig, WebAddress, Weekday
from rcawatch.tasks.config.places import CONFIG_NAME, DEFAULT_DATABASE, DEFAULT_REPORTS, Places
from rcawatch.tasks.sources.base import Source
from rcawatch.tasks.sources.registry import parse_source
from rcawatch.tasks.support.strict import Name, StrictModel
from rcawatch.tasks.support.text import group_key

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


if TYPE_CHECKING:
    _ModelKeys = StrictModel
else:
    _ModelKeys = create_model(
        "_ModelKeys",
        __base__=StrictModel,
        **{name: (each.type | None, None) for name, each in OPTIONS.items()},
    )


class SeriesConfig(_ModelKeys):
    """One `[[series]]`: these keys, and one for each of rcacore's options."""

    name: Name = Field(min_length=1)
    kind: Kind
    source: AnySource
    covariates: tuple[CovariateConfig, ...] = ()
    stale_after_days: int | None = Field(default=None, ge=0)
    exclude: tuple[Exclusion, ...] = ()
    hold_back: int = Field(default=0, ge=0)
    nowcast: bool = True
    notify: Literal["all", "rises", "alarms", "trends"] = "all"
    to: Recipients | None = None
    group_to: dict[Name, Recipients] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.group_to and not self.source.is_grouped:
            raise ValueError("group_to is for a source with groups. Use to instead.")
        # The dates are not known yet, and weekly data allows the shortest lengths.
        resolve_settings(self.kind, "weekly", len(self.covariates), **self.options)
        return self

    @property
    def options(self) -> Choices:
        own = self.model_dump(include=set(OPTIONS))
        return own | {"rolling": self.source.rolling or own["rolling"]}

    @cached_property
    def recipients_by_group(self) -> dict[str, tuple[str, ...]]:
        return {group_key(group): own for group, own in self.group_to.items()}

    def series_name(self, group: str | None) -> str:
        return self.name if group is None else f"{self.name}/{group}"


class Config(Contacts):
    database: str = DEFAULT_DATABASE
    reports: str = DEFAULT_REPORTS
    report_url: WebAddress | None = None
    heartbeat_url: WebAddress | None = None
    weekly_summary: Weekday | None = None
    schedule: ScheduleConfig = ScheduleConfig()
    dask: DaskConfig | None = None
    series: tuple[SeriesConfig, ...]
    _path: Path = PrivateAttr(default=Path(CONFIG_NAME))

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

    @model_validator(mode="after")
    def _check_channels_named(self) -> Self:
        channels = [channel.name for channel in self.channels]
        for entry in self.series:
            for each in chain(entry.to or (), *entry.group_to.values()):
                if not is_address(each) and each not in channels:
                    raise ValueError(
                        f"{entry.name!r} is to be told to {each!r}, which is neither an email "
                        "address nor the name of one of the [[channels]]."
                    )
        return self

    def located_at(self, path: Path) -> Self:
        located = self.model_copy()
        located._path = path
        return located

    def with_series(self, entries: Sequence[SeriesConfig]) -> Self:
        return self.model_copy(update={"series": tuple(entries)})

    @property
    def location(self) -> str:
        """Its file, as runs record it."""
        return str(self._path.resolve()).encode(errors="replace").decode()

    @property
    def places(self) -> Places:
        return Places(self._path.parent, self.database, self.reports)

    def recipients_of(self, entry: SeriesConfig, name: str) -> list[str]:
        """Who is told of one of the entry's series.

        Each is spelt one way, so that it gets one digest.
        """
        own = entry.recipients_by_group.get(group_key(name.removeprefix(entry.series_name(""))), ())
        named = map(recipient_key, (*(entry.to or self.recipients), *own))
        return list(dict.fromkeys(self._spellings[each] for each in named))

    @property
    def all_recipients(self) -> list[str]:
        return list(self._spellings.values())

    @cached_property
    def _spellings(self) -> dict[str, str]:
        lists = (chain(entry.to or (), *entry.group_to.values()) for entry in self.series)
        return {recipient_key(each): each for each in chain(*lists, self.recipients)}

    @property
    def covariate_sources(self) -> dict[str, Source]:
        """Each covariate once, by the name under which it is stored."""
        sources = (covariate.source for entry in self.series for covariate in entry.covariates)
        return {source.label: source for source in sources}
