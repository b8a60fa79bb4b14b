"""Whether measurements are plausible for their labels, which shows up a wrong unit of loading or a wrong blank."""

import numpy as np
from numpy.typing import NDArray

from ..correlations.card import PROPERTIES
from ..fluid.base import Fluid
from ..fluid.liquid import Liquid
from ..fluid.naming.hybrid import particles_of
from ..tables.doubts import Doubt, units_in_doubt
from ..tables.table import Table, row_list
from ..units import Array

# (ratio - 1) / phi. Theory gives 3 and 2.5; neither span reaches a factor of 100, so a loading fits one unit only.
_USUAL_GAIN = {"k": (1.0, 60.0), "mu": (2.0, 150.0)}
_LIKE_WATER = 0.15  # a liquid of the user's own may be water, as they measured it


def _gain_per_loading(table: Table, name: str, phi: Array) -> Array:
    return (table.numbers(f"{name}_ratio") - 1) / np.where(phi > 0, phi, np.nan)


def settle_loading_unit(table: Table, loading: str) -> None:
    """A loading with no unit is a percentage or a fraction: its size, or else the gains, must show which."""
    values, scales = table.columns[loading], {0.01}
    if values.max() < 0.5:
        scales = set()
        particles = {one for solids in table.columns["particle"] for one in particles_of(solids)}
        plain_oxide_or_metal = all(one.round and one.k < 500 for one in particles)
        for name, (low, high) in _USUAL_GAIN.items():
            gains = _gain_per_loading(table, name, values / (4 if loading == "w" else 1))
            if plain_oxide_or_metal and not np.isnan(gains).all():
                scales |= {scale for scale in (0.01, 1.0) if low < np.nanmedian(gains) / scale < high}
    if len(scales) != 1:
        raise units_in_doubt([Doubt(loading, table.unitless[loading], "")])
    scale, percent = scales.pop(), "vol%" if loading == "phi" else "wt%"
    table.columns[loading] = np.round(values * scale, 14)
    table.check_bounds(table.unitless[loading], loading, table.columns[loading])
    table.note(
        f"Column {table.unitless[loading]!r} has no unit and was read as {percent if scale < 1 else 'a fraction'}, "
        f"from its values. If that is wrong, give --unit {loading}={'fraction' if scale < 1 else percent}."
    )


def question_gains(table: Table, loading: str) -> None:
    """Note the rows whose ratios are far above or below what their loading can give."""
    phi = table.columns["phi"]
    for name, (_, high) in _USUAL_GAIN.items():
        ratio, word = table.columns[f"{name}_ratio"], PROPERTIES[name]
        steep = (_gain_per_loading(table, name, phi) > high) & (ratio > 1.01)
        if np.any(steep) and not (name == "mu" and "shear_rate" in table.columns):  # such fluids are thick at low shear
            n = np.flatnonzero(steep)[-1]
            table.note(
                f"{row_list(table.rows[steep])}: a {word} gain such as {100 * (ratio[n] - 1):.3g} % at "
                f"{100 * phi[n]:.3g} vol% is implausible. If the loadings are fractions, "
                f"give --unit {loading}=fraction; "
                f"else check the unit of {name} and the base liquid."
            )
        low = (ratio < 0.85) | ((phi > 0.08) & (abs(ratio - 1) < 0.3 * phi))
        if np.any(low):
            table.note(
                f"{row_list(table.rows[low])}: the {word} is implausibly low for the loading. "
                "Check the units (--unit) and the base liquid."
            )


def is_other_water(table: Table, base: Fluid) -> NDArray[np.bool_]:
    """The rows that are labelled as water, if the base is not: a rig or an instrument is often tried on water first."""
    is_water: NDArray[np.bool_] = table.columns.get("blank", np.full(len(table.rows), "")) == "water"
    if is_water.any():
        own, water = (one.at_liquid_pressure(one.usual_T()) for one in (base.source, Liquid("water").source))
        is_water &= not np.allclose(own, water, rtol=_LIKE_WATER)
    return is_water
