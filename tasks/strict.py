"""The base of every table in the config file."""

from difflib import get_close_matches

from pydantic import BaseModel, ConfigDict, model_validator


class StrictModel(BaseModel):
    """Frozen, and an unknown key is an error that suggests the nearest one."""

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
        nearest = get_close_matches(key, cls.model_fields, n=1)
        hint = f"Did you mean {nearest[0]!r}?" if nearest else f"Use {', '.join(cls.model_fields)}."
        raise ValueError(f"unknown key {key!r}. {hint}")
