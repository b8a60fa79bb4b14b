"""Figures of merit in closed form, for fully developed flow and constant properties.

R, C, M and K are the nanofluid's density, heat capacity, viscosity and conductivity over the reference liquid's, and
may be arrays. The turbulent forms rest on Dittus-Boelter and Blasius (W. Yu et al. 2010, doi 10.1063/1.3435487).
"""

from __future__ import annotations

from typing import NamedTuple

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


class _Powers(NamedTuple):
    """The exponents of R and M in u / u_b."""

    of_R: float
    of_M: float


_VELOCITY_POWERS = {
    "Re": {"laminar": _Powers(-1, 1), "turbulent": _Powers(-1, 1)},
    "volume_flow": {"laminar": _Powers(0, 0), "turbulent": _Powers(0, 0)},
    "velocity": {"laminar": _Powers(0, 0), "turbulent": _Powers(0, 0)},
    "mass_flow": {"laminar": _Powers(-1, 0), "turbulent": _Powers(-1, 0)},
    "pumping_power": {"laminar": _Powers(0, -1 / 2), "turbulent": _Powers(-3 / 11, -1 / 11)},
    "pressure_drop": {"laminar": _Powers(0, -1), "turbulent": _Powers(-3 / 7, -1 / 7)},
}


def _ratios(**given: Values) -> list[Values]:
    values = [to_si(value, "", name) for name, value in given.items()]
    for name, value in zip(given, values, strict=True):
        if not np.all((value > 0) & np.isfinite(value)):
            raise NanofluidError(f"{name} is a ratio to the reference liquid, so finite and above zero: 1.1 for +10 %.")
    return values


def _checked(regime: str) -> str:
    if regime not in ("laminar", "turbulent"):
        raise unknown("regime", regime, ("laminar", "turbulent"))
    return regime


def _powers(basis: str, regime: str) -> _Powers:
    if basis not in _VELOCITY_POWERS:
        raise unknown("basis for a closed form:", basis, _VELOCITY_POWERS)
    return _VELOCITY_POWERS[basis][_checked(regime)]


def turbulent_mouromtseff(R: Values, C: Values, M: Values, K: Values) -> Values:
    """The bare formula, which passes NaN through."""
    return R**0.8 * C**0.4 * M**-0.4 * K**0.6


def velocity_ratio(R: Values, M: Values, basis: str, regime: str) -> Values:
    """The nanofluid's velocity over the reference's, when the two are equal on a basis.

    Parameters
    ----------
    R, M : float or array
        The ratios of density and viscosity, [-].
    basis : str
        "pumping_power", "pressure_drop", "volume_flow", "mass_flow" or "Re".
    regime : str
        "laminar" or "turbulent".

    Examples
    --------
    >>> velocity_ratio(R=1.09, M=4.0, basis="pumping_power", regime="laminar")
    0.5
    """
    R, M = _ratios(R=R, M=M)
    powers = _powers(basis, regime)
    return R**powers.of_R * M**powers.of_M


def mouromtseff(R: Values, C: Values, M: Values, K: Values, regime: str) -> Values:
    r"""The ratio of heat-transfer coefficients at equal velocity. It is K in laminar flow, and in turbulent flow

    .. math:: h / h_b = R^{0.8} C^{0.4} M^{-0.4} K^{0.6}

    Parameters
    ----------
    R, C, M, K : float or array
        The ratios of density, heat capacity, viscosity and conductivity, [-].
    regime : str
        "laminar" or "turbulent".

    Examples
    --------
    >>> round(mouromtseff(R=1.09, C=0.91, M=1.25, K=1.10, regime="turbulent"), 3)
    0.999
    """
    R, C, M, K = _ratios(R=R, C=C, M=M, K=K)
    return turbulent_mouromtseff(R, C, M, K) if _checked(regime) == "turbulent" else K


