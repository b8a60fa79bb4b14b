"""The tube-in-tube exchanger: rating and sizing."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ht.core import LMTD
from ht.hx import effectiveness_from_NTU
from scipy.optimize import brentq

from ..errors import NanofluidError, unknown
from ..units import ATMOSPHERE, number, positive, temperature_text
from .duct import Duct, Stream, one_flow
from .rating import Rating, entropic_mean
from .solve import fixed_point

_SIDES = ("tube", "annulus")


@dataclass(frozen=True)
class Feed:
    """The stream on the other side of an exchanger: a fluid, its inlet state and one flow."""

    fluid: Any
    T_in: float
    _: KW_ONLY
    mass_flow: float | None = None
    volume_flow: float | None = None
    velocity: float | None = None
    Re: float | None = None
    P: float = ATMOSPHERE

    def entering(self, duct: Duct) -> Stream:
        flow = one_flow(mass_flow=self.mass_flow, volume_flow=self.volume_flow, velocity=self.velocity, Re=self.Re)
        return Stream(self.fluid, duct, self.T_in, self.P, flow)


@dataclass(frozen=True)
class ExchangerRating(Rating):
    """The rated fluid's side, with the `other` side and the whole. `duty` is positive; U is on the outer `area`."""

    other: Rating
    L: float
    area: float
    U: float
    NTU: float
    effectiveness: float
    LMTD: float


@dataclass(frozen=True)
class DoublePipe:
    """A tube of bore D with a `wall` of conductivity `k_wall`, inside a shell of bore `D_shell`. SI units.

    L may be left out for sizing. Fouling resistances are in m2 K/W, each on its own surface.
    """

    D: float
    wall: float
    D_shell: float
    L: float | None = None
    _: KW_ONLY
    k_wall: float
    arrangement: str = "counter"
    fouling_tube: float = 0.0
    fouling_annulus: float = 0.0
    roughness: float = 0.0
    wall_correction: bool = True
    ducts: dict[str, Duct] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        sizes = {"D": "m", "D_shell": "m", "k_wall": "W/(m*K)"} | ({} if self.L is None else {"L": "m"})
        optional = {"wall": "m", "roughness": "m", "fouling_tube": "m^2*K/W", "fouling_annulus": "m^2*K/W"}
        for name, unit in (sizes | optional).items():
            object.__setattr__(self, name, positive(getattr(self, name), unit, name, or_zero=name in optional))
        if self.arrangement not in ("counter", "parallel"):
            raise unknown("arrangement", self.arrangement, ("counter", "parallel"))
        if self.D_shell <= self.D_outer:
            raise NanofluidError(f"D_shell={self.D_shell:g} m leaves no annulus: it must exceed {self.D_outer:g} m.")
        bores = ((self.D, 0.0), (self.D_shell, self.D_outer))
        ducts = [Duct(*bore, self.roughness, self.wall_correction) for bore in bores]
        object.__setattr__(self, "ducts", dict(zip(_SIDES, ducts, strict=True)))

    @property
    def D_outer(self) -> float:
        return self.D + 2 * self.wall

    def rate(self, fluid: Any, T_in: float, *, other: Feed, side: str = "tube", **flow: Any) -> ExchangerRating:
        """Rate `fluid` on one `side` against `other`. `flow` is as for Feed: one flow, and optionally P."""
        if self.L is None:
            raise NanofluidError("Rating needs the length: give DoublePipe an L, or call size().")
        exchange, L = _Exchange(self, fluid, T_in, flow, other, side), self.L
        largest, blocked = exchange.largest_duty()

        def update(duty: float) -> float:
            transferred = exchange.transferred(duty, L)
            return transferred if blocked else min(transferred, largest)

        duty = fixed_point(update, 0.0, 0.0, largest)
        if duty is None:
            raise blocked or NanofluidError("The exchanger's balance did not close: give both flows as mass flows.")
        return exchange.rating(duty, L)

    def size(
        self,
        fluid: Any,
        T_in: float,
        *,
        other: Feed,
        duty: float | None = None,
        T_out: float | None = None,
        side: str = "tube",
        **flow: Any,
    ) -> ExchangerRating:
        """The rating at the length, `.L`, that moves `duty` W or brings `fluid` to `T_out`."""
        if (duty is None) == (T_out is None):
            raise NanofluidError("Give exactly one of duty (W) and T_out (K) to size for.")
        exchange = _Exchange(self, fluid, T_in, flow, other, side)
        own, (largest, blocked) = exchange.streams[0], exchange.largest_duty()
        if T_out is None:
            duty = positive(duty, "W", "duty (the heat exchanged, whichever way)")
        else:
            T_out = number(T_out, "K", "T_out")
            duty = exchange.sign * own.heat_to(T_out) if own.clip(T_out) == T_out else math.inf
        if not 0 < duty < largest * (1 - 1e-9):
            wanted = f"A duty of {duty:.6g} W" if T_out is None else f"An outlet at {temperature_text(T_out)}"
            limit = f"Beyond it: {blocked}" if blocked else "Ask for less, or raise a flow or the inlet difference."
            raise NanofluidError(
                f"{wanted} is impossible at any length. The largest possible duty is {largest:.6g} W, with an "
                f"outlet at {temperature_text(own.outlet(exchange.sign * largest))}. {limit}"
            )
        return exchange.rating(duty, exchange.length_for(duty))


