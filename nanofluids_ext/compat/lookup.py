"""Which of the names that reach another library's entry point are ours, or swapped for one of ours."""

import sys
from collections.abc import Callable
from functools import lru_cache
from types import FrameType
from typing import Any

from ..correlations import catalogue
from ..errors import NanofluidError
from ..fluid import names
from ..fluid.base import Fluid
from ..fluid.nanofluid import as_fluid
from ..fluid.state import State

# These ask CoolProp and thermo for water on their own account, and must get water.
LIBRARIES = ("nanofluids_ext", "CoolProp", "thermo", "chemicals", "tespy")


class Unsupported(NanofluidError, AttributeError):
    """A property that the real library has and a nanofluid does not."""


class Target:
    """A fluid as a stand-in uses it. A swap extends this to watch what is asked."""

    at: Callable[..., State]

    def __init__(self, fluid: Fluid) -> None:
        self.fluid, self.at = fluid, fluid.at

    def refusal(self, error: NanofluidError) -> BaseException:
        """What to raise for a request that has no answer."""
        return error


swaps: list[Any] = []  # those in force, innermost last


def find(name: Any) -> Target | None:
    """None for a name that belongs to the real library."""
    if isinstance(name, Fluid):
        return Target(name)
    if not isinstance(name, str):
        return None
    if swaps and (swap := swapped(name)) and package_of(caller()) not in LIBRARIES:
        return swap
    return own(name)


def swapped(name: str) -> Target | None:
    return next((swap for swap in reversed(swaps) if swap.covers(name)), None)


@lru_cache(maxsize=4096)
def own(name: str) -> Target | None:
    listed = catalogue.find("liquid", name.partition(";")[0])
    if names.has_particles(name) or (listed and listed.form != "alias"):
        return Target(as_fluid(name))
    return None


catalogue.on_change.append(own.cache_clear)


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def caller(skipping: tuple[str, ...] = ()) -> FrameType:
    """The nearest frame outside this folder and those packages."""
    frame = sys._getframe(1)
    while frame.f_back and (frame.f_globals.get("__package__") == __package__ or package_of(frame) in skipping):
        frame = frame.f_back
    return frame
