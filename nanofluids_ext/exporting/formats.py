"""The formats, and the range over which a fluid can be written in each."""

from __future__ import annotations

import dataclasses
import math
import re

from ..errors import NanofluidError, unknown
from ..fluid.base import Fluid
from ..fluid.nanofluid import FluidLike, as_fluid
from ..units import ATMOSPHERE, ZERO_CELSIUS, number, positive
from . import coolprop, energyplus, modelica, openfoam, polynomials
from .span import WORST_ERROR, Span, Writer, identifier

FORMATS: dict[str, Writer] = {
    "coolprop": coolprop.write,
    "openfoam": openfoam.write,
    "energyplus": energyplus.write,
    "modelica": modelica.write,
    "polynomials": polynomials.write,
}
_WIDEST = 170.0  # K, for a range that is not given
_NARROWEST = 1.0


def export(
    fluid: FluidLike,
    format: str,
    T_min: float | None = None,
    T_max: float | None = None,
    *,
    P: float = ATMOSPHERE,
    name: str | None = None,
) -> str:
    """The text of a file that gives a fluid's properties to another program, within 0.1 %.

    The file states the recipe, the cards, the range and its worst error.

    Parameters
    ----------
    fluid : Nanofluid, Liquid or str
        The fluid, or its name.
    format : str
        "coolprop", "openfoam", "energyplus", "modelica" or "polynomials".
    T_min, T_max : float, optional
        The range, [K]. An end that is left out is as far as the fluid is liquid and the format can follow it.
    P : float
        The pressure, [Pa]. Where the liquid would boil, its vapour pressure is taken instead.
    name : str, optional
        What the program is to call it, in letters, digits and underscores.

    Raises
    ------
    NanofluidError
        If the format cannot hold 0.1 % over the range. It names a range that would do.

    Examples
    --------
    >>> print(export("Al2O3[3vol%,40nm]/water", "polynomials", 293.15, 333.15).splitlines()[2])
    # Range: 293.15 to 333.15 K (20 to 60 degC) at 101325 Pa
    """
    fluid, format = as_fluid(fluid), str(format).lower()
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if name is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,79}", name):
        raise NanofluidError(f"The name {name[:40]!r} must be a letter, and then letters, digits and underscores.")
    asked = _span(fluid, T_min, T_max, positive(P, "Pa", "P"), name or identifier(str(fluid)))
    write = FORMATS[format]
    written = write(asked)
    span = asked
    if not written.error < WORST_ERROR:
        span = _narrowed(write, asked, keep_low=T_min is not None, keep_high=T_max is not None)
        if (T_min is not None and span.low != asked.low) or (T_max is not None and span.high != asked.high):
            raise NanofluidError(
                f"Over {asked.celsius()} the {format} format is off by {100 * written.error:.2g} %, which is more than "
                f"{100 * WORST_ERROR:g} %. A range of {span.celsius()} would do."
            )
        written = write(span)
    usual = min(max(fluid.source.usual_T(), span.low), span.high)
    fluid.check_range(usual if T_min is None else span.low, usual if T_max is None else span.high)
    return written.text


def _span(fluid: Fluid, T_min: float | None, T_max: float | None, P: float, name: str) -> Span:
    source = fluid.source
    low, high = source.limits(P)
    if T_min is not None:
        low = number(T_min, "K", "T_min")
    high = min(high, low + _WIDEST) if T_max is None else number(T_max, "K", "T_max")
    for T in (low, high):
        fluid.properties(T, source.liquid_pressure(T, P))  # refuses what is frozen, or beyond the data
    if not high - low >= _NARROWEST:
        raise NanofluidError(f"The range from {low:g} to {high:g} K must rise by {_NARROWEST:g} K or more.")
    return Span(fluid, low, high, P, name)


def _narrowed(write: Writer, span: Span, *, keep_low: bool, keep_high: bool) -> Span:
    """Whole degrees are cut from the end where that helps most, and from an end that was left open if that can do."""
    asked = span
    while span.high - span.low > 2 * _NARROWEST:
        cut = max((span.high - span.low) / 25, _NARROWEST)
        raised = dataclasses.replace(span, low=math.floor(span.low + cut - ZERO_CELSIUS + 1e-9) + ZERO_CELSIUS)
        lowered = dataclasses.replace(span, high=math.ceil(span.high - cut - ZERO_CELSIUS - 1e-9) + ZERO_CELSIUS)
        choices = [one for one, is_kept in ((raised, keep_low), (lowered, keep_high)) if not is_kept] or [
            raised,
            lowered,
        ]
        if not (keep_low or keep_high):  # stay about the temperatures at which a loop usually runs
            choices = [raised if span.low + span.high < 2 * (span.fluid.source.usual_T() + 15) else lowered]
        error, span = min(((write(one).error, one) for one in choices), key=lambda scored: scored[0])
        if error < WORST_ERROR:
            return span
    raise NanofluidError(f"No part of {asked.celsius()} can be written within {100 * WORST_ERROR:g} %: choose another.")
