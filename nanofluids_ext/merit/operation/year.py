"""Both fluids through a table of hours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import NanofluidError, collect_warnings
from ...fluid.nanofluid import FluidLike, as_fluid
from ...reportable import Reportable
from ...tables.contents import TableSource
from ...tables.request import take_table_options
from ...units import Array
from ..comparison import Comparison, compare, reference_for
from ..data import Json
from ..figures import merit
from ..trials.devices import DeviceLike
from .hours import at_hour, is_running, read_hours
from .running import Plant, Running
from .surface import at_every_point

_ALLOWED, _ALLOWED_KELVIN = 5e-4, 0.02  # the error of any one hour: over the mean heat or power, and in temperature


class Totals(NamedTuple):
    """One fluid's year: the heat that it moves and its pump's energy, [kWh], and its hottest temperature, [K].

    That is the hottest source's under a set load, and otherwise the liquid's own.
    """

    heat: float
    pump_energy: float
    T_hottest: float


@dataclass(frozen=True)
class Year(Reportable):
    """What `year` returns. `print` gives the report.

    Attributes
    ----------
    nanofluid, reference : Totals
        Each fluid's `heat` and `pump_energy`, [kWh], and `T_hottest`, [K].
    hours : float
        For how long the pump runs, [h].
    is_set_load : bool
        Whether the heat is set, so that the result is the hottest temperature.
    change, interval : float, tuple
        The nanofluid's result less the reference's, [K] or [kWh], and its 90 % interval.
    comparison : Comparison
        The verdict in the hottest hour under a set load, and otherwise in the hour that is most typical of the heat.
    """

    nanofluid: Totals
    reference: Totals
    hours: float
    is_set_load: bool
    change: float
    interval: tuple[float, float] | None
    comparison: Comparison
    basis: str
    row: int  # that of the comparison
    warnings: list[str]
    notes: list[str]

    def rows(self) -> list[Json]:
        """The two fluids' totals in SI, so with the energies in J."""
        fluids = {"reference": self.comparison.reference, "nanofluid": self.comparison.fluid}
        return [
            {"kind": kind, "fluid": str(fluids[kind]), "heat": 3.6e6 * one.heat, "pump_energy": 3.6e6 * one.pump_energy}
            | {"T_hottest": one.T_hottest, "heat_kWh": one.heat, "pump_energy_kWh": one.pump_energy}
            for kind, one in (("reference", self.reference), ("nanofluid", self.nanofluid))
        ]

    def to_dict(self) -> Json:
        """All of the report, as plain data for JSON."""
        c, unit = self.comparison, "K" if self.is_set_load else "kWh"
        result = {
            "change": self.change,
            "interval": self.interval,
            "unit": unit,
            "basis": self.basis,
            "hours": self.hours,
        }
        verdict = {"verdict": c.verdict, "outcome": c.outcome, "chance": c.chance, "row": self.row}
        return (
            {row["kind"]: row for row in self.rows()}
            | result
            | verdict
            | {"warnings": self.warnings, "notes": self.notes}
        )


