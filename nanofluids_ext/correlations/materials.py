"""Particles and catalogue liquids, as data."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from ..errors import NanofluidError
from ..units import ROOM_TEMPERATURE, Values, positive


@dataclass(frozen=True)
class HeatCapacity:
    """A solid's Cp = A + B T + C T^2 + D T^3 + E / T^2 in J/(kg K), held at the edge outside its range."""

    terms: tuple[float, ...]
    T_low: float = 0.0
    T_high: float = math.inf

    def _edge(self, T: Values) -> Values:
        if type(T) is float:
            return self.T_low if self.T_low > T else self.T_high if self.T_high < T else T
        return np.clip(T, self.T_low, self.T_high)

    def __call__(self, T: Values) -> Values:
        A, B, C, D, E = self.terms
        T = self._edge(T)
        return A + T * (B + T * (C + T * D)) + E / (T * T)

    def enthalpy(self, T: Values) -> Values:
        """The integral of Cp, up to a constant."""
        A, B, C, D, E = self.terms
        t = self._edge(T)
        return t * (A + t * (B / 2 + t * (C / 3 + t * D / 4))) - E / t + self(t) * (T - t)

    def entropy(self, T: Values) -> Values:
        """The integral of Cp / T, up to a constant."""
        A, B, C, D, E = self.terms
        t, log = self._edge(T), math.log if type(T) is float else np.log
        return A * log(t) + t * (B + t * (C / 2 + t * D / 3)) - E / (2 * t * t) + self(t) * log(T / t)


@dataclass(frozen=True)
class Particle:
    """A particle material: density in kg/m3, heat capacity in J/(kg K), conductivity in W/(m K).

    `Cp` is the value at 298.15 K; catalogue particles also carry its variation with temperature.
    """

    name: str
    rho: float
    Cp: float
    k: float
    _: KW_ONLY
    Cp_curve: HeatCapacity | None = field(default=None, repr=False)
    round: bool = field(default=True, repr=False)
    aliases: tuple[str, ...] = field(default=(), repr=False, compare=False)
    source: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise NanofluidError("A particle needs a name, as in Particle('rods', rho=5606, Cp=500, k=29).")
        limits = (("rho", "kg/m^3", 30, 3e4), ("Cp", "J/(kg*K)", 30, 2e4), ("k", "W/(m*K)", 1e-3, 1e4))
        for name, unit, low, high in limits:
            value = positive(getattr(self, name), unit, f"The particle's {name}")
            if not low <= value <= high:
                raise NanofluidError(f"The particle's {name}={value:g} is not a solid's: give it in {unit}.")
            object.__setattr__(self, name, value)

    def heat_capacity(self) -> HeatCapacity:
        """Cp against temperature. A particle whose `Cp` was set by hand keeps that value throughout."""
        if self.Cp_curve is not None and self.Cp_curve(ROOM_TEMPERATURE) == self.Cp:
            return self.Cp_curve
        return HeatCapacity((self.Cp, 0.0, 0.0, 0.0, 0.0))


@dataclass(frozen=True)
class LiquidCard:
    """A liquid in the catalogue: another library's under a set name, fitted curves, or a table."""

    name: str
    form: str
    data: Mapping[str, Any] = field(hash=False)
    aliases: tuple[str, ...] = ()
    source: str = ""
