"""thermo.units' Chemical and Stream, for nanofluids too: arguments and properties are pint quantities."""

from thermo import units
from thermo.units import u

from . import thermo

__all__ = ["Chemical", "Stream", "u"]


class Chemical(units.Chemical):
    wrapped = thermo.Chemical


class Stream(units.Stream):
    wrapped = thermo.Stream
