"""A campaign's figures, at the width of a journal's column."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..errors import NanofluidError, unknown
from ..lab.campaigns.results import Campaign
from .fit import draw_parity
from .style import COLUMN_WIDTH, for_journal, grid_of_axes, line_style, marker_style, plain_text

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_FEW_SERIES = 5  # whose legend finds room between the points
_LABELS = {
    "Nu": "Nusselt number, Nu (–)",
    "fd": "Darcy friction factor, f (–)",
    "tpf": "performance factor at equal Re (–)",
    "heat_ratio": "heat ratio at equal pumping power (–)",
    "entropy_generation": "entropy generation (W/K)",
}


def _draw_points(study: Campaign, frame: pandas.DataFrame, x: str, y: str, ax: Axes) -> None:
    """Each fluid has one marker and colour in every figure."""
    for n, one in enumerate(study.series):
        own = frame[frame["fluid"] == one.label].dropna(subset=y)
        if len(own):
            errors = own.get(f"u_{y}"), own.get(f"u_{x}")
            ax.errorbar(own[x], own[y], *errors, label=plain_text(one.label), **marker_style(n))
            if frame is study.performance:  # whose points stand over one another
                ax.plot(own[x], own[y], linewidth=0.6, **line_style(n))


def _against_Re(study: Campaign, ax: Axes, quantity: str) -> None:
    frame = study.runs if quantity in study.runs else study.performance
    if quantity not in frame or not frame[quantity].count():
        raise NanofluidError(f"The campaign has no {quantity} to draw: see its notes.")
    _draw_points(study, frame, "Re", quantity, ax)
    classical = study.validation[study.validation["quantity"] == quantity]
    for n, (name, lines) in enumerate(classical.groupby("correlation", sort=False)):
        for place, (_, own) in enumerate(lines.sort_values("Re").groupby("fluid")):
            dashes = line_style(n)["linestyle"]
            ax.plot(
                own["Re"], own["classical"], label=None if place else name, color="0.3", linestyle=dashes, linewidth=0.8
            )
    if frame is study.performance:
        ax.axhline(1, color="0.3", linewidth=0.8)
    ax.set(
        xlabel="Reynolds number, Re (–)" if frame is study.runs else "the base liquid's Re (–)",
        ylabel=_LABELS[quantity],
    )
    ax.locator_params(axis="x", nbins=5)
    for_journal(ax, "above" if frame is study.performance or len(study.series) > _FEW_SERIES else "best")


def _parity(study: Campaign, ax: Axes, quantity: str) -> None:
    import pandas

    fits = [fit.points for fit in study.correlations if fit.quantity == quantity]
    if not fits:
        raise NanofluidError(f"The campaign has no correlation for {quantity} to draw: see its notes.")
    points = pandas.concat(fits)
    _draw_points(study, points, quantity, "fitted", ax)
    draw_parity(ax, np.asarray(points[quantity]), np.asarray(points["fitted"]), "Nu" if quantity == "Nu" else "f")


CAMPAIGN_FIGURES: dict[str, Callable[[Campaign, Axes], None]] = {
    "nusselt": partial(_against_Re, quantity="Nu"),
    "friction": partial(_against_Re, quantity="fd"),
    "tpf": partial(_against_Re, quantity="tpf"),
    "equal_power": partial(_against_Re, quantity="heat_ratio"),
    "entropy": partial(_against_Re, quantity="entropy_generation"),
    "nusselt_parity": partial(_parity, quantity="Nu"),
    "friction_parity": partial(_parity, quantity="fd"),
}


def plot_campaign(study: Campaign, figure: str = "nusselt", *, ax: Axes | None = None) -> Axes:
    """One of a campaign's figures with its error bars, 90 mm wide.

    Parameters
    ----------
    study : Campaign
        From `nanofluids_ext.campaign`.
    figure : str
        "nusselt", "friction", "tpf", "equal_power" or "entropy", against Re; or "nusselt_parity" or "friction_parity".
    ax : matplotlib.axes.Axes, optional
        Where to draw it.

    Examples
    --------
    >>> from nanofluids_ext import campaign
    >>> plot_campaign(campaign("examples/paper/hybrid.toml"), "friction").get_ylabel()
    'Darcy friction factor, f (–)'
    """
    if figure not in CAMPAIGN_FIGURES:
        raise unknown("figure", figure, CAMPAIGN_FIGURES)
    height = COLUMN_WIDTH * (1.0 if figure.endswith("parity") else 0.8)
    axes: Axes = ax or grid_of_axes(1, 1, (COLUMN_WIDTH, height), squeeze=False)[0, 0]
    CAMPAIGN_FIGURES[figure](study, axes)
    return axes
