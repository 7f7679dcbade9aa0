"""A `[groups]` entry, as in model files and in `archrel.toml`.

[groups.safe_parser]
style = "fault-tolerant"
members = ["parser", "backup"]
reliability = { backup = 0.999 }    # per visit, for members that have no figure elsewhere
"""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from ..errors import did_you_mean
from ..model.architecture import Component, Group, Style
from .toml_file import Section

Probability = Annotated[float, Field(ge=0, le=1, strict=True)]


def complement(probability: float) -> float:
    """1 - p for p as it was typed: in binary, 1 - 0.999999999999 is wrong in its fifth digit."""
    return float(1 - Decimal(repr(probability)))


def _spelled(style: object) -> object:
    return style.lower().replace("_", "-").replace(" ", "-") if isinstance(style, str) else style


class GroupSection(Section):
    style: Annotated[Style, BeforeValidator(_spelled)]
    members: Annotated[list[str], Field(min_length=1)]
    reliability: dict[str, Probability] = Field(default_factory=dict)
    failure_probability: dict[str, Probability] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _figures_belong_to_members(self) -> Self:
        for name in (*self.reliability, *self.failure_probability):
            if name not in self.members:
                raise ValueError(f"'{name}' is not one of the members.{did_you_mean(name, self.members)}")
            if name in self.reliability and name in self.failure_probability:
                raise ValueError(f"give '{name}' a reliability or a failure_probability, not both")
        return self

    def to_group(self) -> Group:
        failures = {name: complement(r) for name, r in self.reliability.items()} | self.failure_probability
        return Group(self.style, tuple(self.members), {name: Component(p) for name, p in failures.items()})
