"""Which of a log's columns are the wall's sensors, where each one stands, and whether it works."""

import dataclasses
import re
from typing import Literal

import numpy as np

from ...errors import NanofluidError
from ...tables.table import Sensor, Table, row_list
from ...units import Array
from .rigs import Rig

_OPEN_CIRCUIT = 5.0  # times the other sensors' distance from the fluid's temperature
_ASTRAY = 1.4  # the factor by which that distance must differ from both neighbours', and
_NOISE = 1.0  # the least difference in K, to be remarked on


def with_wall_sensors(rig: Rig, table: Table) -> Rig:
    """The rig with a position for each working sensor. The table's T_wall is left with those, in order."""
    _take_numbered(rig, table)
    if table.need("T_wall", "dP") == "dP":
        table.note("The log has no T_wall column (see --column), so only friction is reduced.")
        return dataclasses.replace(rig, positions=(rig.L,))
    sensors = _placed(rig, table)
    if sensors[0].position is not None:
        order = np.argsort(_positions(sensors)).tolist()
        _order_the_bulk(table, order)
        sensors = _keep(table, sensors, order)
    sensors = _without_faults(rig, table, sensors)
    if sensors[0].position is None:
        return rig
    if rig.uniform_flux:
        _question_strays(rig, table, sensors)
    return dataclasses.replace(rig, positions=_positions(sensors).tolist())


def _positions(sensors: list[Sensor]) -> Array:
    return np.array([one.position for one in sensors], float)


def _keep(table: Table, sensors: list[Sensor], places: list[int]) -> list[Sensor]:
    table.columns["T_wall"] = table.columns["T_wall"][:, places]
    return [sensors[place] for place in places]


def _number_of(sensor: Sensor) -> int:
    """The 3 of "Tw3 (°C)", or 0 if it has none."""
    found = re.match(r"[^0-9(\[@]*([0-9]+)", sensor.title)
    return int(found[1]) if found else 0


def _take_numbered(rig: Rig, table: Table) -> None:
    """T1, T2 and so on are the wall's, unless other columns are, or nothing shows where they stand."""
    if "T_numbered" not in table.columns:
        return
    sensors, named = table.sensors["T_numbered"], table.sensors.get("T_wall", [])
    if "T_wall" in table.columns and not (len(named) == 1 < len(sensors) == len(rig.positions or ())):
        return
    is_placed = rig.positions or None not in [one.position for one in sensors]
    if not is_placed and "dP" in table.columns and rig.uniform_flux:
        table.note("If the numbered temperatures are the wall's, give their --positions.")
        return
    order = np.argsort([_number_of(one) for one in sensors if not one.is_empty], kind="stable")
    table.columns["T_wall"] = table.columns.pop("T_numbered")[:, order]
    table.sensors["T_wall"] = sorted(sensors, key=_number_of)
    table.notes.append(f"The {len(sensors)} numbered temperatures are taken as the wall's, from the inlet on.")


def _placed(rig: Rig, table: Table) -> list[Sensor]:
    """A sensor for each column of T_wall. The rig's positions may count empty columns, and need not count a mean."""
    every, positions = table.sensors["T_wall"], rig.positions or ()
    sensors = [one for one in every if not one.is_empty]
    means = [one for one in sensors if one.position is None and not _number_of(one)]
    if len(means) == 1 < len(sensors) != len(positions) and (positions or rig.uniform_flux):
        table.notes.append(f"Column {means[0].title!r} is taken for the mean of the wall's sensors, and is not used.")
        sensors = _keep(table, sensors, [n for n, one in enumerate(sensors) if one not in means])
        every = [one for one in every if one not in means]
    if len(positions) in (len(sensors), len(every)):
        counted = sensors if len(positions) == len(sensors) else every
        sensors = [one._replace(position=x) for one, x in zip(counted, positions, strict=True) if not one.is_empty]
    known = {one.position for one in sensors} - {None}
    if not positions and not rig.uniform_flux and None in [one.position for one in sensors]:
        return [one._replace(position=None) for one in sensors]
    if len(known) != len(sensors) or (positions and not known <= set(positions)):
        titles = ", ".join(repr(one.title) for one in sensors[:12])
        raise NanofluidError(
            f"The log's {len(sensors)} wall sensors each need a position of their own: head them as "
            f"'T_wall @ 50 mm (°C)', or give --positions. They are {titles}; --column T_wall=A,B,C chooses others."
        )
    return sensors


