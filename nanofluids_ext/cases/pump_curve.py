"""A pump's curve from a table in a file."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from ..equipment.pump import Pump, head_of_water
from ..errors import NanofluidError
from ..tables.contents import TableSource
from ..tables.reader import read_table
from ..tables.request import TableOptions, take_table_options


def curve_in(source: TableSource, **options: Unpack[TableOptions]) -> dict[str, Any]:
    """The table's points as the keywords of `Pump`."""
    table = read_table(source, ("pump_flow", "head", "pressure", "efficiency"), **options)
    rise = table.need("head", "pressure")
    table.complete("pump_flow", rise)
    head = table.columns["head"] if rise == "head" else head_of_water(table.columns["pressure"])
    curve = {"flow": table.columns["pump_flow"].tolist(), "head": np.ravel(head).tolist()}
    if "efficiency" in table.columns:
        flow, efficiency = table.columns["pump_flow"], table.columns["efficiency"]
        known = np.flatnonzero(~np.isnan(efficiency))[np.argsort(flow[~np.isnan(efficiency)])]
        if efficiency[known].max() > 1:
            raise NanofluidError("The pump's efficiency is over 1: put % in its header.")
        curve["efficiency"] = np.interp(flow, flow[known], efficiency[known]).tolist()
    return curve


def read_pump(source: TableSource, **keywords: Any) -> Pump:
    """Make a `Pump` from a table of flow, head or pressure, and perhaps efficiency, with units in its headers.

    The keywords are the other arguments of `Pump`, in SI, and the options of `read_measurements`.

    Examples
    --------
    >>> pump = read_pump({"Flow (L/min)": [0, 60], "Pressure (bar)": [1.0, 0.2]}, speed=0.5)
    >>> round(pump.head_at(0.0), 2)
    2.55
    """
    options = take_table_options(keywords)
    return Pump(**(curve_in(source, **options) | keywords))
