"""Standard deviations beside measured values: in columns of their own, or after a ± in the cell."""

import re
from typing import NamedTuple

import numpy as np

from ..units import Array
from .cells import Cell
from .numbers import is_number, read_number
from .quantities import MEASURED, conversion
from .titles import Meaning, named

_WORDS = r"st(?:andar)?d?\.? ?(?:dev(?:iation)?|err(?:or)?)|r?sd|s\.d|std|sem?|sigma|σ|unc(?:ertainty)?"
_MARK = re.compile(rf"(?<![^\W_])(?:{_WORDS}|(?P<vague>err(?:or)?|u))(?![^\W_])\.?|±|\+/-", re.IGNORECASE)
_IN_CELL = re.compile(r"(?:±|\+/-) ?([0-9.,]+)")
_WITH_VALUE = re.compile(r"(?<=\S) ?(?:mean ?)?(?:±|\+/-) ?(?:sd|std|σ|se)\b", re.IGNORECASE)


class Deviation(NamedTuple):
    """A title's words. `of` is "k" or "mu", or is empty for a column that goes with the one on its left."""

    of: str
    unit: str


def without_deviation(title: str) -> str:
    """ "k ± SD (W/mK)" heads values."""
    return _WITH_VALUE.sub("", title)


def deviation_in(title: str) -> Deviation | None:
    """For a title such as "SD k", "mu_std (cP)", "u(k)" or "± (%)"."""
    mark = _MARK.search(without_deviation(title))
    if not mark:
        return None
    name, *brackets = (part.strip() for part in re.split(r"[(\[]|[)\]]\s*[(\[]|[)\]]$", title.replace(mark[0], "", 1)))
    name = name.strip("_-,. ")
    if not name and brackets and named(brackets[0], MEASURED):
        name = brackets.pop(0)
    unit = "%" if mark[0].lower() == "rsd" else " ".join(filter(None, brackets))
    quantity = named(name, MEASURED)
    if quantity is None and (name or mark["vague"]):
        return None
    return Deviation(quantity.partition("_")[0] if quantity else "", unit)


def place_of_deviations(titles: list[str], place: int, quantity: str) -> int | None:
    """The column that holds the deviations of the values at `place`."""
    for other, title in enumerate(titles):
        found = deviation_in(title)
        if not found or not (found.unit in ("", "%") or conversion(quantity, found.unit)):
            continue
        if found.of == quantity.partition("_")[0] or (not found.of and other == place + 1):
            return other
    return None


def deviations_in_cells(cells: list[Cell]) -> list[Cell]:
    """What follows each cell's ±; nothing at all if none has one."""
    found = [_IN_CELL.search(cell) if isinstance(cell, str) else None for cell in cells]
    return [one[1] if one else "" for one in found] if any(found) else []


def relative(cells: list[Cell], unit: str, meaning: Meaning, values: Array, mark: str | None) -> Array:
    """Each deviation over its value, or over the ratio for a gain. It is NaN where there is none."""
    written = np.array([_number(cell, mark) for cell in cells])
    is_gain = meaning.quantity.endswith("_gain")
    if not is_gain and (unit == "%" or any(str(cell).endswith("%") for cell in cells)):
        return np.asarray(written / 100)
    to_si = conversion(meaning.quantity, unit or meaning.unit)
    return np.asarray(written * (to_si.scale if to_si else np.nan) / (1 + values if is_gain else values))


def _number(cell: Cell, mark: str | None) -> float:
    cell = cell.lstrip("±+/ -") if isinstance(cell, str) else cell
    try:
        return abs(read_number(cell, mark)[0]) if is_number(cell) else np.nan
    except ValueError:
        return np.nan
