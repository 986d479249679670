"""A product: a model, and the values that its parameters have been given."""

from collections.abc import Mapping
from dataclasses import dataclass

from averted.models.core.model import Model, Need

from .estimates import Estimate
from .parameters import Parameter


@dataclass(frozen=True)
class Assignment:
    """A value for one parameter, perhaps in one country only, or from one year on."""

    parameter: str
    estimate: Estimate
    source: str
    draw_group: str
    """Countries and products that share an assignment share its draws."""
    shipped: bool = False
    iso3: str | None = None
    from_year: int | None = None


@dataclass(frozen=True)
class Product:
    name: str
    model: Model
    unit: str
    parameters: Mapping[str, Parameter]
    assignments: tuple[Assignment, ...]
    """Where several apply to one country and year, the last wins."""
    like: str | None = None
    shipped: bool = False
    title: str = ""
    """What reports call it, if not by its name."""

    @property
    def assignments_in_use(self) -> list[Assignment]:
        return [each for each in self.assignments if self._is_on(self.parameters[each.parameter].only_if)]

    @property
    def needs_in_use(self) -> list[Need]:
        return [need for need in self.model.needs if self._is_on(need.only_if)]

    def _is_on(self, switch: str | None) -> bool:
        """An option that is off everywhere brings no inputs with it."""
        return switch is None or any(
            each.parameter.rpartition(".")[2] == switch and each.estimate.value for each in self.assignments
        )
