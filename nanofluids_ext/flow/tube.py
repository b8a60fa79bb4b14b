"""A straight round tube at a set heat flux or wall temperature."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..errors import NanofluidError
from ..units import ATMOSPHERE, positive
from .convection import Conditions
from .duct import Duct, Stream, check_wall_temperature, one_flow, one_wall
from .rating import Rating, entropic_mean
from .solve import fixed_point, match_flow


@dataclass(frozen=True)
class Tube:
    """A tube of bore D and heated length L, in m, entered with a uniform velocity.

    `nusselt` and `friction` take the name of an ht or fluids correlation, a registry card, or a function that
    names its arguments from Re, Pr, D, L, eD, fd, mu, mu_w, Pr_w, heating, phi and d_p.
    `wall_correction=False` leaves out the effect of the wall's temperature on viscosity and Pr.
    """

    D: float
    L: float
    roughness: float = 0.0
    nusselt: Any = None
    friction: Any = None
    wall_correction: bool = True
    duct: Duct = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("D", "L", "roughness"):
            object.__setattr__(self, name, positive(getattr(self, name), "m", name, or_zero=name == "roughness"))
        if max(self.L, 0.5) < self.D:
            raise NanofluidError(f"D={self.D:g} m exceeds L={self.L:g} m. Both are in metres: is D in mm?")
        duct = Duct(self.D, 0.0, self.roughness, self.wall_correction, self.nusselt, self.friction)
        object.__setattr__(self, "duct", duct)

    def rate(
        self,
        fluid: Any,
        T_in: float,
        *,
        heat_flux: float | None = None,
        T_wall: float | None = None,
        mass_flow: float | None = None,
        volume_flow: float | None = None,
        velocity: float | None = None,
        Re: float | None = None,
        pumping_power: float | None = None,
        P: float = ATMOSPHERE,
    ) -> Rating:
        """Rate a fluid at one wall condition and one flow. `duty` is negative when the fluid is cooled.

        P is the pressure for properties and for boiling, so give the lowest: the outlet's.
        """
        flow = one_flow(
            mass_flow=mass_flow, volume_flow=volume_flow, velocity=velocity, Re=Re, pumping_power=pumping_power
        )
        wall = one_wall(heat_flux, T_wall)
        stream = Stream(fluid, self.duct, T_in, P, flow)

        def at_mass_flow(m: float) -> Rating:
            stream.flow = ("mass_flow", m)
            return self._solve(stream, *wall)

        if flow[0] == "pumping_power":
            start = self.mass_flow_guess(stream, flow[1])
            try:
                rating = match_flow(at_mass_flow, lambda r: r.pumping_power, flow[1], start, 2.4)
            except NanofluidError as error:
                raise type(error)(f"No flow takes a pumping power of {flow[1]:g} W: {error}") from None
        else:
            rating = self._solve(stream, *wall)
        for message in rating.warnings:
            stream.fluid.warn(message)
        return rating

    def mass_flow_guess(self, stream: Stream, power: float) -> float:
        """The lower of the flows that Poiseuille's and Blasius's laws give for this pumping power."""
        rho, _, mu, _ = stream.bulk(stream.T_in)
        laminar = math.sqrt(power * math.pi * self.D**4 / (128 * mu * self.L))
        return rho * min(laminar, (power * self.D**4.75 / (0.241 * self.L * rho**0.75 * mu**0.25)) ** (1 / 2.75))

    def _solve(self, stream: Stream, heat_flux: float | None, T_wall: float | None) -> Rating:
        if T_wall is not None:
            return self._at_wall_temperature(stream, T_wall)
        return self._at_heat_flux(stream, heat_flux or 0.0)

    def _at_heat_flux(self, stream: Stream, flux: float) -> Rating:
        area = math.pi * self.D * self.L
        T_out = stream.outlet(flux * area)
        bulk, T_mean = stream.bulk(T_out), (stream.T_in + T_out) / 2
        film: list[Any] = []

        def mean_wall(T_wall: float) -> float:
            c = self.duct.conditions(stream, bulk, T_wall, self.L, flux >= 0, True)
            film[:] = c, self.duct.nusselt(c)
            return stream.clip(T_mean + flux * self.D / (film[1] * bulk[3]))

        fixed_point(mean_wall, T_mean, stream.low, stream.high)  # leaves the converged film behind
        c, Nu = film
        h_out = self.duct.local_nusselt(c, Nu) * bulk[3] / self.D
        T_wall_out = T_out + flux / h_out
        if T_wall_out <= 0:
            raise NanofluidError(f"A heat flux of {flux:g} W/m2 needs a wall below absolute zero: lessen it.")
        fields = stream.fields(T_out, bulk, c, Nu, (T_wall_out,))
        rise_per_watt = (T_out - stream.T_in) / (flux * area) if abs(T_out - stream.T_in) > 1e-6 else None
        resistance = (rise_per_watt or 1 / (fields["mass_flow"] * bulk[1])) + 1 / (h_out * area)
        T_source = entropic_mean(stream.T_in, T_out) + flux / fields["h"]
        return _rating(fields, flux * area, T_source, T_wall_out=T_wall_out, h_out=h_out, resistance=resistance)

    def _at_wall_temperature(self, stream: Stream, T_wall: float) -> Rating:
        check_wall_temperature(T_wall, stream)
        area, drive = math.pi * self.D * self.L, T_wall - stream.T_in

        def film(T_out: float) -> tuple[float, Conditions, float]:
            bulk = stream.bulk(T_out)
            c = self.duct.conditions(stream, bulk, T_wall, self.L, drive >= 0, False)
            Nu = self.duct.nusselt(c)
            return -math.expm1(-Nu * bulk[3] / self.D * area / (stream.mass_flow(bulk) * bulk[1])), c, Nu

        T_out = fixed_point(lambda T: stream.T_in + drive * film(T)[0], stream.T_in, stream.low, stream.high)
        if T_out is None:
            raise stream.leaves_liquid(drive > 0)
        (effectiveness, c, Nu), bulk = film(T_out), stream.bulk(T_out)
        fields = stream.fields(T_out, bulk, c, Nu, (T_wall,))
        conductance = fields["mass_flow"] * bulk[1] * effectiveness
        duty = stream.heat_to(T_out) if abs(T_out - stream.T_in) > 1e-3 else conductance * drive
        h_out = self.duct.local_nusselt(c, Nu) * bulk[3] / self.D
        resistance = drive / duty if duty else 1 / conductance
        return _rating(fields, duty, T_wall, T_wall_out=T_wall, h_out=h_out, resistance=resistance)


def _rating(fields: dict[str, Any], duty: float, T_source: float, **rest: Any) -> Rating:
    T_bulk = entropic_mean(fields["T_in"], fields["T_out"])
    generated = duty * (1 / T_bulk - 1 / T_source) + fields["pumping_power"] / T_bulk
    return Rating(**fields, **rest, duty=duty, entropy_generation=generated)
