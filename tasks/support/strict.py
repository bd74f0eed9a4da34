"""The base of every table in the config file."""

from collections.abc import Collection
from difflib import get_close_matches
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from rcawatch.tasks.support.text import composed

Name = Annotated[str, AfterValidator(composed)]


class StrictModel(BaseModel):
    """A table of the config: frozen, and an unknown key is an error that suggests the nearest."""

    model_config = ConfigDict(frozen=True, hide_input_in_errors=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: object) -> object:
        unknown = (
            [key for key in table if key not in cls.model_fields] if isinstance(table, dict) else []
        )
        if not unknown:
            return table
        key = unknown[0]
        if key in ("password", "api_key"):
            raise ValueError(f"{key!r} is a secret, and secrets come from the environment only.")
        raise ValueError(f"unknown key {key!r}. {suggest(key, cls.model_fields)}")


def suggest(wrong: str, choices: Collection[str]) -> str:
    nearest = get_close_matches(wrong.lower(), choices, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Use {', '.join(choices)}."
