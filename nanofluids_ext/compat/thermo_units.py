"""thermo.units' Chemical and Stream, for nanofluids too: arguments and properties are pint quantities."""

from typing import Any

from thermo import units
from thermo.units import u

from . import thermo

__all__ = ["Chemical", "Stream", "u"]


class _Movable:
    wrapped: Any

    def calculate(self, T: Any = None, P: Any = None) -> None:
        """thermo.units knows no units for this method, and so cannot call it."""
        self.wrapped.calculate(T if T is None else T.m_as("K"), P if P is None else P.m_as("Pa"))


class Chemical(_Movable, units.Chemical):
    wrapped = thermo.Chemical


class Stream(_Movable, units.Stream):
    wrapped = thermo.Stream
