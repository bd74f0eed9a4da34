"""When and where the flow runs: the `[schedule]` and `[dask]` of the config."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, field_validator, model_validator

from rcawatch.tasks.support.strict import StrictModel
from rcawatch.tasks.support.text import one_line

_CRON_FIELDS = 5
# Prefect runs the schedule, and reads less than cronsim does: no 5L, LW or step of a step, and no
# list that mixes 1#2 with plain days.
_CRON_VALUE = r"(\d+|[a-z]{3})"
_CRON_SPAN = rf"(\*|{_CRON_VALUE}(-{_CRON_VALUE})?)(/\d+)?"
_CRON_TERMS = (f"{_CRON_SPAN}|l", rf"{_CRON_VALUE}#\d+")

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def check_web_address(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname or text != one_line(text):
        raise ValueError("must be an address that starts with https:// or http://.")
    return text


WebAddress = Annotated[str, AfterValidator(check_web_address)]


def _can_prefect_read(field: str) -> bool:
    """Whether Prefect takes a field of a schedule that cronsim has taken."""
    terms = field.lower().split(",")
    return any(all(re.fullmatch(form, term) for term in terms) for form in _CRON_TERMS)


class ScheduleConfig(StrictModel):
    cron: str = "0 7 * * *"
    timezone: str = "UTC"

    @field_validator("cron")
    @classmethod
    def _check_cron(cls, cron: str) -> str:
        try:
            if len(cron.split()) != _CRON_FIELDS:
                raise CronSimError(f"it needs {_CRON_FIELDS} fields")
            CronSim(cron, datetime.min)
            for field in cron.split():
                if not _can_prefect_read(field):
                    raise CronSimError(f"Prefect cannot run {field!r}")
        except CronSimError as error:
            raise ValueError(
                f'{cron!r} is not a schedule ({error}). "30 6 * * *" is 06:30 every day.'
            ) from None
        return " ".join(cron.split())

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'{name!r} is not a time zone, like "Europe/London".') from None
        return name

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone)).date()

    def next_run(self) -> datetime:
        return next(CronSim(self.cron, datetime.now(ZoneInfo(self.timezone))))


class DaskConfig(StrictModel):
    address: str | None = Field(default=None, min_length=1)
    workers: int | None = Field(default=None, ge=1, le=256)

    @model_validator(mode="after")
    def _check_one_is_given(self) -> Self:
        if (self.address is None) == (self.workers is None):
            raise ValueError("needs either a scheduler's address or a number of local workers.")
        return self
