"""A rating's profile along the length."""

from __future__ import annotations

from ..flow.rating import Rating
from ..units import ZERO_CELSIUS
from .style import AxesGrid, grid_of_axes, line_style, plain_text


def plot_profile(rating: Rating, reference: Rating | None = None, *, axes: AxesGrid | None = None) -> AxesGrid:
    """The temperatures in °C, the local h and the pressure loss, from the inlet to the outlet.

    Parameters
    ----------
    rating : Rating
        From a Tube, a DoublePipe or a ColdPlate.
    reference : Rating, optional
        Another, which is drawn beside it.
    axes : array of matplotlib.axes.Axes, optional
        Three of them.

    Examples
    --------
    >>> from nanofluids_ext import Tube
    >>> rating = Tube(D=0.01, L=2.0).rate("water", T_in=298.15, heat_flux=5000, mass_flow=0.005)
    >>> plot_profile(rating)[2].get_ylabel()
    'pressure lost to friction (Pa)'
    """
    if axes is None:
        axes = grid_of_axes(3, 1, (8, 8), sharex=True)
    temperatures, films, losses = axes
    highest_h = 0.0
    for n, one in enumerate([rating, reference] if reference else [rating]):
        profile, name, colour = one.profile, plain_text(one.fluid), line_style(n)["color"]
        temperatures.plot(profile.x, profile.T_bulk - ZERO_CELSIUS, color=colour, label=f"{name}, bulk")
        temperatures.plot(profile.x, profile.T_wall - ZERO_CELSIUS, "--", color=colour, label=f"{name}, wall")
        films.plot(profile.x, profile.h, label=name, **line_style(n))
        losses.plot(profile.x, profile.dP, **line_style(n))
        highest_h = max(highest_h, profile.h[profile.x > 0.01 * profile.x[-1]].max())  # it is infinite at the inlet
    temperatures.set(ylabel="temperature (°C)")
    films.set(ylabel="local h (W/(m² K))", ylim=(0, 1.1 * highest_h))
    losses.set(xlabel="distance from the inlet (m)", ylabel="pressure lost to friction (Pa)")
    temperatures.legend(fontsize="small")
    films.legend(fontsize="small")
    return axes
