"""The Wilson plot of an exchanger's log."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..errors import NanofluidError
from ..lab.exchanger_logs.exchanger_log import ExchangerLog
from .style import COLUMN_WIDTH, for_journal, grid_of_axes, marker_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_wilson(log: ExchangerLog, *, ax: Axes | None = None) -> Axes:
    """The runs' resistances, and the line whose intercept is all but the coolant's film.

    Parameters
    ----------
    log : ExchangerLog
        From `nanofluids_ext.reduce_exchanger`.
    ax : matplotlib.axes.Axes, optional
        Where to draw it.

    Examples
    --------
    >>> from nanofluids_ext import reduce_exchanger
    >>> plot_wilson(reduce_exchanger("examples/data/exchanger_log.csv")).get_ylabel()
    'resistance (K/kW)'
    """
    line = log.wilson
    if line is None:
        raise NanofluidError(log.notes[-1])
    axes: Axes = ax or grid_of_axes(1, 1, (COLUMN_WIDTH, 0.8 * COLUMN_WIDTH), squeeze=False)[0, 0]
    runs = log.runs.dropna(subset="UA")
    axes.errorbar(line.x, 1e3 * line.resistance, 1e3 * runs["u_UA"] / runs["UA"] ** 2, label="runs", **marker_style(0))
    x = np.array([0, 1.05])
    axes.plot(x, 1e3 * (line.intercept + line.slope * x), color="0.3", linewidth=0.8, label=f"R² = {line.R2:.4f}")
    axes.set(xlim=x, ylabel="resistance (K/kW)")
    axes.set_xlabel(f"1 / (k Re$^{{{log.exponent:g}}}$ Pr$^{{0.4}}$), over its greatest value (–)")
    axes.set_ylim(bottom=min(0.0, 1e3 * line.intercept))
    for_journal(axes)
    return axes
