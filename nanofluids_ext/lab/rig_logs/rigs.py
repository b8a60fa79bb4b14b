"""Test rigs, and the arithmetic that turns their readings into Re, f, h and Nu."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...errors import NanofluidError, unknown
from ...fluid.base import Fluid
from ...units import ATMOSPHERE, Array, convert_fields, positive, set_field
from .instruments import Instruments, Readings, properties_at  # noqa: F401  Instruments was released here
from .second_law import second_law

HEATS = ("fluid", "electrical", "mean")
HEATERS = ("wall", "outside")


class Films(NamedTuple):
    """Each run's mean h; and at each of its sensors the local h, the bulk temperature and the inner wall's."""

    h: Array
    h_local: Array
    T_bulk: Array
    T_wall: Array


@dataclass(frozen=True)
class Rig:
    """What the two kinds of rig share."""

    D: float
    L: float
    wall: float
    k_wall: float
    _: KW_ONLY
    positions: Sequence[float] | None = None
    minor_loss: float = 0.0
    P: float = ATMOSPHERE
    uniform_flux: ClassVar[bool]

    def __post_init__(self) -> None:
        units = {"D": "m", "L": "m", "wall": "m", "k_wall": "W/(m*K)", "minor_loss": "", "P": "Pa"}
        convert_fields(self, units, or_zero=("wall", "minor_loss"))
        if self.positions is not None:
            set_field(self, "positions", tuple(positive(x, "m", "A sensor's position") for x in self.positions))
            if max(self.positions, default=0) > self.L:
                raise NanofluidError(f"A sensor lies beyond the length of {self.L:g} m: positions are in metres.")

    def film(self, readings: Readings, flux: Array) -> Films:
        """From the readings, and the mean flux on the bore in W/m2."""
        raise NotImplementedError

    def duty(self, taken_up: Array, readings: Readings) -> Array:
        """The heat that passes the wall, in W, given that which the fluid's readings show."""
        return taken_up

    def reduce(self, fluid: Fluid, readings: Readings) -> Readings:
        """Properties are at the mean of inlet and outlet. What the readings do not allow is NaN."""
        T_in, T_out = readings["T_in"], readings["T_out"]
        T_mean = (T_in + T_out) / 2
        rho, Cp, mu, k = properties_at(fluid, T_mean, self.P, readings)
        m = readings["mass_flow"] if "mass_flow" in readings else readings["volume_flow"] * rho
        velocity = m / (rho * math.pi * self.D**2 / 4)
        head = rho * velocity**2 / 2
        taken_up = m * Cp * (T_out - T_in)
        duty = self.duty(taken_up, readings)
        flux = duty / (math.pi * self.D * self.L)
        with np.errstate(divide="ignore", invalid="ignore"):
            dP = _if_positive(readings["dP"] - self.minor_loss * head)
            h, h_local, T_bulk, T_wall = self.film(readings, flux)
            h, h_local = _if_positive(h), _if_positive(h_local)
            source = T_out + flux / h_local[:, -1] if self.uniform_flux else T_wall.mean(axis=1)
            resistance = np.where(np.isnan(h), np.nan, _if_positive((source - T_in) / duty))
            passed = np.where(np.isnan(h), np.nan, duty)
            entropy = second_law(passed, dP * m / rho, T_in, T_out, T_wall.mean(axis=1), readings["T_room"])
        return {
            "T_in": T_in, "T_mean": T_mean, "mass_flow": m, "volume_flow": m / rho, "Re": rho * velocity * self.D / mu,
            "Pr": mu * Cp / k, "duty": duty, "dP": dP, "pumping_power": dP * m / rho, "fd": dP * self.D / self.L / head,
            "h": h, "Nu": h * self.D / k, "resistance": resistance, "T_wall": T_wall, "T_bulk": T_bulk,
            "h_local": h_local, "Nu_local": h_local * self.D / k[:, None], "Cp": Cp, **entropy._asdict(),
            "power": readings["power"], "heat_balance": taken_up / _if_positive(readings["power"]),
            "as_logged": np.column_stack([readings["dP"], readings["T_wall"]]),
        }  # fmt: skip


