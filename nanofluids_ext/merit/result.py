"""What a user's own calculation or measurement gives, in the shape of a Rating."""

import dataclasses
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..errors import NanofluidError
from ..flow.rating import Rating
from ..fluid.nanofluid import as_fluid
from ..units import ATMOSPHERE, ROOM_TEMPERATURE, number, positive

_UNITS = {
    **{"h": "W/(m^2*K)", "dP": "Pa", "mass_flow": "kg/s", "volume_flow": "m^3/s", "pumping_power": "W"},
    **{"T_in": "K", "T_mean": "K", "T_wall_out": "K", "P": "Pa", "resistance": "K/W", "entropy_generation": "W/K"},
    **{"rho": "kg/m^3", "Cp": "J/(kg*K)", "mu": "Pa*s", "k": "W/(m*K)", "Re": "", "Nu": "", "fd": ""},
}
_ALIASES = {"dp": "dP", "pressure_drop": "dP", "Q": "duty", "cp": "Cp", "htc": "h"}


@dataclass(frozen=True)
class Result:
    """One fluid in your own equipment, in SI. Give what you have: each figure of merit needs only some of it.

    With a `fluid`, its properties are taken at `T_mean`, or else `T_in`, or else 25 °C. Under a set heat load,
    give `T_wall_out` (the hottest wall) and `T_in`, or a `resistance` in K/W.
    """

    h: Any = None
    dP: Any = None
    duty: Any = None
    _: KW_ONLY
    fluid: Any = None
    mass_flow: Any = None
    volume_flow: Any = None
    pumping_power: Any = None
    T_in: Any = None
    T_mean: Any = None
    T_wall_out: Any = None
    P: Any = ATMOSPHERE
    resistance: Any = None
    entropy_generation: Any = None
    rho: Any = None
    Cp: Any = None
    mu: Any = None
    k: Any = None
    Re: Any = None
    Nu: Any = None
    fd: Any = None
    regime: str | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        known = vars(self)
        for name, unit in _UNITS.items():
            if known[name] is not None:
                known[name] = positive(known[name], unit, f"The result's {name}")
        if self.duty is not None:
            known["duty"] = number(self.duty, "W", "The result's duty")

        def fill(name: str, value: float) -> None:
            known[name] = known[name] or value

        if self.fluid is not None:
            known["fluid"] = as_fluid(self.fluid)
            fill("T_mean", self.T_in or ROOM_TEMPERATURE)
            for name, value in zip(("rho", "Cp", "mu", "k"), self.fluid.properties(self.T_mean, self.P), strict=True):
                fill(name, value)
        if self.rho and self.mass_flow:
            fill("volume_flow", self.mass_flow / self.rho)
        if self.rho and self.volume_flow:
            fill("mass_flow", self.volume_flow * self.rho)
        if self.dP and self.volume_flow:
            fill("pumping_power", self.dP * self.volume_flow)
        if self.T_wall_out and self.T_in and self.duty:
            fill("resistance", abs((self.T_wall_out - self.T_in) / self.duty))


_FIELDS = [field.name for field in dataclasses.fields(Result)]


def as_result(given: Any, **context: Any) -> Rating | Result:
    """From (h, dP, duty), a mapping, or an object with those attributes. `context` fills what it leaves out."""
    if isinstance(given, Rating):
        return given
    if hasattr(given, "_asdict"):
        given = given._asdict() if {"h", "htc"} & set(given._fields) else tuple(given)
    elif hasattr(given, "to_dict"):
        given = given.to_dict()
    elif hasattr(given, "tolist"):
        given = given.tolist()
    if isinstance(given, tuple | list):
        given = dict(zip(_FIELDS, given, strict=False)) if len(given) in (2, 3) else {}
    elif not isinstance(given, Mapping):
        given = {name: getattr(given, name, None) for name in (*_FIELDS, *_ALIASES)}
    values = {_ALIASES.get(name, name): value for name, value in given.items() if value is not None}
    if not {"h", "duty", "resistance"} & set(values):
        raise NanofluidError("A result is (h, dP, duty) in SI, or a dict or an object with those names.")
    if values.get("P") == ATMOSPHERE:  # perhaps only Result's default
        del values["P"]
    return Result(**{**context, **{name: value for name, value in values.items() if name in _FIELDS}})
