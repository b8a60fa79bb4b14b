"""An exchanger's duty, UA and effectiveness from its readings."""

from collections.abc import Mapping

import numpy as np

from ...fluid.base import Fluid
from ..rig_logs.instruments import Readings, properties_at

SIDES = ("hot", "cold")
ARRANGEMENTS = ("counter", "parallel")
DUTIES = ("hot", "cold", "mean")


def balance(readings: Readings, fluids: Mapping[str, Fluid], P: float, arrangement: str, duty_of: str) -> Readings:
    """Each stream's properties are at its mean temperature. UA is NaN where the temperatures cross."""
    from ht.vectorized import LMTD

    found: Readings = {}
    for side in SIDES:
        T_in, T_out = readings[f"T_{side}_in"], readings[f"T_{side}_out"]
        rho, Cp, mu, k = properties_at(fluids[side], (T_in + T_out) / 2, P, readings)
        by_mass = readings.get(f"{side}_mass_flow")
        m = readings[f"{side}_volume_flow"] * rho if by_mass is None else by_mass
        own = {"mass_flow": m, "C": m * Cp, "duty": m * Cp * abs(T_out - T_in), "mu": mu, "k": k, "Pr": mu * Cp / k}
        found |= {f"{name}_{side}": value for name, value in own.items()}
    mean = (found["duty_hot"] + found["duty_cold"]) / 2
    duty = mean if duty_of == "mean" else found[f"duty_{duty_of}"]
    hot_in, hot_out, cold_in, cold_out = (readings[f"T_{side}_{end}"] for side in SIDES for end in ("in", "out"))
    is_counter = arrangement == "counter"
    ends = (hot_in - cold_out, hot_out - cold_in) if is_counter else (hot_in - cold_in, hot_out - cold_out)
    difference, is_possible = np.full(len(duty), np.nan), np.minimum(*ends) > 0
    if is_possible.any():
        difference[is_possible] = LMTD(*(T[is_possible] for T in (hot_in, hot_out, cold_in, cold_out)), is_counter)
    # Where the two ends are equal but for rounding, the logarithmic mean loses its digits.
    difference = np.where(is_possible & (abs(ends[0] - ends[1]) < 1e-6), ends[0], difference)
    C_min = np.minimum(found["C_hot"], found["C_cold"])
    return found | {
        "duty": duty,
        "imbalance": (found["duty_hot"] - found["duty_cold"]) / mean,
        "LMTD": difference,
        "UA": duty / difference,
        "NTU": duty / difference / C_min,
        "effectiveness": duty / (C_min * (hot_in - cold_in)),
    }
