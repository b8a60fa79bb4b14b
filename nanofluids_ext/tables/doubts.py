"""The error for columns whose units are missing or cannot be read. It advises no unit that the values rule out."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import NanofluidError
from .quantities import LOADINGS, QUANTITIES, conversion, is_spindle_speed


class _Likely(NamedTuple):
    """The values that a coolant has, in SI, and the units that people give them in."""

    low: float
    high: float
    units: tuple[str, ...]


_LIKELY = {  # by the quantity's SI unit
    "K": _Likely(200, 700, ("degC", "degF", "K")),
    "kg/m^3": _Likely(600, 2500, ("kg/m3", "g/cm3", "lb/ft3", "lb/gal")),
    "J/(kg*K)": _Likely(800, 5000, ("J/kgK", "kJ/kgK", "Btu/lb-F")),
    "W/(m*K)": _Likely(0.04, 2, ("W/mK", "mW/mK", "Btu/hr-ft-F")),
    "Pa*s": _Likely(1e-4, 1, ("mPa.s", "Pa.s")),
    "m^2/s": _Likely(1e-7, 1e-3, ("mm2/s", "m2/s")),
    "1/s": _Likely(1e-3, 1e6, ("1/s",)),
}
_US = re.compile(r"(?i)lb|btu|gpm|^(°|deg) ?F$|^F$")
_SIZES = _Likely(1e-9, 1e-6, ("nm", "um"))


class Doubt(NamedTuple):
    """A column whose unit is missing, or cannot be read. `typical` is the median of its values as they are written."""

    quantity: str
    header: str
    unit: str
    typical: float | None = None

    def problem(self) -> str:
        """What is wrong with it, in words."""
        if is_spindle_speed(self.quantity, self.unit):
            return f"{self.header!r} is a spindle's speed, so multiply it by the viscometer's shear-rate constant first"
        if not self.unit:
            return f"{self.header!r} has no unit"
        hint = " (if it is garbled, name the file's --encoding)" if re.search(r"[^ -~°μ·]", self.unit) else ""
        why = "does not settle what it holds" if self.quantity in LOADINGS else "is not known for that quantity"
        return f"{self.header!r} has the unit {self.unit!r}, which {why}{hint}"

    def possible_units(self) -> list[str]:
        """Those in which its values are likely. A unit that we cannot read is not guessed at."""
        if self.quantity in LOADINGS:
            if self.unit not in ("", "%"):
                return []
            return {"phi": ["vol%", "fraction"], "w": ["wt%", "fraction"], "loading": ["vol%", "wt%"]}[self.quantity]
        likely = _SIZES if self.quantity == "d_p" else _LIKELY.get(str(QUANTITIES[self.quantity].unit))
        if self.unit or likely is None or self.typical is None:
            return []
        to_si = {unit: conversion(self.quantity, unit) for unit in likely.units}
        return [unit for unit, one in to_si.items() if one and likely.low <= one.apply(self.typical) <= likely.high]


def units_in_doubt(doubts: list[Doubt], stated: Iterable[str] = ()) -> NanofluidError:
    """The one error that asks for them all. US units come first if the `stated` ones, or any values, show them."""
    problems = "; column ".join(doubt.problem() for doubt in doubts)
    possible = {doubt.quantity: doubt.possible_units() or ["UNIT"] for doubt in doubts}
    if any(map(_US.search, [*stated, *(units[0] for units in possible.values() if len(units) == 1)])):
        possible = {name: sorted(units, key=lambda unit: not _US.search(unit)) for name, units in possible.items()}
    options = " ".join(f"--unit {name}={units[0]}" for name, units in possible.items())
    others = "; ".join(
        f"{name} could also be {' or '.join(units[1:])}" for name, units in possible.items() if units[1:]
    )
    where = "the unit in its header" if len(doubts) == 1 else "the units in their headers"
    return NanofluidError(
        f"Column {problems}: put {where}, or give {options}; in Python, units={{...}}. "
        f"Name the unit that the values are written in{f': {others}' if others else ''}."
    )
