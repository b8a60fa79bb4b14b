"""The two-dimensional laminar model with thermal dispersion."""

import dataclasses
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import NanofluidError
from ..fluid.base import Fluid
from ..fluid.source import ENTHALPY
from ..units import ATMOSPHERE, Values, positive
from . import energy_equation
from .convection import LAMINAR_END, laminar_wall_factor
from .duct import Stream, check_wall_temperature, one_flow, one_wall
from .rating import Rating
from .solve import match_flow
from .tube import Tube

DEFAULT_GRID = (240, 48)
MAX_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class LaminarField:
    """`T` has a row for each `x` (the last is the outlet) and a column for each `r` (axis to wall).

    `T_bulk`, `T_wall`, `h` and `Nu` are local; the means are over the length. Nu uses the fluid's own
    conductivity at the bulk temperature. Re and Pe are at the inlet state.
    """

    x: Values = field(repr=False)
    r: Values = field(repr=False)
    T: Values = field(repr=False)
    T_bulk: Values = field(repr=False)
    T_wall: Values = field(repr=False)
    h: Values = field(repr=False)
    Nu: Values = field(repr=False)
    h_mean: float
    Nu_mean: float
    duty: float
    Re: float
    Pe: float
    rating: Rating = field(repr=False)
    _case: "_Case" = field(repr=False)

    @cached_property
    def grid_error(self) -> float:
        """An estimate of the relative grid error in the mean and outlet h, from a grid half as fine."""
        nx, nr = self._case.grid
        coarse = dataclasses.replace(self._case, grid=(nx // 2, nr // 2)).solve(self.rating.mass_flow)
        return float(max(abs(coarse.h_mean / self.h_mean - 1), abs(coarse.h[-1] / self.h[-1] - 1)) / 3)


def solve_laminar(
    fluid: Any,
    tube: Tube,
    T_in: float,
    *,
    heat_flux: float | None = None,
    T_wall: float | None = None,
    dispersion: float = 0.0,
    mass_flow: float | None = None,
    volume_flow: float | None = None,
    velocity: float | None = None,
    Re: float | None = None,
    Pe: float | None = None,
    pumping_power: float | None = None,
    P: float = ATMOSPHERE,
    grid: tuple[int, int] = DEFAULT_GRID,
    axial_conduction: bool = True,
    max_iterations: int = 80,
) -> LaminarField:
    """The temperature field in a tube that the flow enters with a developed velocity profile.

    `dispersion` is C in k_eff = k + C rho cp u phi d_p r0, in 1/m. `grid` is the cells along and across.
    """
    flow = one_flow(
        mass_flow=mass_flow, volume_flow=volume_flow, velocity=velocity, Re=Re, Pe=Pe, pumping_power=pumping_power
    )
    if not isinstance(tube, Tube):
        raise NanofluidError("The laminar model needs a Tube(D, L).")
    stream = Stream(fluid, tube.duct, T_in, P, flow)
    length = _dispersion_length(stream.fluid, positive(dispersion, "1/m", "dispersion", or_zero=True), tube)
    case = _Case(stream, tube, *one_wall(heat_flux, T_wall), length, _checked(grid), axial_conduction, max_iterations)
    if flow[0] == "pumping_power":
        start = tube.mass_flow_guess(stream, flow[1])
        try:
            result = match_flow(case.solve, lambda f: f.rating.pumping_power, flow[1], start, 2.0)
        except NanofluidError as error:
            raise type(error)(f"No laminar flow takes a pumping power of {flow[1]:g} W: {error}") from None
    else:
        result = case.solve(stream.mass_flow(stream.bulk(stream.T_in)))
    for message in result.rating.warnings:
        stream.fluid.warn(message)
    return result


@dataclass(frozen=True)
class LaminarTube:
    """The laminar model as a device for `compare`."""

    tube: Tube
    dispersion: float = 0.0
    grid: tuple[int, int] = DEFAULT_GRID

    def rate(self, fluid: Any, T_in: float, **conditions: Any) -> Rating:
        """Takes the conditions of solve_laminar. Properties, Re and volume flow are at the inlet state."""
        return solve_laminar(fluid, self.tube, T_in, dispersion=self.dispersion, grid=self.grid, **conditions).rating


def _checked(grid: Any) -> tuple[int, int]:
    if np.shape(grid) != (2,) or not all(isinstance(n, int | np.integer) and n >= 8 for n in grid):
        raise NanofluidError(f"grid must be two whole numbers of 8 or more, as {DEFAULT_GRID}.")
    nx, nr = int(grid[0]), int(grid[1])
    if nx * nr > MAX_CELLS:
        raise NanofluidError(f"A grid of {nx * nr:,} cells is over the limit of {MAX_CELLS:,}: use a coarser one.")
    return nx, nr


def _dispersion_length(fluid: Fluid, C: float, tube: Tube) -> float:
    if not (C and fluid.phi):
        return 0.0
    if (d_p := getattr(fluid, "d_p", None)) is None:
        raise NanofluidError("Dispersion needs the particle size: give d_p (in a name, as [2vol%,20nm]).")
    return C * fluid.phi * d_p * tube.D / 2


@dataclass(frozen=True)
class _Case:
    stream: Stream
    tube: Tube
    heat_flux: float | None
    T_wall: float | None
    dispersion_length: float
    grid: tuple[int, int]
    axial_conduction: bool
    max_iterations: int

    def _far_temperature(self, mass_flow: float) -> float:
        """A temperature that the field does not pass while it is liquid."""
        stream, D = self.stream, self.tube.D
        if self.T_wall is not None:
            check_wall_temperature(self.T_wall, stream)
            if stream.clip(self.T_wall) != self.T_wall:
                raise stream.leaves_liquid(self.T_wall > stream.T_in, "The liquid at the wall")
            return self.T_wall
        _, Cp, _, k = stream.bulk(stream.T_in)
        rise = (self.heat_flux or 0.0) * (math.pi * D * self.tube.L / (mass_flow * Cp) + D / (4 * k))
        return stream.clip(stream.T_in + 1.5 * rise)

    def _material(self, T_zero: float, T_far: float) -> Any:
        fluid, P = self.stream.fluid, self.stream.P
        T = np.sort(np.linspace(self.stream.T_in, T_far, 257))
        pressures, theta = np.full_like(T, P), T - T_zero
        with np.errstate(all="ignore"):
            _, Cp, _, k = fluid.many_properties(T, pressures)
            rise = fluid.many_with_slope(ENTHALPY, T, pressures)[0] - fluid.with_slope(ENTHALPY, T_zero, P)[0]
            secant = np.where(abs(theta) > 1e-3, rise / theta, Cp)
        return lambda at: tuple(np.interp(at, theta, values) for values in (secant, Cp, k))

    def solve(self, mass_flow: float) -> LaminarField:
        stream, D, L = self.stream, self.tube.D, self.tube.L
        _, Cp, mu, k = stream.bulk(stream.T_in)
        Re = 4 * mass_flow / (math.pi * D * mu)
        if Re > LAMINAR_END * (1 + 1e-9):
            raise NanofluidError(f"Re {Re:.0f} is past laminar flow (2300) and may be turbulent: use Tube.rate.")
        if self.dispersion_length * Re * mu * Cp / (k * D) > 1e5:
            raise NanofluidError("This dispersion would raise the conductivity 100,000-fold: give a smaller C, in 1/m.")
        T_zero, T_far = self.T_wall or stream.T_in, self._far_temperature(mass_flow)
        if not self.heat_flux and T_zero == stream.T_in:
            raise NanofluidError("No heat flows, so h is undefined: change T_wall or heat_flux.")
        problem = energy_equation.Problem(
            D / 2, L, mass_flow, stream.T_in - T_zero, self.heat_flux, self._material(T_zero, T_far),
            self.dispersion_length, self.axial_conduction, self.max_iterations,
        )  # fmt: skip
        s = energy_equation.solve(problem, *self.grid)
        T_wall, T_bulk = T_zero + s.theta_wall, T_zero + s.theta_bulk
        for extreme in (T_wall.min(), T_wall.max()):
            if stream.clip(extreme) != extreme:
                raise stream.leaves_liquid(extreme > stream.T_in, "The liquid at the wall")
        # Where the fluid has reached the wall temperature to the last digit, h keeps its developed value.
        difference = s.theta_wall - s.theta_bulk
        resolved = np.maximum.accumulate(np.where(abs(difference) > 1e-150, np.arange(len(s.x)), 0))
        h = s.wall_flux[resolved] / difference[resolved]
        Nu = h * D / problem.material(s.theta_bulk)[2]
        rating = self._rating(mass_flow, s, T_zero, h, Nu)
        T = T_zero + np.c_[s.theta[:, 0], s.theta, s.theta_wall]
        return LaminarField(
            s.x, np.r_[0.0, s.r, D / 2], T, T_bulk, T_wall, h, Nu,
            rating.h, rating.Nu, rating.duty, Re, Re * mu * Cp / k, rating, self,
        )  # fmt: skip

    def _rating(self, m: float, s: energy_equation.Solution, T_zero: float, h: Values, Nu: Values) -> Rating:
        stream, fluid, D, L = self.stream, self.stream.fluid, self.tube.D, self.tube.L
        T_bulk, T_wall = (np.clip(T_zero + theta, stream.low, stream.high) for theta in (s.theta_bulk, s.theta_wall))
        rho, Cp, mu, k = stream.bulk(stream.T_in)
        heat = (math.pi * D * s.widths) * s.wall_flux[:-1]
        duty, pressures = float(heat.sum()), np.full(len(s.x) - 1, stream.P)
        local_rho, _, local_mu, _ = fluid.many_properties(T_bulk[:-1], pressures)
        drops = 128 * m * local_mu / (math.pi * local_rho * D**4) * s.widths
        if self.tube.wall_correction:
            drops *= laminar_wall_factor(fluid.many_properties(T_wall[:-1], pressures)[2] / local_mu, duty > 0)
        dP, velocity, T_out = float(drops.sum()), m / (rho * stream.duct.area), float(T_bulk[-1])
        across_film = heat * (s.theta_wall - s.theta_bulk)[:-1] / T_wall[:-1]
        span = sorted((stream.T_in, float(T_wall[-1])))
        return Rating(
            fluid=fluid, P=stream.P, T_in=stream.T_in, T_out=T_out, T_mean=(stream.T_in + T_out) / 2,
            T_wall_out=float(T_wall[-1]), mass_flow=m, volume_flow=m / rho, velocity=velocity,
            rho=rho, Cp=Cp, mu=mu, k=k, Re=rho * velocity * D / mu, Pr=mu * Cp / k, regime="laminar",
            Nu=float(Nu[:-1] @ s.widths / L), h=float(h[:-1] @ s.widths / L), h_out=float(h[-1]),
            fd=dP * D / L / (rho * velocity**2 / 2), dP=dP, pumping_power=dP * m / rho, duty=duty,
            resistance=float(s.theta_wall[-1] + (T_zero - stream.T_in)) / duty,
            entropy_generation=float(np.sum((across_film + drops * m / local_rho) / T_bulk[:-1])),
            warnings=tuple(fluid.range_messages(*span)),
        )  # fmt: skip