class _Exchange:
    """Two streams in one exchanger. Index 0 is the rated fluid; `sign` is +1 if it is the one heated."""

    def __init__(self, pipe: DoublePipe, fluid: Any, T_in: float, flow: dict[str, Any], other: Feed, side: str) -> None:
        if side not in _SIDES:
            raise unknown("side", side, _SIDES)
        if not isinstance(other, Feed):
            raise NanofluidError("other= is the second stream, as Feed('water', T_in=323.15, mass_flow=0.1).")
        for key in flow:
            if key not in (allowed := ("mass_flow", "volume_flow", "velocity", "Re", "P")):
                raise unknown("argument", key, allowed)
        order = _SIDES if side == "tube" else _SIDES[::-1]
        feeds = (Feed(fluid, T_in, **flow), other)
        self.pipe, self.streams = (
            pipe,
            [feed.entering(pipe.ducts[name]) for feed, name in zip(feeds, order, strict=True)],
        )
        self.drive = abs(self.streams[1].T_in - self.streams[0].T_in)
        if self.drive < 1e-6:
            raise NanofluidError("Both streams enter at one temperature, so no heat flows: change an inlet.")
        least, most = sorted(stream.mass_flow(stream.bulk(stream.T_in)) for stream in self.streams)
        if least < 1e-8 * most:
            raise NanofluidError("One flow is vanishingly small beside the other: check their units.")
        self.sign = math.copysign(1.0, self.streams[1].T_in - self.streams[0].T_in)
        self.signs = (self.sign, -self.sign)
        self.perimeters = [math.pi * (pipe.D if name == "tube" else pipe.D_outer) for name in order]
        fouling = pipe.fouling_tube / (math.pi * pipe.D) + pipe.fouling_annulus / (math.pi * pipe.D_outer)
        self.solid_resistance = fouling + math.log(pipe.D_outer / pipe.D) / (2 * math.pi * pipe.k_wall)

    def largest_duty(self) -> tuple[float, NanofluidError | None]:
        """The duty at infinite length; or a lesser one, with the error of the stream that would change phase."""
        own, other = self.streams
        ends = [other.T_in, own.T_in]
        if self.pipe.arrangement == "parallel":
            ends = 2 * [brentq(lambda T: own.heat_to(own.clip(T)) + other.heat_to(other.clip(T)), *ends, xtol=1e-13)]
        limits = [abs(stream.heat_to(stream.clip(T))) for stream, T in zip(self.streams, ends, strict=True)]
        for stream, T, limit, sign in zip(self.streams, ends, limits, self.signs, strict=True):
            if stream.clip(T) != T and limit <= min(limits) * (1 + 1e-9):
                return min(limits) * (1 - 1e-9), stream.leaves_liquid(sign > 0)
        return min(limits), None

    def outlets(self, duty: float) -> list[float]:
        return [stream.outlet(sign * duty) for stream, sign in zip(self.streams, self.signs, strict=True)]

    def films(self, outlets: list[float], L: float) -> tuple[float, list[tuple[Any, ...]]]:
        """UA, and for each side its bulk properties, conditions, Nu and share of the total resistance."""
        bulks = [stream.bulk(T) for stream, T in zip(self.streams, outlets, strict=True)]
        means = [(stream.T_in + T) / 2 for stream, T in zip(self.streams, outlets, strict=True)]
        shares = [0.5, 0.5]
        for _ in range(100):
            sides, resistances = [], []
            for n, stream in enumerate(self.streams):
                T_wall = means[n] + shares[n] * (means[1 - n] - means[n])
                c = stream.duct.conditions(stream, bulks[n], T_wall, L, self.signs[n] > 0, False)
                sides.append((bulks[n], c, stream.duct.nusselt(c)))
                resistances.append(stream.duct.D / (sides[n][2] * bulks[n][3] * self.perimeters[n]))
            total = sum(resistances) + self.solid_resistance
            old, shares = shares, [resistance / total for resistance in resistances]
            if abs(shares[0] - old[0]) + abs(shares[1] - old[1]) < 1e-11:
                break
        return L / total, [(*side, share) for side, share in zip(sides, shares, strict=True)]

    def capacities(self, duty: float, outlets: list[float]) -> list[float]:
        """Each stream's m cp, with cp the mean over its temperature change; the smaller first."""
        return sorted(
            duty / abs(T - stream.T_in) if abs(T - stream.T_in) > 1e-4 else stream.mass_flow(bulk) * bulk[1]
            for stream, T in zip(self.streams, outlets, strict=True)
            for bulk in [stream.bulk(T)]
        )

    def transferred(self, duty: float, L: float) -> float:
        """The duty that the exchanger moves when its streams are in the states that `duty` gives them."""
        outlets = self.outlets(duty)
        least, most = self.capacities(duty, outlets)
        subtype = "counterflow" if self.pipe.arrangement == "counter" else "parallel"
        ratio = 1.0 if least > most * (1 - 1e-8) else least / most
        return effectiveness_from_NTU(self.films(outlets, L)[0] / least, ratio, subtype) * least * self.drive

    def length_for(self, duty: float) -> float:
        outlets = self.outlets(duty)
        cold, hot = sorted((stream.T_in, T) for stream, T in zip(self.streams, outlets, strict=True))
        needed = duty / LMTD(*hot, *cold, counterflow=self.pipe.arrangement == "counter")
        log_L = fixed_point(lambda x: x + math.log(needed / self.films(outlets, math.exp(x))[0]), 0.0, -40.0, 20.0)
        if log_L is None:
            raise NanofluidError(f"No length moves {duty:g} W: check the units of the duty and the flows.")
        return math.exp(log_L)

    def rating(self, duty: float, L: float) -> ExchangerRating:
        if not duty > 0:
            raise NanofluidError("No heat can flow: a stream enters at the edge of its liquid range, or barely flows.")
        outlets = self.outlets(duty)
        UA, films = self.films(outlets, L)
        sides = []
        for n, (stream, (bulk, c, Nu, share)) in enumerate(zip(self.streams, films, strict=True)):
            facing = (self.streams[1 - n].T_in, outlets[1 - n])[:: -1 if self.pipe.arrangement == "counter" else 1]
            walls = tuple(T + share * (far - T) for T, far in zip((stream.T_in, outlets[n]), facing, strict=True))
            h_out = stream.duct.local_nusselt(c, Nu) * bulk[3] / stream.duct.D
            sides.append({**stream.fields(outlets[n], bulk, c, Nu, walls), "T_wall_out": walls[1], "h_out": h_out})
            for message in sides[n]["warnings"]:
                stream.fluid.warn(message)
        generated = sum(
            (sign * duty + side["pumping_power"]) / entropic_mean(side["T_in"], side["T_out"])
            for side, sign in zip(sides, self.signs, strict=True)
        )
        whole: dict[str, Any] = {"duty": duty, "resistance": self.drive / duty, "entropy_generation": generated}
        area, least = math.pi * self.pipe.D_outer * L, self.capacities(duty, outlets)[0]
        return ExchangerRating(
            **sides[0], **whole, other=Rating(**sides[1], **whole), L=L, area=area, U=UA / area,
            NTU=UA / least, effectiveness=duty / (least * self.drive), LMTD=duty / UA,
        )  # fmt: skip
