"""Measured conductivities and viscosities as ratios to the base liquid."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..correlations import catalogue
from ..correlations.card import PROPERTIES
from ..correlations.materials import Particle
from ..errors import NanofluidError
from ..fluid.liquid import Liquid
from ..fluid.loading import Loading, fractions
from ..units import ROOM_TEMPERATURE, Values, number
from .headers import unit_in_doubt
from .tables import Table, check_bounds, read_table, row_list

if TYPE_CHECKING:
    import pandas

_COLUMN = {"mu": 2, "k": 3}
_MEASURED = [f"{name}{form}" for name in ("k", "mu") for form in ("_ratio", "", "_gain")]
_WANTED = ["study", "particle", "base", "phi", "w", "loading", "d_p", "T", *_MEASURED, "k_base", "mu_base"]
# (ratio - 1) / phi. Theory gives 3 and 2.5; neither span reaches a factor of 100, so a loading fits one unit only.
_USUAL_GAIN = {"k": (1.0, 60.0), "mu": (2.0, 150.0)}


def read_measurements(
    source: Any, particle: Any = None, base: Any = None, *, d_p: Any = None, T: Any = None, **options: Any
) -> "pandas.DataFrame":
    """A row for each measurement: study, particle, base, phi, d_p, T, k_ratio and mu_ratio, in SI.

    `particle`, `base`, `d_p` and `T` stand in for columns that the table lacks; the first two also select rows.
    `options` are columns=, units=, sheet=, decimal= and encoding=. `.attrs["notes"]` says what was left out.
    """
    import pandas

    table = read_table(source, _WANTED, **options)
    _identify(
        table, "particle", particle, lambda name: name if isinstance(name, Particle) else catalogue.particle(name)
    )
    _identify(table, "base", base, Liquid)
    for name, value, unit in (("d_p", d_p, "m"), ("T", T, "K")):
        if value is not None:
            column = table.columns.get(name, np.full(len(table.rows), np.nan))
            table.columns[name] = np.where(np.isnan(column), number(value, unit, name), column)
            check_bounds(table, name, name, table.columns[name])
    loading = table.need("phi", "w")
    if table.need(*_MEASURED) in _COLUMN or ("mu" in table.columns and "mu_ratio" not in table.columns):
        table.need("T", remedy=", or give --temperature")
    if "T" not in table.columns:
        table.notes.append("The table has no temperature: 25 °C is assumed (see --temperature).")
        table.columns["T"] = np.full(len(table.rows), ROOM_TEMPERATURE)
    table.complete(loading, "T")
    liquid = _per_row(table, _liquid_properties, "base", "T")
    ratios = {name: _ratios(table, name, np.array(liquid)[:, n], loading) for name, n in _COLUMN.items()}
    table.columns.update({f"{name}_ratio": values for name, values in ratios.items()})
    table.drop(np.isnan(ratios["k"]) & np.isnan(ratios["mu"]), "no conductivity or viscosity")
    if loading in table.unitless:
        _settle_unit(table, loading)
    if loading == "w":
        table.columns["phi"] = np.array(_per_row(table, _volume_fraction, "particle", "base", "w"))
    _question_gains(table, loading)
    defaults = {"study": "", "d_p": np.nan}
    names = ("study", "particle", "base", "phi", "d_p", "T", "k_ratio", "mu_ratio")
    frame = pandas.DataFrame({name: table.columns.get(name, defaults.get(name)) for name in names}, table.rows)
    frame.attrs["notes"] = table.notes
    return frame.rename_axis("row")


def _per_row(table: Table, function: Callable[..., Any], *names: str) -> list[Any]:
    """`function` of each row's values. The rows that it refuses leave the table, with its reason."""

    @cache
    def attempt(*values: Any) -> Any:
        try:
            return function(*values)
        except NanofluidError as error:
            return error

    results = [attempt(*values) for values in zip(*(table.columns[name].tolist() for name in names), strict=True)]
    reasons = np.array([str(result) if isinstance(result, NanofluidError) else "" for result in results], object)
    for reason in filter(None, dict.fromkeys(reasons)):
        table.drop(reasons == reason, reason)
        reasons = reasons[reasons != reason]
    return [result for result in results if not isinstance(result, NanofluidError)]


def _identify(table: Table, name: str, given: Any, find: Callable[[Any], Any]) -> None:
    chosen = None if given is None else find(given)
    if chosen is None:
        table.complete(table.need(name, remedy=f", or give --{name} (for a whole liquid's table, fit --liquid)"))

    def of_row(text: str) -> Any:
        if chosen is not None and catalogue.fold(text) in ("", catalogue.fold(chosen.name)):
            return chosen
        if chosen not in (None, found := find(text.rstrip("."))):
            raise NanofluidError(f"the {name} is {found.name}")
        return found

    table.columns.setdefault(name, np.full(len(table.rows), "", object))
    table.columns[name] = np.array(_per_row(table, of_row, name), object)