def year(
    fluid: FluidLike, device: DeviceLike, table: TableSource, *, reference: FluidLike | None = None, **conditions: Any
) -> Year:
    """Run a fluid and its reference through a table of hours, on the same pump or else at the same volume flow.

    A few dozen of the hours are rated, and the rest are interpolated to within 0.05 %.

    Parameters
    ----------
    fluid, device, reference, **conditions
        As for `compare`, with the options of `read_measurements`. The table's values take the conditions' place.
    table : str, path, DataFrame or dict
        A row for each hour; or for each bin, with its `hours`. It has any of `load`, [W] or [%], `T_ambient` and
        `T_in`, [K], and `irradiance`, [W/m^2]. Units go in the headers, and a dict's plain keys hold SI values.

    Examples
    --------
    >>> from nanofluids_ext import FlatPlateCollector
    >>> panel = FlatPlateCollector(risers=8, spacing=0.12, D=0.008, wall=5e-4, L=2.0, sheet=4e-4, U_loss=4.5)
    >>> bins = {"hours": [5000, 2000, 1000], "irradiance": [0, 400, 900]}
    >>> found = year("Cu[1vol%]/water", panel, bins, T_in=313.15, T_ambient=293.15, irradiance=900, mass_flow=0.04)
    >>> found.hours, round(found.reference.heat, -1)  # h, kWh
    (3000.0, 2060.0)
    """
    options = take_table_options(conditions)
    own, plant = as_fluid(fluid), Plant(device, conditions)
    liquid = reference_for(own, reference)
    heard: dict[str, None] = {}

    def both(one: Plant) -> tuple[Running, Running]:
        plain = one.run(liquid)
        loaded = one.run(own, plain.rating.volume_flow)
        heard.update(dict.fromkeys([*plain.rating.warnings, *loaded.rating.warnings]))
        return plain, loaded

    plain, loaded = both(plant)
    is_set_load = bool(merit(loaded.rating, plain.rating, None, set_load=False).rise_at_set_load)
    heard.clear()
    with collect_warnings():
        hours = read_hours(table, plant, plain.heat, **options)
    runs = is_running(plant, hours) & (hours.lengths > 0)
    if not runs.any():
        raise NanofluidError(
            "The pump would never run, since the collector loses heat in every row: check their units."
        )
    points, lengths, rows = np.column_stack(list(hours.columns.values()))[runs], hours.lengths[runs], hours.rows[runs]

    def under(point: Array) -> Plant:
        return at_hour(plant, dict(zip(hours.columns, point.tolist(), strict=True)))

    def rated(point: Array) -> Array:
        try:
            return np.array(
                [[one.heat, one.shaft_power, _hottest(one, is_set_load)] for one in both(under(point))]
            ).ravel()
        except NanofluidError as error:
            raise type(error)(f"In row {rows[(points == point).all(axis=1)][0]:.0f} of the table: {error}") from None

    def allowed(known: Array) -> Array:
        return np.where([False, False, True] * 2, _ALLOWED_KELVIN, _ALLOWED * known.mean(axis=0) + 1e-12)

    values = at_every_point(rated, points, allowed)
    hottest = int(np.argmax(values[:, 2]))
    values[hottest] = rated(points[hottest])
    sums, highest = (lengths @ values / 1e3).tolist(), values.max(axis=0).tolist()
    before, after = (Totals(sums[n], sums[n + 1], highest[n + 2]) for n in (0, 3))
    judged = hottest if is_set_load else _most_typical(points, lengths * values[:, 0])
    there = under(points[judged])
    c = compare(own, there.device, reference=liquid, bases=(), uncertainty=True, **there.conditions)
    change = after.T_hottest - before.T_hottest if is_set_load else after.heat - before.heat
    interval = _interval(c, plant.basis, change, None if is_set_load else after.heat)
    total = float(lengths.sum())
    return Year(
        after, before, total, is_set_load, change, interval, c, plant.basis, int(rows[judged]), list(heard), hours.notes
    )


def _hottest(running: Running, is_set_load: bool) -> float:
    rating = running.rating
    if is_set_load and rating.T_source:
        return rating.T_source
    return max(T for one in (rating, *rating.parts.values()) for T in (one.T_in or 0.0, one.T_out or 0.0))


def _most_typical(points: Array, heats: Array) -> int:
    """The row that is nearest to the mean conditions, with each row weighted by its heat."""
    distances = (points - heats @ points / heats.sum()) / np.maximum(np.ptp(points, axis=0), 1e-300)
    return int(np.argmin((distances**2).sum(axis=1)))


def _interval(c: Comparison, basis: str, change: float, heat: float | None) -> tuple[float, float] | None:
    """The properties err alike in every hour, so the year's result has the interval of the hour that is judged."""
    figures, ends = c[basis], c.interval("heat_ratio", basis)
    if not (ends and ends[0] > 0 and (ratio := figures.heat_ratio)):
        return None
    if heat is not None:
        return change + heat * (ends[0] / ratio - 1), change + heat * (ends[1] / ratio - 1)
    low, high = sorted(change + (figures.rise_at_set_load or 0.0) * (1 / end - 1 / ratio) for end in ends)
    return low, high
