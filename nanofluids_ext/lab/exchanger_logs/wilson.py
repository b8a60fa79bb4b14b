"""The Wilson plot, which parts one stream's film from the rest of 1 / UA by how it changes with the flow.

    1 / UA = R + slope x,    x = 1 / (k (m / mu)^n Pr^0.4)

If the other stream's flow changes too, it gets a term of the same kind.
"""

from typing import NamedTuple

import numpy as np

from ...errors import NanofluidError
from ...units import Array
from ..cards.regression import goodness, students_t
from ..rig_logs.instruments import Readings

TURBULENT_EXPONENT = 0.8
EXPONENT_ERROR = 0.15  # the slope of Gnielinski's correlation passes 0.9 below Re 1e4
_SAME_FLOW = 0.05  # flows that differ by less are one setting
_LEAST_SPAN = 1.5  # of the greatest flow over the least
_WORST_SLOPE = 0.5  # its relative error, at 95 %


class WilsonLine(NamedTuple):
    """The fit. `resistance` is 1 / UA less the other stream's changing part, and `intercept` the rest, in K/W.

    `x` is scaled to 1 at the least flow. `slope_error` is relative, and is at 95 %.
    """

    x: Array
    resistance: Array
    intercept: float
    slope: float
    slope_error: float
    R2: float

    @property
    def hA(self) -> Array:
        """The coolant's film in each run, [W/K]."""
        return 1 / (self.slope * self.x)


def settings(flows: Array) -> int:
    """How many different flows there are."""
    count, last = 0, 0.0
    for flow in np.sort(flows).tolist():
        if flow > last * (1 + _SAME_FLOW):
            count, last = count + 1, flow
    return count


def wilson_line(results: Readings, coolant: str, exponent: float) -> WilsonLine:
    """For the runs that have a UA, or an error that says why they allow no plot."""
    other = "cold" if coolant == "hot" else "hot"
    flows, y = results[f"mass_flow_{coolant}"], 1 / results["UA"]
    if not len(y) or settings(flows) < 3 or flows.max() < _LEAST_SPAN * flows.min():
        raise NanofluidError(
            f"it needs three or more {coolant} flows, the greatest at least {_LEAST_SPAN} times the least, "
            f"best with the {other} flow held."
        )
    columns = [np.ones(len(y)), _abscissa(results, coolant, exponent)]
    if np.ptp(np.log(results[f"mass_flow_{other}"])) > _SAME_FLOW:
        columns.append(_abscissa(results, other, TURBULENT_EXPONENT))
    design = np.column_stack(columns)
    freedom = len(y) - len(columns)
    if freedom < 1 or np.linalg.cond(design) > 300:
        raise NanofluidError(f"both flows change together, or in too few runs. Add runs with the {other} flow held.")
    inverse = np.linalg.pinv(design)
    values = inverse @ y
    scatter = np.sqrt(np.sum((design @ values - y) ** 2) / freedom)
    error = students_t(freedom, 0.975) * scatter * np.linalg.norm(inverse[1])
    resistance = y - design[:, 2:] @ values[2:]
    line = values[0] + values[1] * columns[1]
    R2 = goodness(resistance, line).R2
    return WilsonLine(columns[1], resistance, float(values[0]), float(values[1]), float(error / abs(values[1])), R2)


def check(line: WilsonLine, results: Readings) -> None:
    """Refuse a line that gives no trustworthy h."""
    if line.slope <= 0 or line.slope_error > _WORST_SLOPE:
        raise NanofluidError(
            "UA does not rise clearly enough with the flow. Add runs, or raise the other stream's flow."
        )
    if np.any(line.hA < results["UA"]):
        raise NanofluidError(
            "its film would resist more than the whole exchanger, so its exponent does not fit the runs."
        )


def _abscissa(results: Readings, side: str, exponent: float) -> Array:
    m, mu, k, Pr = (results[f"{name}_{side}"] for name in ("mass_flow", "mu", "k", "Pr"))
    x = 1 / (k * (m / mu) ** exponent * Pr**0.4)
    return np.asarray(x / x.max())
