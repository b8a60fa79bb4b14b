"""Temperatures, h and pressure loss along a device."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..units import Array

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Profile:
    """A rating's `profile`: its values from the inlet to the outlet.

    Attributes
    ----------
    x : array
        The distance from the inlet, [m]. It starts just after it, where h is infinite.
    T_bulk, T_wall : array
        The temperatures of the fluid and of the wall, [K].
    h : array
        The local heat-transfer coefficient, [W/(m^2 K)].
    dP : array
        The pressure lost to friction since the inlet, [Pa].

    Examples
    --------
    >>> from nanofluids_ext import Tube
    >>> profile = Tube(D=0.01, L=2.0).rate("water", T_in=298.15, heat_flux=5000, mass_flow=0.005).profile
    >>> round(float(profile.x[-1]), 1), round(float(profile.T_bulk[-1]), 1)
    (2.0, 313.2)
    """

    x: Array
    T_bulk: Array
    T_wall: Array
    h: Array
    dP: Array

    def to_frame(self) -> pandas.DataFrame:
        """A row for each x, in SI."""
        import pandas

        return pandas.DataFrame(vars(self)).set_index("x")
