"""What a device reports for one fluid at one flow."""

import math
from dataclasses import dataclass

from ..fluid.base import Fluid


@dataclass(frozen=True)
class Rating:
    """In SI. Properties, Re, velocity and volume flow are at `T_mean`; `h`, `Nu` and `fd` (Darcy) are means."""

    fluid: Fluid
    P: float
    T_in: float
    T_out: float
    T_mean: float
    T_wall_out: float
    mass_flow: float
    volume_flow: float
    velocity: float
    rho: float
    Cp: float
    mu: float
    k: float
    Re: float
    Pr: float
    regime: str
    Nu: float
    h: float
    h_out: float  # local, at the outlet
    fd: float
    dP: float
    pumping_power: float
    duty: float
    resistance: float  # K/W, from the heat source (at a set flux, the outlet wall) to the inlet
    entropy_generation: float  # W/K, from heat transfer and friction
    warnings: tuple[str, ...]


def entropic_mean(T1: float, T2: float) -> float:
    """The temperature at which a stream that goes from T1 to T2 takes up its heat."""
    return T1 if T1 == T2 else (T2 - T1) / math.log1p((T2 - T1) / T1)
