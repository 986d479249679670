"""What all sections of averted.toml have in common."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from averted.errors import did_you_mean


class Section(BaseModel):
    """A table of averted.toml. Values are never coerced, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                remedy = f"{did_you_mean(key, known)}The settings here are: {', '.join(known)}."
                raise PydanticCustomError("unknown_key", "unknown", {"key": key, "remedy": remedy})
        return given