def _liquid_properties(liquid: Liquid, T: float) -> tuple[float, ...]:
    return liquid.properties(T, liquid.source.liquid_pressure(T))


def _volume_fraction(particle: Particle, liquid: Liquid, w: float) -> float:
    return fractions((Loading(particle, w=w),), _liquid_properties(liquid, ROOM_TEMPERATURE)[0])[0][0]


def _ratios(table: Table, name: str, library: Values, loading: str) -> Values:
    """From a ratio or a gain, else from values over the measured base liquid's, else over the library's."""
    empty = np.full(len(table.rows), np.nan)
    ratio, gain, value, base = (table.columns.get(name + form, empty) for form in ("_ratio", "_gain", "", "_base"))
    T, liquids, expected = table.columns["T"], table.columns["base"], library.copy()
    studies = table.columns.get("study", np.zeros(len(T)))
    blank = (table.columns[loading] == 0) & ~np.isnan(value) & np.isnan(ratio) & np.isnan(base)
    for liquid, study in dict.fromkeys(zip(liquids[blank], studies[blank], strict=True)):
        own = (liquids == liquid) & (studies == study)
        temperatures, group = np.unique(T[own & blank], return_inverse=True)
        bias = np.bincount(group, (value / library)[own & blank]) / np.bincount(group)
        expected[own] *= np.interp(T[own], temperatures, bias)
        offset = float(bias.mean() - 1)
        (table.note if abs(offset) > 0.05 else table.notes.append)(
            f"{PROPERTIES[name].capitalize()} ratios are to your rows without particles, which lie "
            f"{100 * offset:+z.1f} % from the library's {liquid}."
        )
    for fallback in (1 + gain, value / base, value / expected):
        ratio = np.where(np.isnan(ratio), fallback, ratio)
    check_bounds(table, name, f"{name}_ratio", ratio)
    return ratio


def _gain_per_loading(table: Table, name: str, phi: Values) -> Values:
    return (table.columns[f"{name}_ratio"] - 1) / np.where(phi > 0, phi, np.nan)


def _settle_unit(table: Table, loading: str) -> None:
    """A loading with no unit is a percentage or a fraction: its size, or else the gains, must show which."""
    values, scales = table.columns[loading], {0.01}
    if values.max() < 0.5:
        scales = set()
        plain_oxide_or_metal = all(one.round and one.k < 500 for one in table.columns["particle"])
        for name, (low, high) in _USUAL_GAIN.items():
            gains = _gain_per_loading(table, name, values / (4 if loading == "w" else 1))
            if plain_oxide_or_metal and not np.isnan(gains).all():
                scales |= {scale for scale in (0.01, 1.0) if low < np.nanmedian(gains) / scale < high}
    if len(scales) != 1:
        raise unit_in_doubt(loading, table.unitless[loading], "")
    scale, percent = scales.pop(), "vol%" if loading == "phi" else "wt%"
    table.columns[loading] = np.round(values * scale, 14)
    check_bounds(table, table.unitless[loading], loading, table.columns[loading])
    table.note(
        f"Column {table.unitless[loading]!r} has no unit and was read as {percent if scale < 1 else 'a fraction'}, "
        f"from its values. If that is wrong, give --unit {loading}={'fraction' if scale < 1 else percent}."
    )


def _question_gains(table: Table, loading: str) -> None:
    phi = table.columns["phi"]
    for name, (_, high) in _USUAL_GAIN.items():
        ratio, word = table.columns[f"{name}_ratio"], PROPERTIES[name]
        if np.any(steep := (_gain_per_loading(table, name, phi) > high) & (ratio > 1.01)):
            n = np.flatnonzero(steep)[-1]
            table.note(
                f"{row_list(table.rows[steep])}: a {word} gain such as {100 * (ratio[n] - 1):.3g} % at "
                f"{100 * phi[n]:.3g} vol% is implausible. If the loadings are fractions, "
                f"give --unit {loading}=fraction; "
                f"else check the unit of {name} and the base liquid."
            )
        if np.any(low := (ratio < 0.85) | ((phi > 0.08) & (abs(ratio - 1) < 0.3 * phi))):
            table.note(
                f"{row_list(table.rows[low])}: the {word} is implausibly low for the loading. "
                "Check the units (--unit) and the base liquid."
            )
