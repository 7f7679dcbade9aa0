"""Reliability growth curves: expected failures, and their intensity, against testing time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

PARAMETERS = {
    "goel_okumoto": ("a", "b"),  # a (1 - exp(-b t))
    "delayed_s_shaped": ("a", "b"),  # a (1 - (1 + b t) exp(-b t))
    "musa_okumoto": ("lambda0", "theta"),  # ln(1 + lambda0 theta t) / theta
    "weibull": ("a", "b", "c"),  # a (1 - exp(-b t^c))
}


@dataclass(frozen=True)
class Growth:
    model: str  # a key of PARAMETERS
    parameters: dict[str, float]
    tested: float = 0.0  # the testing time already spent

    def expected_failures(self, time: ArrayLike) -> Floats:
        t = np.asarray(time, dtype=float)
        first, second, *shape = self._values
        if self.model == "musa_okumoto":
            return np.asarray(np.log1p(first * second * t) / second)
        x = second * t ** (shape[0] if shape else 1)
        unfound = x * np.exp(-x) if self.model == "delayed_s_shaped" else 0
        return np.asarray(first * (-np.expm1(-x) - unfound))

    def intensity(self, time: ArrayLike) -> Floats:
        return np.exp(log_intensity(self.model, self._values, np.asarray(time, dtype=float))[0])

    def intensity_after(self, more_testing: ArrayLike) -> Floats:
        """The intensity in use. Before its peak an S-shaped curve is low because testing finds little yet,
        not because the code is good, so the peak stands for that stretch."""
        return self.intensity(np.maximum(self.tested + np.asarray(more_testing, dtype=float), self.peak))

    @property
    def peak(self) -> float:
        """The time of the highest intensity."""
        if self.model == "delayed_s_shaped":
            return 1 / self.parameters["b"]
        if self.model == "weibull" and (c := self.parameters["c"]) > 1:
            return float(((c - 1) / (self.parameters["b"] * c)) ** (1 / c))
        return 0.0

    @property
    def remaining_faults(self) -> float | None:
        """None for Musa-Okumoto, in which failures never run out."""
        if self.model == "musa_okumoto":
            return None
        x = self.parameters["b"] * self.tested ** self.parameters.get("c", 1)
        return float(self.parameters["a"] * np.exp(-x) * (1 + x if self.model == "delayed_s_shaped" else 1))

    @property
    def _values(self) -> Floats:
        return np.array([self.parameters[name] for name in PARAMETERS[self.model]])


def log_intensity(model: str, parameters: Floats, t: Floats) -> tuple[Floats, Floats]:
    """ln(intensity) and its slope in t. Each row of `parameters` may hold the values of many curves."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if model == "musa_okumoto":
            initial, theta = parameters
            rate = initial * theta
            return np.log(initial) - np.log1p(rate * t), -rate / (1 + rate * t)
        a, b, *shape = parameters
        if model == "goel_okumoto":
            return np.log(a * b) - b * t, -b * np.ones_like(t)
        if model == "delayed_s_shaped":
            return np.log(a * b * b * t) - b * t, 1 / t - b
        c = shape[0]
        rise, rise_slope = (np.where(c == 1, 0, (c - 1) * term) for term in (np.log(t), 1 / t))
        return np.log(a * b * c) + rise - b * t**c, rise_slope - b * c * t ** (c - 1)
