"""The form that papers print: ratio = 1 + a (loading in vol%)^b (temperature in °C)^c."""

import numpy as np

from ...correlations.forms import gain_of_powers
from ...errors import NanofluidError
from ...units import ZERO_CELSIUS, Values
from .polynomial import Points, spans_temperature
from .regression import MAX_SCATTER, Free, Regression, regress

POWER_LAW = "gain_power_law"
_COLDEST_IN_CELSIUS = ZERO_CELSIUS + 5  # nearer to 0 °C, a power of °C has no sense


def power_law(points: Points) -> Regression:
    """An exponent that the points cannot show is left out: that of the loading is then 1."""
    held = {"phi": 1.0}
    free = {"a": Free(float(np.median((points.ratio - 1) / (100 * points.phi))))}
    if points.loadings > 1:
        free["phi"] = Free(1.0, 0.01, 5.0)
    if spans_temperature(points.T):
        in_celsius = points.T.min() >= _COLDEST_IN_CELSIUS
        held |= {"T_zero": ZERO_CELSIUS} if in_celsius else {"T_scale": ZERO_CELSIUS}
        free["T"] = Free(0.0, -40.0, 40.0)
    if len(points.ratio) <= len(free):
        raise NanofluidError(f"a power law needs more than {len(free)} points with particles: measure more.")

    def ratio(coefficients: dict[str, float]) -> Values:
        return 1 + gain_of_powers(coefficients, points.phi, points.T)

    found = regress(POWER_LAW, ratio, points.ratio, free, held, points.weights)
    if found.scatter > MAX_SCATTER:
        raise NanofluidError(
            f"the points scatter by {100 * found.scatter:.0f} % about a power law: use the polynomial."
        )
    return found