def _if_positive(values: Array) -> Array:
    return np.where((values > 0) & np.isfinite(values), values, np.nan)


@dataclass(frozen=True)
class HeatedTubeRig(Rig):
    """An insulated tube that is heated electrically, with temperature sensors on its outside.

    Parameters
    ----------
    D, L, wall : float
        The bore, the heated length and the wall's thickness, [m].
    k_wall : float
        The wall's conductivity, [W/(m K)].
    positions : list of float, optional
        The sensors' distances from the start of heating, [m], unless the log's headers give them.
    minor_loss : float
        The inlet and outlet losses that are inside the measured pressure drop, in velocity heads, [-].
    P : float
        The pressure, [Pa].
    heater : str
        "wall" for a current in the tube's own wall, or "outside" for a heater that is wound round it.
    heat : str
        What h rests on: the heat that the "fluid" takes up, the "electrical" power, or their "mean".

    Examples
    --------
    >>> HeatedTubeRig(D=4e-3, L=0.5, wall=1e-3, k_wall=15, positions=[0.1, 0.4]).positions
    (0.1, 0.4)
    """

    _: KW_ONLY
    heater: str = "wall"
    heat: str = "fluid"
    uniform_flux = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, choices in (("heater", HEATERS), ("heat", HEATS)):
            if getattr(self, name) not in choices:
                raise unknown(name, getattr(self, name), choices)

    def duty(self, taken_up: Array, readings: Readings) -> Array:
        """The heat that passes the wall, [W], from the heat that the fluid takes up and the electrical power."""
        if self.heat == "fluid":
            return taken_up
        return readings["power"] if self.heat == "electrical" else (taken_up + readings["power"]) / 2

    def film(self, readings: Readings, flux: Array) -> Films:
        inner, outer = self.D / 2, self.D / 2 + self.wall
        shape = 2 * math.log(outer / inner)  # plain conduction
        if self.heater == "wall" and self.wall:
            shape = shape * outer**2 / (outer**2 - inner**2) - 1
        T_wall = readings["T_wall"] - (flux * inner * shape / (2 * self.k_wall))[:, None]
        rise = np.outer(readings["T_out"] - readings["T_in"], np.array(self.positions) / self.L)
        T_bulk = readings["T_in"][:, None] + rise
        return Films(flux / (T_wall - T_bulk).mean(axis=1), flux[:, None] / (T_wall - T_bulk), T_bulk, T_wall)


class DoublePipeRig(Rig):
    """The inner tube of a double pipe, with sensors on its outside.

    The bulk temperature is the mean of the T_bulk sensors, or else of inlet and outlet. Local h needs a T_bulk
    beside each T_wall, and their positions: the local flux then comes from the slope of the bulk temperature.

    Parameters
    ----------
    D, L, wall, k_wall, positions, minor_loss, P
        As for `HeatedTubeRig`, in [m], [W/(m K)] and [Pa].

    Examples
    --------
    >>> DoublePipeRig(D=4e-3, L=0.5, wall=1e-3, k_wall=390).uniform_flux
    False
    """

    uniform_flux = False

    def film(self, readings: Readings, flux: Array) -> Films:
        T_in, T_out, outside = readings["T_in"][:, None], readings["T_out"][:, None], readings["T_wall"]
        R_wall = self.D * math.log1p(2 * self.wall / self.D) / (2 * self.k_wall)
        T_bulk = readings.get("T_bulk", (T_in + T_out) / 2)
        h = 1 / ((outside.mean(axis=1) - T_bulk.mean(axis=1)) / flux - R_wall)
        if self.positions and "T_bulk" in readings and T_bulk.shape == outside.shape:
            x = np.array([0.0, *self.positions, self.L])
            slope = np.gradient(np.hstack([T_in, T_bulk, T_out]), x, axis=1)[:, 1:-1]
            local_flux = slope * self.L / (T_out - T_in) * flux[:, None]
        else:
            local_flux = np.full_like(outside, np.nan)
            T_bulk = np.where(np.isnan(outside), np.nan, T_bulk.mean(axis=1, keepdims=True))
        h_local = 1 / ((outside - T_bulk) / local_flux - R_wall)
        return Films(h, h_local, T_bulk, outside - flux[:, None] * R_wall)
