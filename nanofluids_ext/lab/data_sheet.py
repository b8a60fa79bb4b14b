"""A liquid made from a table of its properties against temperature."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..correlations import schema
from ..errors import NanofluidError
from ..files import FilePath
from ..fluid.liquid import Liquid
from ..units import temperature_text
from . import card_file
from .tables import read_table, row_list


@dataclass(frozen=True)
class LiquidFit:
    """`liquid` passes through the rows at `T`, and can be a base liquid or be compared with water."""

    liquid: Liquid
    T: list[float]
    notes: list[str]
    _table: dict[str, Any]
    _named: bool

    def save(self, path: FilePath, *, force: bool = False) -> str:
        """Write the card file and return the liquid's name: the file's, unless `fit_liquid` was given one."""
        name = self._table["name"] if self._named else card_file.name_after(path, "coolant")
        card_file.save(path, "liquid", [{**self._table, "name": name}], force)
        return name


def fit_liquid(source: Any, *, name: str | None = None, **options: Any) -> LiquidFit:
    """From columns of T, rho, Cp, k, and mu or nu. `options` are read_measurements'."""
    table = read_table(source, ("T", "rho", "Cp", "mu", "nu", "k"), **options)
    table.complete("T")
    names = [table.need("rho"), table.need("Cp"), table.need("mu", "nu"), table.need("k")]
    T, curves = table.columns["T"], {}
    if len(np.unique(T)) < len(T):
        table.note("Rows at the same temperature were averaged.")
    for quantity in names:
        known = ~np.isnan(values := table.columns[quantity])
        temperatures, group = np.unique(T[known], return_inverse=True)
        if len(temperatures) < 2:
            raise NanofluidError(f"A liquid needs {quantity} at two or more temperatures: add a row.")
        if not known.all():
            table.note(f"{row_list(table.rows[~known])}: {quantity} is empty, and is interpolated where it can be.")
        curves[quantity] = PchipInterpolator(
            temperatures, np.log(np.bincount(group, values[known]) / np.bincount(group))
        )
    low, high = max(curve.x[0] for curve in curves.values()), min(curve.x[-1] for curve in curves.values())
    if low >= high:
        raise NanofluidError("The four properties share no span of temperature: add rows where they overlap.")
    table.drop(
        (low > T) | (high < T), f"all four properties are known from {temperature_text(low)} to {high:.5g} K only"
    )
    T = np.unique(table.columns["T"])
    data = {quantity: np.exp(curve(T)) for quantity, curve in curves.items()}
    if "nu" in data:
        data["mu"] = data.pop("nu") * data["rho"]
    if not 1e-3 < np.median(data["mu"] * data["Cp"] / data["k"]) < 1e5 or data["mu"][-1] > data["mu"][0]:
        table.note("The viscosity is implausible for a liquid in size or trend: check its column and unit.")
    entry = {
        **{"name": name or card_file.name_after(source, "coolant"), "form": "table", "T": T.tolist()},
        **{quantity: [float(f"{value:.12g}") for value in values] for quantity, values in data.items()},
        "source": f"A table of {len(T)} rows",
    }
    return LiquidFit(Liquid(schema.liquid(entry)), T.tolist(), table.notes, entry, name is not None)