def _order_the_bulk(table: Table, order: list[int]) -> None:
    """By their own positions, or else as the wall's sensors are."""
    if "T_bulk" in table.columns and table.columns["T_bulk"].shape[1] == len(order):
        own = _positions([one for one in table.sensors["T_bulk"] if not one.is_empty])
        table.columns["T_bulk"] = table.columns["T_bulk"][:, order if np.isnan(own).any() else np.argsort(own)]


def _excess(rig: Rig, table: Table, sensors: list[Sensor]) -> Array:
    """Each reading's distance from the bulk towards the source of heat, in K. In a double pipe, from the inlet."""
    T_in, rise = table.columns["T_in"][:, None], (table.columns["T_out"] - table.columns["T_in"])[:, None]
    T_bulk = T_in + rise * _positions(sensors) / rig.L if rig.uniform_flux else T_in
    return np.asarray(np.sign(rise) * (table.columns["T_wall"] - T_bulk))


def _median(values: Array, axis: Literal[0, 1]) -> Array:
    """Of the readings that there are; NaN where there are none."""
    import pandas

    return np.asarray(pandas.DataFrame(values).median(axis=axis))


def _without_faults(rig: Rig, table: Table, sensors: list[Sensor]) -> list[Sensor]:
    """A reading that the others show to be impossible is emptied. A sensor that gives no other is left out."""
    excess = _excess(rig, table, sensors)
    usual = _median(excess, axis=1)[:, None]
    is_faulty = (usual > 0) & ((excess <= 0) | (excess > _OPEN_CIRCUIT * usual + _NOISE)) & (len(sensors) > 2)
    is_dead = np.asarray(is_faulty.any(axis=0) & (is_faulty | np.isnan(excess) | ~(usual > 0)).all(axis=0))
    if is_dead.all():
        return sensors
    for place in np.flatnonzero(is_faulty.any(axis=0)):
        title, rows = sensors[place].title, row_list(table.rows[is_faulty[:, place]])
        table.note(
            f"Sensor {title!r} is left out: the wall cannot be at what it reads."
            if is_dead[place]
            else f"{rows}: the wall cannot be at what {title!r} reads. Empty that column to do without it."
        )
    table.columns["T_wall"] = np.where(is_faulty, np.nan, table.columns["T_wall"])
    if is_dead.any() and "T_bulk" in table.columns and table.columns["T_bulk"].shape[1] == len(sensors):
        table.columns["T_bulk"] = table.columns["T_bulk"][:, ~is_dead]
    return _keep(table, sensors, np.flatnonzero(~is_dead).tolist())


def _question_strays(rig: Rig, table: Table, sensors: list[Sensor]) -> None:
    """Along a heated tube the wall's excess grows or levels off, so a dip or a peak is most likely a loose sensor."""
    excess = _median(_excess(rig, table, sensors), axis=0)
    for place in range(len(sensors)) if len(sensors) > 2 else ():
        own, others = excess[place], np.delete(excess[max(place - 1, 0) : place + 2], min(place, 1))
        is_a_dip = place > 0 and own < min(others.min() / _ASTRAY, others.min() - _NOISE)
        is_a_peak = place < len(sensors) - 1 and own > max(others.max() * _ASTRAY, others.max() + _NOISE)
        if is_a_dip or is_a_peak:
            table.note(
                f"Sensor {sensors[place].title!r} is {own:.1f} K from the bulk, against {others.mean():.1f} K beside "
                "it, and h rests on it. If it is loose, empty its column."
            )
