"""How often the default cards' intervals hold the measurements, and what calibrating on one of them achieves."""

from typing import TYPE_CHECKING

import numpy as np

from ..correlations.forms import maxwell_ratio
from ..errors import NanofluidError, collect_warnings
from ..fluid.mixture.intervals import DRIFT_WITH_LOADING, DRIFT_WITH_T, around_anchor
from ..fluid.mixture.loading import loadings_of
from ..fluid.mixture.measured import USUAL_ERROR, Anchor, Measured
from ..fluid.nanofluid import Nanofluid, conductivity_of_solids

if TYPE_CHECKING:
    import pandas

_MAX_ANCHORS = 300  # in one series; a longer one is thinned evenly


def on_defaults(points: "pandas.DataFrame", name: str) -> "pandas.DataFrame":
    """For each point with that property: its series, the default's ratio and error, and whether its interval holds."""
    import pandas

    rows = []
    for point in points[(points["phi"] > 0) & points[f"{name}_ratio"].notna()].itertuples():
        measured, P = getattr(point, f"{name}_ratio"), point.base.source.liquid_pressure(point.T)
        try:
            with collect_warnings():
                d_p = None if np.isnan(point.d_p) else point.d_p
                fluid = Nanofluid(loadings_of(point.particle, "phi", point.phi, d_p), point.base)
                state, scale = fluid.at(point.T, P), getattr(point.base.at(point.T, P), name)
                low, high, _ = state.interval(name)
        except NanofluidError:
            continue
        k_p = conductivity_of_solids(fluid) / fluid.phi
        predicted = getattr(state, name) / scale
        rows.append(
            {
                "study": point.study or "all",
                "series": f"{point.particle.name}/{point.base}/{point.d_p}",
                "particle": point.particle.name,
                "maxwell": maxwell_ratio(point.phi, k_p, point.base.properties(point.T, P)[3]),
                "phi": point.phi,
                "T": point.T,
                "measured": measured,
                "predicted": predicted,
                "error": abs(predicted / measured - 1),
                "covered": low <= measured * scale <= high,
            }
        )
    return pandas.DataFrame(rows)


def calibrated(
    defaults: "pandas.DataFrame", drift: tuple[float, float] = (DRIFT_WITH_LOADING, DRIFT_WITH_T)
) -> "pandas.DataFrame":
    """With each point in turn as the anchor: the mean error and the coverage on the rest of its series.

    A series is one particle, size and liquid within one study.
    """
    import pandas

    rows = []
    for (study, _), series in defaults.groupby(["study", "series"], sort=False):
        phi, T, measured, predicted = (series[key].to_numpy() for key in ("phi", "T", "measured", "predicted"))
        if len(series) < 2:
            continue
        gain = predicted - 1
        for anchor in range(0, len(series), 1 + len(series) // _MAX_ANCHORS):
            rest = np.arange(len(series)) != anchor
            if abs(gain[anchor]) < 1e-9 or not 0.5 <= measured[anchor] <= 1000:
                continue
            point = Anchor(Measured(measured[anchor], USUAL_ERROR), T[anchor], phi[anchor])
            low, high = around_anchor(point, gain[anchor], gain, phi, T, drift)
            error = abs((1 + gain * (measured[anchor] - 1) / gain[anchor]) / measured - 1)
            covered = (low <= measured) & (measured <= high)
            rows.append({"study": study, "error": error[rest].mean(), "covered": covered[rest].mean()})
    return pandas.DataFrame(rows)


def summary(points: "pandas.DataFrame") -> "pandas.DataFrame":
    """A row for each property, before and after calibration. Means are over each study, then over the studies."""
    import pandas

    rows = {}
    for name in ("k", "mu"):
        defaults = on_defaults(points, name)
        if not len(defaults):
            continue
        for label, cases in (("default", defaults), ("calibrated", calibrated(defaults))):
            if len(cases):
                by_study = cases.groupby("study")[["error", "covered"]].mean()
                rows[name, label] = {"error": by_study["error"].mean(), "coverage": by_study["covered"].mean()}
    frame = pandas.DataFrame(list(rows.values()), columns=["error", "coverage"])
    return frame.set_axis(pandas.MultiIndex.from_tuples(list(rows), names=["property", "cards"]))
