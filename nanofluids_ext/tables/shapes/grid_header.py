"""The header of a grid, with temperatures down and loadings across or the like."""

import re
from typing import NamedTuple

from ..cells import Row, text_of
from ..deviations import deviation_in
from ..numbers import is_number
from ..quantities import LOADINGS, MEASURED
from ..request import ColumnRequest
from ..titles import Meaning, recognise
from .labels import Label, kind_of, label_in, with_one_unit

_AXES = ("T", *LOADINGS, "shear_rate")


class GridColumn(NamedTuple):
    """Where a column of values stands, the titles of those that it goes with by their places, and its label."""

    place: int
    beside: tuple[tuple[int, str], ...]
    label: Label
    deviation_place: int | None = None


def grid_columns(row: Row, following: Row | None, above: list[Row], request: ColumnRequest) -> list[GridColumn]:
    """Empty if the row is no grid's header. The `following` row may give units, properties or "SD" under its labels."""
    row = _with_axis_from_above(row, above)
    if not any(isinstance(cell, str) and re.search(r"[^-+0-9.,eE ]", cell) for cell in row.cells):
        return []
    texts = _texts(row, following)
    labels = _labels(texts, above)
    others = {place: _title(text) for place, text in texts.items() if place not in labels and not deviation_in(text)}
    known = {place: found.quantity for place, title in others.items() if (found := recognise(title, request.wanted))}
    if not set(MEASURED).isdisjoint(known.values()):
        return []
    axes = [place for place in known if known[place] in _AXES]
    shared = [(place, others[place]) for place in known if place not in axes]
    are_explicit = labels and all(label_in(texts[place]) for place in labels)  # else it may be a row of data
    if not axes and following and are_explicit and (down := _leading_label(following, min(labels))):
        place, label = down
        axes, known[place], others[place] = [place], label.quantity, "sample"
    axes_lead = min(axes, default=0) < min(labels, default=0)
    columns: list[GridColumn] = []
    for place, text in texts.items() if axes else ():
        nearest = {known[other]: other for other in _nearest_last(axes, place, axes_lead)}
        if columns and deviation_in(text):
            columns[-1] = columns[-1]._replace(deviation_place=place)
        elif place in labels and kind_of(labels[place].quantity) not in map(kind_of, nearest):
            beside = [(other, others[other]) for other in nearest.values()]
            columns.append(GridColumn(place, (*beside, *shared), labels[place]))
    if all(one.label.is_blank for one in columns):
        return []
    if any(one.label.is_blank and not one.label.is_water for one in columns):  # then water is there for comparison
        columns = [one for one in columns if not one.label.is_water]
    settled = with_one_unit([one.label for one in columns], above)
    return [one._replace(label=settled[one.label]) for one in columns]


def _nearest_last(axes: list[int], place: int, axes_lead: bool) -> list[int]:
    """Values go with the axis on their left if the sheet starts with an axis, and else with that on their right."""
    return sorted(axes, key=lambda axis: ((axis < place) == axes_lead, -abs(axis - place)))


def _with_axis_from_above(row: Row, above: list[Row]) -> Row:
    """The corner's title may stand in the row above, beside one that is merged over all the labels."""
    filled = [place for place, cell in enumerate(row.cells) if cell != ""]
    if not above or len(filled) < 2 or not filled[0]:
        return row
    upper, corner = [*above[-1].cells, *[""] * len(row.cells)], filled[0] - 1
    if upper[filled[1]] != "" or not recognise(str(upper[corner]), _AXES):
        return row
    return Row(row.number, [upper[corner] if place == corner else cell for place, cell in enumerate(row.cells)])


def _title(text: str) -> str:
    """A corner may also say what runs across, after a stroke."""
    return re.split(r"\\| / ", text)[0].strip()


def _texts(row: Row, following: Row | None) -> dict[int, str]:
    """By place. Over a row of words, a label reaches to the right as far as the next, as a merged cell does."""
    under = [text_of(cell) for cell in following.cells] if following else []
    if any(label_in(text) or (is_number(text) and not text.startswith("1/")) for text in under):
        under = []
    has_own_axes = any(under.count(text) > 1 and recognise(text, _AXES) for text in under)  # one for each sample
    texts, group = {}, ""
    for place in range(max(len(row.cells), len(under))):
        own, lower = (text_of(cells[place]) if place < len(cells) else "" for cells in (row.cells, under))
        group = own or group
        is_named = "(" in lower or recognise(lower, MEASURED) or lower.lower() in ("mean", "avg", "average")
        if has_own_axes and recognise(lower, _AXES):
            texts[place] = lower
        elif lower.strip("-[]()") and not (own and lower in own):
            texts[place] = lower if deviation_in(lower) else f"{group} {lower}" if is_named else f"{group} ({lower})"
        elif own:
            texts[place] = own
    return texts


def _labels(texts: dict[int, str], above: list[Row]) -> dict[int, Label]:
    across = _across(next(iter(texts.values()), ""), above)
    labels = {}
    for place, text in texts.items():
        bare = re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?)( .*\(.*)?", text)
        label = label_in(text) or (bare and across and Label(across.quantity, bare[1], across.unit, bare[2] or ""))
        if label:
            labels[place] = label
    return labels


def _across(corner: str, above: list[Row]) -> Meaning | None:
    """What bare numbers in the header stand for: it follows a stroke in the corner, or is written above them."""
    texts = [*re.split(r"\\| / ", corner)[1:], *(str(cell) for row in above[-1:] for cell in row.cells[1:])]
    return next((found for text in texts if text and (found := recognise(text.strip(), _AXES))), None)


def _leading_label(row: Row, before: int) -> tuple[int, Label] | None:
    """The place and the label of the cell that leads a row of plain numbers."""
    place = before - 1
    label = label_in(str(row.cells[place])) if 0 <= place < len(row.cells) else None
    values = [cell for cell in row.cells[before:] if cell != ""]
    is_plain = values and all(is_number(cell) and not label_in(str(cell)) for cell in values)
    return (place, label) if label and is_plain else None
