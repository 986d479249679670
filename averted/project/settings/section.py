"""What all sections of averted.toml have in common."""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import AfterValidator, BaseModel, ConfigDict, create_model, model_validator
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


def section_of(kind: Any, defaults: Mapping[str, object]) -> type[Section]:
    """A section whose keys come from data. Every value has the type `kind`."""
    fields: dict[str, Any] = {name: (kind, default) for name, default in defaults.items()}
    return create_model("Section", __base__=Section, **fields)


def one_of(names: Collection[str]) -> AfterValidator:
    """Like `Literal`, for names that come from data."""

    def check(name: str) -> str:
        if name not in names:
            raise ValueError(f"{did_you_mean(name, names)}Use one of: {', '.join(names)}")
        return name

    return AfterValidator(check)
