"""What every exchanger of two streams does: rating and sizing."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Unpack

from ...errors import NanofluidError, unknown
from ...flow.passages.passage import Passage
from ...flow.solve import match_flow
from ...flow.stream import Stream
from ...fluid.nanofluid import FluidLike
from ...units import number, positive, temperature_text
from ..device import Device
from ..feed import Feed, FeedFlow, feed_of
from .heat_balance import Exchange, ExchangerRating, Layout

_LONGEST = 1e4  # m


class Exchanger(Device, ABC):
    """A subclass is a frozen dataclass that gives its `_layout`."""

    SIDES: ClassVar[tuple[str, ...]]  # the passages in which the rated fluid may flow; the first is the default
    noun: ClassVar = "exchanger"
    other_fluid: ClassVar[str | None] = "water"

    @abstractmethod
    def _layout(self, size: float) -> Layout:
        """With the field that `sized_by` names at this value."""

    def rate(
        self, fluid: FluidLike, T_in: float, *, other: Feed, side: str | None = None, **flow: Unpack[FeedFlow]
    ) -> ExchangerRating:
        """Rate a fluid on one side against another stream.

        Parameters
        ----------
        fluid : Nanofluid, Liquid or str
            The fluid, or its name.
        T_in : float
            Its inlet temperature, [K].
        other : Feed
            The other stream.
        side : str, optional
            Where the fluid flows: by default "tube", or else a DoublePipe's "annulus" or a ShellAndTube's "shell".
        **flow
            Its flow and its pressure P, as for `Feed`.

        Examples
        --------
        >>> from nanofluids_ext import DoublePipe
        >>> pipe = DoublePipe(D=0.01, wall=1e-3, D_shell=0.02, L=2.0, k_wall=390)
        >>> hot = Feed("water", T_in=333.15, mass_flow=0.2)
        >>> round(pipe.rate("Al2O3[3vol%,40nm]/water", T_in=293.15, mass_flow=0.1, other=hot).duty)
        6001
        """
        exchange = self._exchange(self._given_size(), feed_of(fluid, T_in, flow), other, side)
        return exchange.rating(exchange.duty())

    def size(
        self,
        fluid: FluidLike,
        T_in: float,
        *,
        other: Feed,
        duty: float | None = None,
        T_out: float | None = None,
        side: str | None = None,
        **flow: Unpack[FeedFlow],
    ) -> ExchangerRating:
        """Find the length, or the fewest plates, for a duty or an outlet. The other arguments are those of `rate`.

        Parameters
        ----------
        duty, T_out : float
            One of them: the heat to move, whichever way, [W], or the fluid's outlet temperature, [K].

        Returns
        -------
        ExchangerRating
            The rating at that size, which is its `L` or its `plates`.

        Examples
        --------
        >>> from nanofluids_ext import DoublePipe
        >>> pipe = DoublePipe(D=0.01, wall=1e-3, D_shell=0.02, k_wall=390)
        >>> hot = Feed("water", T_in=333.15, mass_flow=0.2)
        >>> round(pipe.size("water", T_in=293.15, mass_flow=0.1, other=hot, duty=8000).L, 2)
        2.78
        """
        feed = feed_of(fluid, T_in, flow)
        goal = Goal(duty, T_out)

        def exchange_at(size: float) -> Exchange:
            return self._exchange(size, feed, other, side)

        longest = exchange_at(_LONGEST)
        largest, obstacle = longest.largest_duty()
        if not 0 < goal.duty_for(*longest.own) < largest * (1 - 1e-9):
            limit = f"Beyond it: {obstacle}" if obstacle else "Ask for less, or raise a flow or the inlet difference."
            raise goal.impossible(*longest.own, largest, limit)
        return self._smallest(exchange_at, goal)

    def _smallest(self, exchange_at: Callable[[float], Exchange], goal: Goal) -> ExchangerRating:
        own = exchange_at(1.0).own
        needed = goal.duty_for(*own)
        duties = [0.0]

        def duty_of(exchange: Exchange) -> float:
            duties.append(exchange.duty())
            return duties[-1]

        try:
            return match_flow(exchange_at, duty_of, needed, start=1.0, slope=0.7, span=1e12).rating(needed)
        except NanofluidError:
            if max(duties) >= needed or not max(duties):
                raise
        remedy = "Its passes cannot come as close as counterflow: ask for less, or put exchangers in series."
        raise goal.impossible(*own, max(duties), remedy)

    def _exchange(self, size: float, feed: Feed, other: Feed, side: str | None) -> Exchange:
        side = self.SIDES[0] if side is None else side
        if side not in self.SIDES:
            raise unknown("side", side, self.SIDES)
        if not isinstance(other, Feed):
            raise NanofluidError("other= is the second stream, as Feed('water', T_in=323.15, mass_flow=0.1).")
        layout = self._layout(size)
        (other_passage,) = (passage for name, passage in layout.passages.items() if name != side)
        return Exchange(feed.entering(layout.passages[side]), self._other_stream(other, other_passage), layout)

    def _other_stream(self, other: Feed, passage: Passage) -> Stream:
        return other.entering(passage)


class Goal:
    """What a device is sized for: a duty in W, or else an outlet temperature in K."""

    def __init__(self, duty: float | None, T_out: float | None) -> None:
        if (duty is None) == (T_out is None):
            raise NanofluidError("Give exactly one of duty (W) and T_out (K) to size for.")
        self._T_out = None if T_out is None else number(T_out, "K", "T_out")
        self._duty = 0.0 if duty is None else positive(duty, "W", "duty (the heat exchanged, whichever way)")

    def duty_for(self, stream: Stream, sign: float) -> float:
        """For a stream that is heated (+1) or cooled (-1). It is infinite for an outlet that is no liquid."""
        if self._T_out is None:
            return self._duty
        return sign * stream.heat_to(self._T_out) if stream.clip(self._T_out) == self._T_out else math.inf

    def impossible(self, stream: Stream, sign: float, largest: float, remedy: str) -> NanofluidError:
        """The error for a goal beyond the largest duty."""
        wanted = f"A duty of {self._duty:.6g} W"
        if self._T_out is not None:
            wanted = f"An outlet at {temperature_text(self._T_out)}"
        return NanofluidError(
            f"{wanted} is impossible at any length. The largest possible duty is {largest:.6g} W, with an outlet at "
            f"{temperature_text(stream.outlet(sign * largest))}. {remedy}"
        )


def tube_wall_resistance(D: float, D_outer: float, k_wall: float) -> float:
    """Of one metre of one tube, in m K/W."""
    return math.log(D_outer / D) / (2 * math.pi * k_wall)
