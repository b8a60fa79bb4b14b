"""Redirecting a fluid's name to a nanofluid, in code that is not edited."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import NanofluidError, VapourError
from ..fluid.liquid import Liquid
from ..fluid.nanofluid import as_fluid
from ..fluid.state import State
from ..units import ATMOSPHERE
from .lookup import LIBRARIES, Target, caller, own, swaps


class SteamRequested(BaseException):
    """Stops a script. It is not an Exception, which the script might catch and carry on from."""


class Swap(Target):
    """`states` maps each temperature that was asked for, to 0.1 K, to its pressure."""

    def __init__(self, original: Any, fluid: Any, *, halt: bool = False) -> None:
        self.original, self.fluid, self.at = Liquid(original), as_fluid(fluid), self._watched
        self.states: dict[float, float] = {}
        self.steam: str | None = None
        self._halt = halt

    def covers(self, name: str) -> bool:
        return _substance(name) == self.original.source.substance

    def _watched(self, T: Any = None, P: Any = ATMOSPHERE, **others: Any) -> State:
        try:
            state = self.fluid.at(T, P, **others)
        except VapourError as error:
            raise self.refusal(error) from None
        if type(state.T) is float:
            self.states[round(state.T, 1)] = state.P
        else:
            self.states.update(zip(np.round(state.T, 1).ravel().tolist(), state.P.ravel().tolist(), strict=True))
        return state

    def refusal(self, error: NanofluidError) -> BaseException:
        message = (
            f"{location()} asks for {self.original} as steam or vapour, which the swap cannot give: its enthalpy and "
            f'the nanofluid\'s must not be mixed. Drop the swap, and write "{self.fluid}" where the script names its '
            f"coolant. ({error})"
        )
        self.steam = self.steam or message
        return SteamRequested(message) if self._halt else VapourError(message)

    def nothing_swapped(self) -> str:
        return f"Nothing was swapped: CoolProp, thermo and TESPy were not asked for a state of {self.original}."


def location() -> str:
    frame = caller((*LIBRARIES, "functools", "fluids", "numpy", "scipy", "pint"))
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


@lru_cache(maxsize=1024)
def _substance(name: str) -> str | None:
    """The same for every spelling and back end of a liquid."""
    bare = re.sub(r"^(?!INCOMP::).*::|\|(mass|volume)$", "", name)
    try:
        return None if "&" in bare or own(name) else Liquid(bare).source.substance
    except NanofluidError:
        return None


@contextmanager
def in_force(*chosen: Swap) -> Iterator[None]:
    from .patches import installed

    with installed():
        swaps.extend(chosen)
        try:
            yield
        finally:
            for one in chosen:
                swaps.remove(one)


@contextmanager
def swap(original: str, fluid: Any) -> Iterator[Swap]:
    """Inside `with swap("water", nanofluid):`, CoolProp, thermo and TESPy give the nanofluid for water.

    It holds for every spelling of the name, in all threads. Asking for steam is an error.
    """
    chosen = Swap(original, fluid)
    with in_force(chosen):
        yield chosen
    if chosen.steam:
        warnings.warn(f"An error was caught and passed over inside the swap: {chosen.steam}", stacklevel=3)
    elif not chosen.states:
        warnings.warn(chosen.nothing_swapped(), stacklevel=3)
