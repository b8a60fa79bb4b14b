"""The laminar model's temperature field."""

from __future__ import annotations

from ..flow.laminar_model.laminar_case import LaminarField
from ..units import ZERO_CELSIUS
from .style import AxesGrid, grid_of_axes, line_style, plain_text


def plot_laminar(
    field: LaminarField, reference: LaminarField | None = None, *, axes: AxesGrid | None = None
) -> AxesGrid:
    """The temperature field in °C, and under it the local Nusselt number.

    Parameters
    ----------
    field : LaminarField
        From `solve_laminar`.
    reference : LaminarField, optional
        Another, whose Nusselt number is drawn beside it.
    axes : array of matplotlib.axes.Axes, optional
        Two of them.

    Examples
    --------
    >>> from nanofluids_ext import Tube, solve_laminar
    >>> field = solve_laminar("water", Tube(D=5e-3, L=1.0), T_in=298.15, T_wall=318.15, Re=500)
    >>> plot_laminar(field)[1].get_ylabel()
    'local Nu (–)'
    """
    if axes is None:
        axes = grid_of_axes(2, 1, (8, 7))
    top, bottom = axes
    shading = top.contourf(field.x, 1e3 * field.r, field.T.T - ZERO_CELSIUS, levels=20, cmap="cividis")
    top.figure.colorbar(shading, ax=top, label="temperature (°C)")
    top.set(xlabel="distance from the inlet (m)", ylabel="radius (mm)", title=plain_text(field.rating.fluid))
    for n, one in enumerate([field, reference] if reference else [field]):
        past_inlet = one.x >= 1e-3 * one.x[-1]
        label = f"{plain_text(one.rating.fluid)}, Pe {one.Pe:.0f}"
        bottom.semilogx(one.x[past_inlet], one.Nu[past_inlet], label=label, **line_style(n))
    bottom.set(xlabel="distance from the inlet (m)", ylabel="local Nu (–)", ylim=(0, None))
    bottom.legend()
    return axes
