"""Array types, and the conversion between failure probabilities and hazards."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

LARGEST = 1e100  # of any amount, so that products of them are still floats


def hazard_of(failure_probability: ArrayLike) -> Floats:
    """-ln(1 - p), exact for tiny p and infinite at 1."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-np.asarray(failure_probability, dtype=float)))


def probability_of(hazard: ArrayLike) -> Floats:
    return np.asarray(-np.expm1(-np.asarray(hazard, dtype=float)))
