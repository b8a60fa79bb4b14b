"""A header in two rows, in which a title such as "Wall temperature (°C)" stands over "T1" to "T8"."""

import re
from collections.abc import Collection

from ..cells import Cell, text_of
from ..numbers import is_number
from ..titles import recognise
from .grid_titles import property_in


def as_one_row(upper: list[Cell], lower: list[Cell], wanted: Collection[str]) -> list[Cell]:
    """A title for each column. An upper title reaches to the right as far as the next, as a merged cell does."""
    titles: list[Cell] = []
    group = ""
    for place in range(max(len(upper), len(lower))):
        top, own = (text_of(row[place]) if place < len(row) else "" for row in (upper, lower))
        group = top or group
        name, unit = _without_unit(group)
        unit = "" if _without_unit(own)[1] else unit
        readings = [f"{name} {own} {unit}", f"{name} {own}", f"{own} {unit}", own, f"{top} ({own})"] if own else []
        if own and (measured := property_in(group, wanted)):  # over "Trial 1" and "Mean"
            readings.append(f"{measured.quantity} {own} ({measured.unit})")
        known = [(title.strip(), meaning) for title in readings if (meaning := recognise(title.strip(), wanted))]
        titles.append(max(known, key=lambda one: bool(one[1].unit))[0] if known else top or own)
    return titles


def is_a_second_row(cells: list[Cell]) -> bool:
    """Whether it holds words, and no numbers but those that count sensors."""
    numbers = [cell for cell in cells if is_number(cell)]
    return [text_of(cell) for cell in numbers] == [str(n) for n in range(1, len(numbers) + 1)] and any(cells)


def _without_unit(title: str) -> tuple[str, str]:
    found = re.search(r"[(\[].*[)\]]", title)
    name = title.replace(found[0], "") if found else title
    return re.sub(r"(?<=ture)s\b", "", name).strip(), found[0] if found else ""
