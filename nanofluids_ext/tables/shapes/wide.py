"""Grids, with temperatures down and loadings across or the like, rewritten with a row for each point."""

import re

from ...errors import NanofluidError
from ..cells import Cell, Row, is_summary
from ..numbers import is_number
from ..quantities import MEASURED, QUANTITIES, is_unit_of
from ..request import ColumnRequest
from ..titles import recognise
from .grid_header import GridColumn, grid_columns
from .labels import property_in


def is_a_grid(top: list[Row], request: ColumnRequest) -> bool:
    """Whether a grid's header is among these rows."""
    for n, row in enumerate(top if set(MEASURED) & set(request.wanted) else ()):
        if grid_columns(row, _after(top, n), top[:n], request):
            return True
    return False


def _after(rows: list[Row], n: int) -> Row | None:
    return rows[n + 1] if n + 1 < len(rows) else None


def in_long_form(rows: list[Row], sheet: str, request: ColumnRequest) -> list[Row]:
    """A header and a row for each value, from all the grids among these rows."""
    points: list[tuple[int, dict[str, Cell]]] = []
    above: list[Row] = []
    columns: dict[GridColumn, str] = {}
    unused: list[str] = []
    for n, row in enumerate(rows):
        if found := grid_columns(row, _after(rows, n), above, request):
            columns = _with_titles(found, above, sheet, request)
            read = {place for one in columns for place in (one.place, one.deviation_place, *dict(one.beside))}
            unused += [f"the grid's {cell!r}" for place, cell in enumerate(row.cells) if cell and place not in read]
            if not columns and not sheet:
                raise NanofluidError(
                    f"Row {row.number} heads a grid, but no title says what it holds: write one above it, as "
                    "'Viscosity (mPa s)', or give --unit k=UNIT or --unit mu=UNIT."
                )
            above = []
        elif not any(is_number(cell) for one in columns for cell in row.cells[one.place : one.place + 1]):
            above.append(row)
        elif not is_summary(row):
            above = []
            points += [(row.number, point) for column in columns if (point := _point(row, column, columns[column]))]
    titles = list(dict.fromkeys(title for _, point in points for title in point))
    return [
        Row(0, [*titles, *unused]),
        *(Row(number, [point.get(title, "") for title in titles]) for number, point in points),
    ]


def _with_titles(
    columns: list[GridColumn], above: list[Row], sheet: str, request: ColumnRequest
) -> dict[GridColumn, str]:
    """Those whose values are known. A blank whose label names no property has that of the column after it."""
    held = [_held(column, above, sheet, request) for column in columns]
    titles = [
        own or (following if column.label.is_blank else "")
        for column, own, following in zip(columns, held, [*held[1:], ""], strict=True)
    ]
    return {column: title for column, title in zip(columns, titles, strict=True) if title}


def _held(column: GridColumn, above: list[Row], sheet: str, request: ColumnRequest) -> str:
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
    in_label = [*re.findall(r"\((.*)\)", column.label.rest), *column.label.rest.split()[-1:]]
    unit = next((one for one in in_label if one != "ratio" and is_unit_of(quantity, one)), unit)
    return f"{quantity} ({unit})" if unit else quantity


def _point(row: Row, column: GridColumn, title: str) -> dict[str, Cell]:
    def cell(place: int) -> Cell:
        return row.cells[place] if place < len(row.cells) else ""

    if cell(column.place) == "":
        return {}
    label = column.label
    of_label: dict[str, Cell] = {f"{label.quantity} ({label.unit})" if label.unit else label.quantity: label.number}
    point: dict[str, Cell] = {
        **{beside: cell(place) for place, beside in column.beside},
        **({"T": f"{label.value} {label.unit}"} if label.quantity == "T" and label.unit else of_label),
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
