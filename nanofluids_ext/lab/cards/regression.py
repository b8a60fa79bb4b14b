"""Least squares in relative error, for any formula, and the measures of how well a fit does."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ...units import Array, Values

MAX_SCATTER = 0.15
_RESOLUTION = 1e-4  # no instrument scatters less, so a closer fit earns no further coefficient


class Free(NamedTuple):
    """A coefficient to be fitted: where its search starts, and its bounds."""

    start: float
    low: float = -math.inf
    high: float = math.inf


class Regression(NamedTuple):
    """A card's form and coefficients, the errors of those that were fitted, the scatter of ln(value), and the fit."""

    form: str
    coefficients: dict[str, float]
    errors: dict[str, float]
    scatter: float
    fitted: Array

    @property
    def t90(self) -> float:
        """Student's t for a 90 % interval."""
        return students_t(len(self.fitted) - len(self.errors), 0.95)

    @property
    def information(self) -> float:
        """Schwarz's criterion. Less is better."""
        count, terms = len(self.fitted), len(self.errors)
        return count * math.log(max(self.scatter, _RESOLUTION) ** 2) + terms * math.log(count)


def regress(
    form: str,
    formula: Callable[[dict[str, float]], Values],
    measured: Array,
    free: Mapping[str, Free],
    held: Mapping[str, float],
    weights: Values = 1.0,
) -> Regression:
    """`formula` gives the value at every point from the coefficients. There must be more points than free ones."""
    from scipy.optimize import least_squares

    def residuals(values: Array) -> Array:
        found = formula({**held, **dict(zip(free, values, strict=True))})
        return np.asarray(weights * np.log(np.maximum(found, 1e-9) / measured))

    start, low, high = np.array(list(free.values())).T
    tolerances = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-12)
    solved = least_squares(residuals, np.clip(start, low, high), bounds=(low, high), x_scale="jac", **tolerances)
    scatter = max(math.sqrt(2 * solved.cost / (len(measured) - len(free))), 1e-7)
    errors = scatter * np.sqrt(np.sum(np.linalg.pinv(solved.jac) ** 2, axis=1))
    coefficients = {**held, **dict(zip(free, solved.x.tolist(), strict=True))}
    fitted = measured * np.exp(solved.fun / weights)
    return Regression(form, coefficients, dict(zip(free, errors.tolist(), strict=True)), scatter, fitted)


def weights_of(deviations: Array) -> Array:
    """The factors on relative residuals, from relative deviations. A point of the mean variance gets 1.

    A point without one takes the median. None counts as less than a fifth of that, since a few readings may agree by
    chance.
    """
    known = deviations[deviations > 0]
    if not len(known):
        return np.ones(len(deviations))
    filled = np.maximum(np.nan_to_num(deviations, nan=np.median(known)), np.median(known) / 5)
    return np.asarray(np.sqrt(np.mean(filled**2)) / filled)


class Goodness(NamedTuple):
    """Over so many points: R squared, and the mean and the largest size of measured / fitted - 1."""

    points: int
    R2: float
    mean_deviation: float
    largest_deviation: float


def goodness(measured: Array, fitted: Array) -> Goodness:
    """R squared is 1 - sum((measured - fitted)^2) / sum((measured - its mean)^2), with no weights."""
    spread = float(np.sum((measured - measured.mean()) ** 2))
    R2 = 1 - float(np.sum((measured - fitted) ** 2)) / spread if spread else math.nan
    deviations = abs(measured / fitted - 1)
    return Goodness(len(measured), R2, float(deviations.mean()), float(deviations.max()))


def students_t(freedom: int, probability: float) -> float:
    """The value below which Student's t lies with this probability."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, probability))