def fom_h(R: Values, C: Values, M: Values, K: Values, basis: str, regime: str) -> Values:
    r"""The ratio of heat-transfer coefficients on a basis. In turbulent flow it is :math:`Mo \, (u/u_b)^{0.8}`.

    Parameters
    ----------
    R, C, M, K : float or array
        The ratios of density, heat capacity, viscosity and conductivity, [-].
    basis, regime : str
        As for `velocity_ratio`.

    Examples
    --------
    >>> round(fom_h(R=1.09, C=0.91, M=1.25, K=1.10, basis="pumping_power", regime="turbulent"), 3)
    0.965
    """
    at_equal_velocity = mouromtseff(R, C, M, K, regime)
    power_of_velocity = 0.8 if regime == "turbulent" else 0.0
    return at_equal_velocity * velocity_ratio(R, M, basis, regime) ** power_of_velocity


def fom_P(R: Values, C: Values, M: Values, K: Values, basis: str, regime: str) -> Values:
    """The ratio of Cp h over pumping power, on a basis.

    Parameters
    ----------
    R, C, M, K : float or array
        The ratios of density, heat capacity, viscosity and conductivity, [-].
    basis, regime : str
        As for `velocity_ratio`.

    Examples
    --------
    >>> round(fom_P(R=1.09, C=0.91, M=1.25, K=1.10, basis="volume_flow", regime="laminar"), 3)
    0.801
    """
    R, C, M, K = _ratios(R=R, C=C, M=M, K=K)
    u = velocity_ratio(R, M, basis, regime)
    pumping_power = R**0.75 * M**0.25 * u**2.75 if regime == "turbulent" else M * u**2
    return C * fom_h(R, C, M, K, basis, regime) / pumping_power


def prasher(M: Values, K: Values) -> Values:
    """Prasher's criterion, (M - 1) / (K - 1). It is favourable up to 4, and infinite if K is 1 or less.

    Parameters
    ----------
    M, K : float or array
        The ratios of viscosity and conductivity, [-].

    Examples
    --------
    >>> round(prasher(M=1.25, K=1.10), 3)
    2.5
    """
    M, K = _ratios(M=M, K=K)
    has_gain = K > 1
    gain = np.where(has_gain, K - 1, 1)
    return to_si(np.where(has_gain, (M - 1) / gain, np.inf), "", "prasher")


def pec_at_equal_Re(R: Values, C: Values, M: Values, K: Values, NTU: Values) -> Values:
    """The ratio of duty over pumping power, at equal Re and a set wall temperature.

    It holds for Sieder-Tate's correlation and for Colburn's, since both go as Pr^(1/3).

    Parameters
    ----------
    R, C, M, K : float or array
        The ratios of density, heat capacity, viscosity and conductivity, [-].
    NTU : float or array
        The reference liquid's h pi D L / (m Cp), [-].

    Examples
    --------
    >>> round(float(pec_at_equal_Re(R=1.09, C=0.91, M=1.25, K=1.10, NTU=0.5)), 3)
    0.68
    """
    R, C, M, K, NTU = _ratios(R=R, C=C, M=M, K=K, NTU=NTU)
    effectiveness_ratio: Values = np.expm1(-NTU * (K / (M * C)) ** (2 / 3)) / np.expm1(-NTU)
    return R**2 * C / M**2 * effectiveness_ratio


def break_even_conductivity(R: Values, C: Values, M: Values, basis: str = "pumping_power") -> Values:
    """The conductivity ratio at which the turbulent `fom_h` is 1.

    Parameters
    ----------
    R, C, M : float or array
        The ratios of density, heat capacity and viscosity, [-].
    basis : str
        As for `velocity_ratio`.

    Examples
    --------
    >>> round(break_even_conductivity(R=1.09, C=0.91, M=1.25), 3)
    1.168
    """
    return fom_h(R, C, M, 1.0, basis, "turbulent") ** (-1 / 0.6)


def break_even_viscosity(R: Values, C: Values, K: Values, basis: str = "pumping_power") -> Values:
    """The viscosity ratio at which the turbulent `fom_h` is 1.

    Parameters
    ----------
    R, C, K : float or array
        The ratios of density, heat capacity and conductivity, [-].
    basis : str
        As for `velocity_ratio`.

    Examples
    --------
    >>> round(break_even_viscosity(R=1.09, C=0.91, K=1.10), 3)
    1.159
    """
    return fom_h(R, C, 1.0, K, basis, "turbulent") ** (1 / (0.4 - 0.8 * _powers(basis, "turbulent").of_M))
