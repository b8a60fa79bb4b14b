"""Grids, with temperatures down and loadings across or the like, rewritten with a row for each point."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...errors import NanofluidError
from ..cells import Cell, Row, is_summary
from ..deviations import deviation_in
from ..numbers import is_number
from ..quantities import LOADINGS, MEASURED, QUANTITIES
from ..request import ColumnRequest
from ..titles import Meaning, recognise
from .labels import Label, label_in, loading_unit_in, property_in

_AXES = ("T", *LOADINGS, "shear_rate")


class _GridAxis(NamedTuple):
    place: int
    title: str
    quantity: str


class _GridColumn(NamedTuple):
    """Where a column of values and the column that it runs against stand, and what its label says."""

    place: int
    axis_place: int
    axis_title: str
    label: Label
    deviation_place: int | None = None


def is_grid_header(row: Row, above: list[Row], request: ColumnRequest) -> bool:
    """Whether it has an axis, followed by two or more labels of another quantity."""
    return any(name in MEASURED for name in request.wanted) and bool(_columns(row, above))


def in_long_form(rows: Iterable[Row], sheet: str, request: ColumnRequest) -> list[Row]:
    """A header and a row for each value, from all the grids among these rows."""
    points: list[tuple[int, dict[str, Cell]]] = []
    above: list[Row] = []
    columns: dict[_GridColumn, str] = {}
    unused: list[str] = []
    for row in rows:
        if found := _columns(row, above):
            columns = _with_titles(found, above, sheet, request)
            read = {place for one in columns for place in (one.place, one.axis_place, one.deviation_place)}
            unused += [f"the grid's {cell!r}" for place, cell in enumerate(row.cells) if cell and place not in read]
            if not columns and not sheet:
                raise NanofluidError(
                    f"Row {row.number} heads a grid, but no title says what it holds: write one above it, as "
                    "'Viscosity (mPa s)', or give --unit k=UNIT or --unit mu=UNIT."
                )
            above = []
        elif sum(map(is_number, row.cells)) < 2:
            above.append(row)
        elif not is_summary(row):
            above = []
            points += [(row.number, point) for column in columns if (point := _point(row, column, columns[column]))]
    titles = list(dict.fromkeys(title for _, point in points for title in point))
    return [
        Row(0, [*titles, *unused]),
        *(Row(number, [point.get(title, "") for title in titles]) for number, point in points),
    ]


def _columns(row: Row, above: list[Row]) -> list[_GridColumn]:
    cells = [(place, cell) for place, cell in enumerate(row.cells) if cell != ""]
    if len(cells) < 3 or all(is_number(cell) for _, cell in cells):
        return []
    across = _across(str(cells[0][1]), above)
    columns: list[_GridColumn] = []
    texts = {place: f"{cell:g}" if isinstance(cell, float) else cell for place, cell in cells}
    axes = {place: axis for place, text in texts.items() if not label_in(text) and (axis := _axis(place, text))}
    if not axes:
        return []
    for place, text in texts.items():
        axis = axes[max((other for other in axes if other < place), default=min(axes))]
        is_bare = re.fullmatch(r"[0-9]+([.,][0-9]+)?", text)
        label = Label(across.quantity, text, across.unit) if across and is_bare else label_in(text)
        if columns and deviation_in(text):
            columns[-1] = columns[-1]._replace(deviation_place=place)
        elif label and _kind(label.quantity) != _kind(axis.quantity):
            columns.append(_GridColumn(place, axis.place, axis.title, label))
    loaded = [one.label for one in columns if not one.label.is_blank]
    if len(columns) < 2 or not loaded:
        return []
    if any(one.label.is_blank and not one.label.is_water for one in columns):  # then water is there for comparison
        columns = [one for one in columns if not one.label.is_water]
    return [one._replace(label=_settled(one.label, loaded, above)) for one in columns]


def _axis(place: int, text: str) -> _GridAxis | None:
    title = re.split(r"\\| / ", text)[0].strip()
    meaning = recognise(title, _AXES)
    return _GridAxis(place, title, meaning.quantity) if meaning else None


def _kind(quantity: str) -> str:
    return "loading" if quantity in LOADINGS else quantity


def _across(corner: str, above: list[Row]) -> Meaning | None:
    """What bare numbers in the header stand for: it follows a stroke in the corner, or is written above them."""
    texts = [*re.split(r"\\| / ", corner)[1:], *(str(cell) for row in above[-1:] for cell in row.cells[1:])]
    return next((found for text in texts if text and (found := recognise(text.strip(), _AXES))), None)


def _settled(label: Label, loaded: list[Label], above: list[Row]) -> Label:
    """A blank takes the unit of the other loadings, and a bare per cent takes its basis from the titles."""
    if label.is_blank:
        label = label._replace(quantity=loaded[0].quantity, unit=loaded[0].unit)
    if label.unit == "%" and label.quantity == "loading":
        stated = {one.unit for one in loaded} - {"%"}
        titles = [str(cell) for row in above for cell in row.cells]
        return label._replace(unit=stated.pop() if len(stated) == 1 else loading_unit_in(titles))
    return label


def _with_titles(
    columns: list[_GridColumn], above: list[Row], sheet: str, request: ColumnRequest
) -> dict[_GridColumn, str]:
    """Those whose values are known. A blank whose label names no property has that of the column after it."""
    held = [_held(column, above, sheet, request) for column in columns]
    titles = [
        own or (following if column.label.is_blank else "")
        for column, own, following in zip(columns, held, [*held[1:], ""], strict=True)
    ]
    return {column: title for column, title in zip(columns, titles, strict=True) if title}


def _held(column: _GridColumn, above: list[Row], sheet: str, request: ColumnRequest) -> str:
    """The title of its values: from its label, the nearest title above and to its left, the sheet, or an option."""
    over = [[str(cell) for cell in row.cells[: column.place + 1] if cell != ""] for row in reversed(above)]
    nearest = [texts[-1] for texts in over if texts]
    for text in nearest[:2]:
        if recognise(text, ("rho", "Cp", "nu")):
            return ""
    texts = [column.label.rest, *nearest, *(text for texts in over for text in texts), sheet]
    found = [meaning for text in texts if (meaning := property_in(text, request.wanted))]
    if not found:
        given = [name for name in request.units if name in MEASURED]
        return given[0] if len(given) == 1 and sheet in ("", request.sheet) else ""
    quantity = found[0].quantity
    unit = next((one.unit for one in found if one.quantity == quantity and one.unit), "")
    return f"{quantity} ({unit})" if unit else quantity


def _point(row: Row, column: _GridColumn, title: str) -> dict[str, Cell]:
    def cell(place: int) -> Cell:
        return row.cells[place] if place < len(row.cells) else ""

    if cell(column.place) == "":
        return {}
    label = column.label
    point: dict[str, Cell] = {
        column.axis_title: cell(column.axis_place),
        f"{label.quantity} ({label.unit})" if label.unit else label.quantity: float(label.value.replace(",", ".")),
        title: cell(column.place),
    }
    if column.deviation_place is not None:
        point[f"SD {title}"] = cell(column.deviation_place)
    return point | ({"particle": label.particle} if label.particle else {})


def turned(rows: list[Row], request: ColumnRequest) -> list[Row] | None:
    """A data sheet with its quantities down the first column, turned so that they head columns. Else None."""
    named = [row for row in rows if row.cells and any(map(is_number, row.cells[1:]))]
    named = [row for row in named if recognise(str(row.cells[0]), request.wanted)]
    if len(named) < 3 or not all(QUANTITIES[name].unit for name in request.wanted):
        return None
    width = max(len(row.cells) for row in named)
    return [Row(n, [row.cells[n] if n < len(row.cells) else "" for row in named]) for n in range(width)]
