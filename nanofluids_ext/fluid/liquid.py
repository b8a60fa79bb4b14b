"""A plain liquid."""

from __future__ import annotations

from typing import Protocol, TypeAlias

from ..correlations import catalogue
from ..correlations.materials import LiquidCard
from ..errors import DataWarning, NanofluidError, warn
from .base import Fluid
from .naming.text import tidy
from .sources.finding import find_liquid, name_of_chemical


class ThermoChemical(Protocol):
    """thermo's Chemical, as far as it is recognised here."""

    CAS: str
    VolumeLiquid: object


LiquidLike: TypeAlias = str | Fluid | LiquidCard | ThermoChemical


class Liquid(Fluid):
    """A liquid with no particles. It has the same `at` as a Nanofluid, and can be compared with water like one.

    Parameters
    ----------
    name : str or thermo.Chemical
        It is looked for in the catalogue ("PAO"), then in CoolProp ("water", "MEG-30%", "INCOMP::T66"), and then
        among thermo's pure liquids ("ethylene glycol").
    exact : bool
        Call the library for every state, in place of a table that follows it to 1e-6.

    Examples
    --------
    >>> round(Liquid("MEG-30%").at(T=300).rho)  # kg/m^3
    1035
    """

    base: Liquid
    exact: bool
    _shown = ("name", "exact")

    def __init__(self, name: LiquidLike, exact: bool = False) -> None:
        if isinstance(name, Liquid):
            exact = exact or name.exact
        identity = _identity(name)
        source, table, remark = find_liquid(identity)
        if remark:
            warn(remark, category=DataWarning)
        self.name = source.name
        self.exact = bool(exact)
        self.base = self
        # A liquid that is defined by a card carries it, since the card may not be in the catalogue.
        is_own_data = isinstance(identity, LiquidCard) and identity.same_as is None
        self.identity: str | LiquidCard = identity if is_own_data else source.name
        super().__init__(source, source if exact else table, source.quiet_range())

    def range_messages(self, T_low: float, T_high: float) -> list[str]:
        return self.source.range_messages(T_low, T_high)

    def __str__(self) -> str:
        return f"{self.name};exact" if self.exact else self.name

    def __repr__(self) -> str:
        return f"Liquid({self.name!r}, exact=True)" if self.exact else f"Liquid({self.name!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return Liquid, (self.identity, self.exact)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Liquid):
            return False
        return (self.identity, self.exact, self._transition) == (other.identity, other.exact, other._transition)

    def __hash__(self) -> int:
        return hash(self.name)


def _identity(given: object) -> str | LiquidCard:
    """The catalogue's card for a liquid, or else its name."""
    if isinstance(given, Liquid):
        given = given.identity
    elif hasattr(given, "CAS") and hasattr(given, "VolumeLiquid"):
        given = name_of_chemical(given)
    if isinstance(given, LiquidCard):
        return given
    if not isinstance(given, str):
        raise NanofluidError(f"A base liquid is a name such as 'water' or a thermo Chemical, not {given!r:.60}.")
    name = tidy(given)
    return catalogue.find_liquid(name) or name
