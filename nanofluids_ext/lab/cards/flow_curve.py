"""From viscosities at several shear rates to a power law or a Carreau curve, with the fewest coefficients that do."""

import math
from functools import partial
from itertools import chain, combinations

import numpy as np

from ...correlations.shear import apparent_ratio
from ...errors import NanofluidError, unknown
from ...units import Array
from .polynomial import Points, spans_temperature
from .regression import MAX_SCATTER, Free, Regression, regress

RHEOLOGIES = {"power_law": "shear_power_law", "carreau": "carreau"}
_USUAL_RATE = 100.0  # 1/s; the card's own rate, if the data reach it
_BOUNDS = {
    "ratio": (0.2, 1e6), "n": (0.01, 2.0), "time": (1e-7, 1e5), "ratio_limit": (0.0, 1e3),
    "p": (0.2, 5.0), "q": (1e-3, 5.0), "b": (-0.2, 0.2),
}  # fmt: skip


def thins(curve: Regression) -> bool:
    """Whether the flow index differs from 1 by more than its error."""
    return abs(curve.coefficients["n"] - 1) > max(3 * curve.errors["n"], 1e-3) or curve.form == "carreau"


def spans_shear(shear_rate: Array) -> bool:
    """Whether the data can show an effect of shear."""
    return len(shear_rate) > 0 and bool(shear_rate.max() >= 2 * shear_rate.min())


def best_flow_curve(points: Points, rates: Array, rheology: str | None) -> Regression:
    """`rheology` is one of RHEOLOGIES, or None for the one that the data favour."""
    if rheology is not None and rheology not in RHEOLOGIES:
        raise unknown("rheology", rheology, RHEOLOGIES)
    heaviest = points.phi.max()
    formula = partial(apparent_ratio, phi=points.phi, T=points.T, shear_rate=rates)
    in_middle = float(f"{math.sqrt(rates.min() * rates.max()):.2g}")
    fixed = {"phi": heaviest, "shear_rate": _USUAL_RATE if rates.min() <= _USUAL_RATE <= rates.max() else in_middle}
    has_loadings = points.phi.min() < 0.95 * heaviest
    candidates = []
    for name in [rheology] if rheology else RHEOLOGIES:
        optional = {"p": 1.0} if has_loadings else {}
        optional |= {"b": 0.0} if spans_temperature(points.T) else {}
        if name == "carreau":
            starts = [{"ratio": points.ratio.max(), "n": 0.6, "time": 1 / rate} for rate in (rates.min(), in_middle)]
            optional["ratio_limit"] = points.ratio.min() / 2
        else:
            starts = [{"ratio": float(np.median(points.ratio)), "n": 0.9}]
            optional |= {"q": 1.0} if has_loadings else {}
        for chosen in chain.from_iterable(combinations(optional, count) for count in range(len(optional) + 1)):
            held = fixed | ({"T0": round(float(points.T.mean()), 2)} if "b" in chosen else {})
            for start in starts:
                starting = start | {key: optional[key] for key in chosen}
                free = {key: Free(value, *_BOUNDS[key]) for key, value in starting.items()}
                if len(free) < len(rates):
                    candidates.append(regress(RHEOLOGIES[name], formula, points.ratio, free, held, points.weights))
    if not candidates:
        raise NanofluidError(f"it has {len(rates)} points with particles, and a curve against shear rate needs more.")
    # A Carreau curve whose bend lies outside the data is only a power law with spare coefficients.
    shown = [one for one in candidates if one.errors.get("time", 0.0) <= one.coefficients.get("time", 0.0)]
    best = min(candidates if rheology else shown or candidates, key=lambda candidate: candidate.information)
    if best.scatter > MAX_SCATTER:
        raise NanofluidError(
            f"the points scatter by {100 * best.scatter:.0f} % about the best curve. Fit one loading at a time, or "
            "look for mixed samples or units."
        )
    return best
