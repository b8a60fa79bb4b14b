"""A stream as it is fed to a device."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TypedDict

from ..errors import unknown
from ..flow.inputs import one_flow
from ..flow.passages.passage import Passage
from ..flow.stream import Stream
from ..fluid.nanofluid import FluidLike
from ..units import ATMOSPHERE


class FeedFlow(TypedDict, total=False):
    """A Feed's keywords."""

    mass_flow: float | None
    volume_flow: float | None
    velocity: float | None
    Re: float | None
    P: float


@dataclass(frozen=True)
class Feed:
    """The stream on the other side of an exchanger.

    Parameters
    ----------
    fluid : Nanofluid, Liquid or str
        The fluid, or its name. For an AirCooler or a Radiator it is "air", and a velocity is that at the face.
    T_in : float
        Its inlet temperature, [K].
    mass_flow, volume_flow, velocity, Re : float
        One of them, [kg/s], [m^3/s], [m/s] or [-].
    P : float
        Its pressure, [Pa].

    Examples
    --------
    >>> Feed("MEG-30%", T_in=333.15, mass_flow=0.2).P
    101325.0
    """

    fluid: FluidLike
    T_in: float
    _: KW_ONLY
    mass_flow: float | None = None
    volume_flow: float | None = None
    velocity: float | None = None
    Re: float | None = None
    P: float = ATMOSPHERE

    def entering(self, duct: Passage) -> Stream:
        """This feed as a stream in a passage."""
        flow = one_flow(mass_flow=self.mass_flow, volume_flow=self.volume_flow, velocity=self.velocity, Re=self.Re)
        return Stream(self.fluid, duct, self.T_in, self.P, flow)


def feed_of(fluid: FluidLike, T_in: float, flow: FeedFlow) -> Feed:
    """The rated fluid's, from the keywords of a device's `rate`."""
    for key in flow:
        if key not in FeedFlow.__annotations__:
            raise unknown("argument", key, FeedFlow.__annotations__)
    return Feed(fluid, T_in, **flow)
