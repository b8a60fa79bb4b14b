"""The figures of merit that two rig logs measure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...errors import DataWarning, NanofluidError, warn
from ...flow.correlations.convection import LAMINAR_END
from ...merit.bases import BASES
from ...merit.closed_forms import turbulent_mouromtseff
from ...merit.figures import FIGURES, ResultRatios, figures_from
from ...units import Array
from .instruments import Readings, uncertainty
from .reduction import Reduction

if TYPE_CHECKING:
    import pandas

_COMPARED = ("resistance", "h", "Nu", "fd", "Re", "Pr", "Cp", "duty", "pumping_power", "dP", "entropy_generation")
_MATCHED = {"duty": "resistance", "pressure_drop": "dP"}  # where a basis is not named after its quantity


def measured_merit(nanofluid: Reduction, reference: Reduction) -> pandas.DataFrame:
    """The figures of merit on each basis, at each reference run that the nanofluid's runs straddle.

    The nanofluid's results are interpolated in logarithms, and never extrapolated.

    Parameters
    ----------
    nanofluid, reference : Reduction
        The two logs, from `reduce`.

    Returns
    -------
    pandas.DataFrame
        A row for each basis and reference run, with the figures [-] and their uncertainties in the `u_` columns.

    Examples
    --------
    >>> from nanofluids_ext import HeatedTubeRig, reduce
    >>> rig = HeatedTubeRig(D=4e-3, L=0.5, wall=1e-3, k_wall=15, minor_loss=1.5)
    >>> loaded = reduce("examples/data/nanofluid_log.csv", "Al2O3[3vol%]/water;k=1.1;mu=1.25", rig)
    >>> plain = reduce("examples/data/water_log.csv", "water", rig)
    >>> measured_merit(loaded, plain).query("basis == 'pumping_power'")["fom_h"].round(2).tolist()
    [0.97, 0.97, 0.97]
    """
    import pandas

    warn_of_unlike_logs(nanofluid, reference)
    tables = [table for basis in BASES if len(table := on_basis(nanofluid, reference, basis))]
    if not tables:
        raise NanofluidError("The two logs overlap on no basis: run both fluids over the same range of flow.")
    frame = pandas.concat(tables, ignore_index=True).dropna(axis="columns", how="all")
    if lacking := [BASES[basis].label for basis in BASES if basis not in set(frame["basis"])]:
        warn(f"The two logs do not overlap at equal {', '.join(lacking)}.", category=DataWarning)
    return frame


def warn_of_unlike_logs(nanofluid: Reduction, reference: Reduction) -> None:
    """Of what would spoil a comparison of the two."""
    own, other = nanofluid.trials.as_read, reference.trials.as_read
    if all(np.array_equal(own[name], other[name], equal_nan=True) for name in ("T_in", "T_mean", "as_logged")):
        warn("The two logs hold the same readings, so one is being compared with itself.", category=DataWarning)
    if np.ptp(np.concatenate([own["T_in"], other["T_in"]])) > 5:
        warn("The inlet temperatures span over 5 K, so the figures mix that effect in.", category=DataWarning)
    if nanofluid.rig.positions != reference.rig.positions:
        warn("The two logs' h rest on different wall sensors, so the figures mix that effect in.", category=DataWarning)
    largest_duty = max(own["duty"].max(), other["duty"].max())
    if nanofluid.rig.uniform_flux and abs(np.median(own["duty"]) - np.median(other["duty"])) > 0.1 * largest_duty:
        warn("The two logs differ in heater power, so fom_Q and omega say little.", category=DataWarning)


def on_basis(nanofluid: Reduction, reference: Reduction, basis: str) -> pandas.DataFrame:
    """The rows of `measured_merit` on one basis."""
    import pandas

    own, other, matched = nanofluid.trials, reference.trials, _MATCHED.get(basis, basis)
    runs = _straddled(own.as_read[matched], other.as_read[matched])

    def figures(loaded: Readings, plain: Readings) -> Array:
        found = _interpolated(loaded, matched, plain[matched][runs])
        resistance, *others = (found[name] / abs(plain[name][runs]) for name in _COMPARED)
        return np.array(list(figures_from(ResultRatios(1 / resistance, *others), basis == "Re").values()))

    pairs = [
        *((one, other.as_read) for one in own.nudged),
        *((own.as_read, one) for one in other.nudged),
        *zip(own.resized, other.resized, strict=True),
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        as_read = figures(own.as_read, other.as_read)
        errors = uncertainty(as_read, (figures(*pair) for pair in pairs))
        criteria = _criteria(nanofluid, reference, runs)
    names = [name for name in FIGURES if name not in criteria]
    values = dict(zip(names, as_read, strict=True)) | criteria
    spreads = dict(zip(names, errors, strict=True)) | {name: 0 * value for name, value in criteria.items()}
    columns = {"basis": basis, "row": reference.runs.index[runs], "reference_Re": other.as_read["Re"][runs]}
    columns |= {name: values[name] for name in FIGURES} | {f"u_{name}": spreads[name] for name in FIGURES}
    return pandas.DataFrame(columns)


def _straddled(own: Array, other: Array) -> NDArray[np.bool_]:
    """The reference's runs whose values lie within the span of the nanofluid's."""
    known = own[~np.isnan(own)]
    low, high = known.min(initial=np.inf), known.max(initial=-np.inf)
    return np.asarray((other >= low * (1 - 1e-9)) & (other <= high * (1 + 1e-9)))


def _interpolated(results: Readings, matched: str, targets: Array) -> Readings:
    """The size of every result where the `matched` one has these values."""
    order = np.argsort(results[matched])
    x, wanted, found = np.log(results[matched][order]), np.log(targets), {}
    for name in _COMPARED:
        y = np.abs(results[name][order])
        is_usable = ~np.isnan(x) & (y > 0)
        found[name] = np.full(len(targets), np.nan)
        if is_usable.any():
            known = x[is_usable]
            is_inside = (known[0] - 1e-3 <= wanted) & (wanted <= known[-1] + 1e-3)
            found[name][is_inside] = np.exp(np.interp(wanted[is_inside], known, np.log(y[is_usable])))
    return found


def _criteria(nanofluid: Reduction, reference: Reduction, runs: NDArray[np.bool_]) -> dict[str, Array]:
    """Mouromtseff's and Prasher's, from the properties at the reference's temperatures."""
    plain = reference.trials.as_read
    T = np.clip(plain["T_mean"], *nanofluid.fluid.source.limits(reference.rig.P))
    own, other = (one.fluid.many_properties(T, np.full_like(T, reference.rig.P)) for one in (nanofluid, reference))
    R, C, M, K = (np.array(own) / np.array(other))[:, runs]
    return {
        "mouromtseff": np.where(plain["Re"][runs] <= LAMINAR_END, K, turbulent_mouromtseff(R, C, M, K)),
        "prasher": np.where(K > 1 + 1e-12, (M - 1) / (K - 1), np.nan),
    }
