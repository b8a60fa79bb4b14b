"""Figures of merit in closed form, for fully developed flow and constant properties.

R, C, M and K are the nanofluid's density, heat capacity, viscosity and conductivity over the reference liquid's.
Turbulent forms rest on Dittus-Boelter and Blasius (W. Yu et al. 2010, doi 10.1063/1.3435487). All take arrays.
"""

import numpy as np

from ..errors import NanofluidError, unknown
from ..units import Values, to_si

__all__ = [
    "break_even_conductivity",
    "break_even_viscosity",
    "fom_P",
    "fom_h",
    "mouromtseff",
    "pec_at_equal_Re",
    "prasher",
    "velocity_ratio",
]

_VELOCITY_POWERS = {  # of R and M in u / u_b: laminar, turbulent
    "Re": ((-1, 1), (-1, 1)),
    "volume_flow": ((0, 0), (0, 0)),
    "velocity": ((0, 0), (0, 0)),
    "mass_flow": ((-1, 0), (-1, 0)),
    "pumping_power": ((0, -1 / 2), (-3 / 11, -1 / 11)),
    "pressure_drop": ((0, -1), (-3 / 7, -1 / 7)),
}


def _ratios(**given: Values) -> list[Values]:
    values = [to_si(value, "", name) for name, value in given.items()]
    for name, value in zip(given, values, strict=True):
        if not np.all((value > 0) & np.isfinite(value)):
            raise NanofluidError(f"{name} is a ratio to the reference liquid, so finite and above zero: 1.1 for +10 %.")
    return values


def _is_turbulent(regime: str) -> bool:
    if regime not in ("laminar", "turbulent"):
        raise unknown("regime", regime, ("laminar", "turbulent"))
    return regime == "turbulent"


def _powers(basis: str, regime: str) -> tuple[float, float]:
    if basis not in _VELOCITY_POWERS:
        raise unknown("basis for a closed form:", basis, _VELOCITY_POWERS)
    return _VELOCITY_POWERS[basis][_is_turbulent(regime)]


def velocity_ratio(R: Values, M: Values, basis: str, regime: str) -> Values:
    """u / u_b."""
    (R, M), (of_R, of_M) = _ratios(R=R, M=M), _powers(basis, regime)
    return R**of_R * M**of_M


def mouromtseff(R: Values, C: Values, M: Values, K: Values, regime: str) -> Values:
    """h / h_b at equal velocity: K in laminar flow, R^0.8 C^0.4 M^-0.4 K^0.6 in turbulent."""
    R, C, M, K = _ratios(R=R, C=C, M=M, K=K)
    return R**0.8 * C**0.4 * M**-0.4 * K**0.6 if _is_turbulent(regime) else K


def fom_h(R: Values, C: Values, M: Values, K: Values, basis: str, regime: str) -> Values:
    """h / h_b."""
    return mouromtseff(R, C, M, K, regime) * velocity_ratio(R, M, basis, regime) ** (0.8 * _is_turbulent(regime))


def fom_P(R: Values, C: Values, M: Values, K: Values, basis: str, regime: str) -> Values:
    """The ratio of cp h over pumping power."""
    R, C, M, K = _ratios(R=R, C=C, M=M, K=K)
    u = velocity_ratio(R, M, basis, regime)
    return C * fom_h(R, C, M, K, basis, regime) / (R**0.75 * M**0.25 * u**2.75 if _is_turbulent(regime) else M * u**2)


def prasher(M: Values, K: Values) -> Values:
    """(M - 1) / (K - 1), favourable up to 4. Infinite where there is no gain in conductivity."""
    M, K = _ratios(M=M, K=K)
    return to_si(np.where(K > 1, (M - 1) / np.where(K > 1, K - 1, 1), np.inf), "", "prasher")


def pec_at_equal_Re(R: Values, C: Values, M: Values, K: Values, NTU: Values) -> Values:
    """The ratio of duty over pumping power at a set wall temperature, with Sieder-Tate or Colburn.

    NTU is the reference liquid's, h pi D L / (m cp). Both correlations go as Pr^(1/3), so one form serves both.
    """
    R, C, M, K, NTU = _ratios(R=R, C=C, M=M, K=K, NTU=NTU)
    return R**2 * C / M**2 * np.expm1(-NTU * (K / (M * C)) ** (2 / 3)) / np.expm1(-NTU)


def break_even_conductivity(R: Values, C: Values, M: Values, basis: str = "pumping_power") -> Values:
    """The K at which the turbulent fom_h is 1."""
    return fom_h(R, C, M, 1.0, basis, "turbulent") ** (-1 / 0.6)


def break_even_viscosity(R: Values, C: Values, K: Values, basis: str = "pumping_power") -> Values:
    """The M at which the turbulent fom_h is 1."""
    return fom_h(R, C, 1.0, K, basis, "turbulent") ** (1 / (0.4 - 0.8 * _powers(basis, "turbulent")[1]))
