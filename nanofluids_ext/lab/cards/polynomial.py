"""From measurements to a fit: ratio = 1 + sum(a_i phi^i) + (T - T0) sum(b_i phi^i), with the fewest terms that do."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import NanofluidError
from ...units import Array
from .regression import MAX_SCATTER, students_t

_SIGNIFICANCE = 0.02  # a term beyond the first is kept only if it differs from zero at this level
_MIN_SPAN = 5.0  # K; data over less say nothing about temperature


class Points(NamedTuple):
    """Those with particles, in SI. The `weights` multiply their relative residuals."""

    phi: Array
    T: Array
    ratio: Array
    weights: Array

    @property
    def loadings(self) -> int:
        """How many there are. Those within about 2 % count as one."""
        return len(np.unique(np.round(np.log(self.phi) / 0.02)))


class Polynomial(NamedTuple):
    """The terms, their covariance, the relative scatter, the degrees of freedom, and the ratio at each point."""

    a: list[float]
    b: list[float]
    T0: float
    covariance: Array
    scatter: float
    freedom: int
    fitted: Array

    @property
    def t90(self) -> float:
        """Student's t for a 90 % interval."""
        return students_t(self.freedom, 0.95)

    @property
    def information(self) -> float:
        """Schwarz's criterion. Less is better."""
        count, terms = len(self.fitted), len(self.a) + len(self.b)
        return count * math.log(self.scatter**2 * self.freedom / count) + terms * math.log(count)


def spans_temperature(T: Array) -> bool:
    """Whether the data can show an effect of temperature."""
    return len(T) > 0 and bool(np.ptp(T) >= _MIN_SPAN)


def best_polynomial(points: Points, property: str) -> Polynomial:
    """For points with particles: up to a cubic in loading, and up to a quadratic in loading times temperature."""
    phi, T, loadings = points.phi, points.T, points.loadings
    if len(phi) < 3 or (loadings < 2 and not spans_temperature(T)):
        raise NanofluidError(
            f"it has {len(phi)} points with particles, at {loadings} loadings, and needs 3 or more over two loadings "
            f"or temperatures. Measure more, or give a single ratio in the fluid's name, as ;{property}=1.1."
        )
    highest_degree = min(3, max(loadings - 1, 1))
    highest_T_degree = 2 if spans_temperature(T) else 0
    candidates = []
    for degree in range(1, highest_degree + 1):
        for T_degree in range(min(degree, highest_T_degree) + 1):
            if candidate := _least_squares(points, degree, T_degree):
                candidates.append(candidate)
    best = min(candidates, key=lambda candidate: candidate.information)
    if best.scatter > MAX_SCATTER:
        raise NanofluidError(
            f"the points scatter by {100 * best.scatter:.0f} % about the best curve. Look for mixed samples or units."
        )
    return best


def _least_squares(points: Points, degree: int, T_degree: int) -> Polynomial | None:
    """In relative error. None if the points cannot tell the terms apart, or a higher term is not significant."""
    phi, T, ratio, weights = points
    T0 = round(float(T.mean()), 2)
    terms = [phi**i for i in range(1, degree + 1)] + [(T - T0) * phi**i for i in range(1, T_degree + 1)]
    design = np.column_stack(terms)
    weighted = design * (weights / ratio)[:, None]
    scale = np.linalg.norm(weighted, axis=0)
    freedom = len(phi) - len(terms)
    if freedom < (1 if len(terms) <= 2 else 2) or np.linalg.cond(weighted / scale) > 1e3:
        return None
    inverse = np.linalg.pinv(weighted / scale) / scale[:, None]
    values = inverse @ (weights * (1 - 1 / ratio))
    fitted = 1 + design @ values
    scatter = max(math.sqrt(np.sum((weights * (fitted / ratio - 1)) ** 2) / freedom), 1e-7)
    covariance = scatter**2 * inverse @ inverse.T
    t = abs(values) / np.sqrt(np.diag(covariance))
    needed = students_t(freedom, 1 - _SIGNIFICANCE / 2)
    if (degree > 1 and t[degree - 1] < needed) or (T_degree > 0 and t[-1] < needed):
        return None
    return Polynomial(values[:degree].tolist(), values[degree:].tolist(), T0, covariance, scatter, freedom, fitted)
