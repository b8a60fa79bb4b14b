"""Grids, with temperatures down and loadings across or the like, rewritten with a row for each point."""

import re
from dataclasses import dataclass, field

from ...errors import NanofluidError
from ..cells import NO_VALUE, Cell, Row, is_summary
from ..numbers import is_number
from ..quantities import LOADINGS, MEASURED
from ..request import ColumnRequest
from ..titles import recognise
from .grid_header import GridColumn, grid_columns
from .grid_titles import REPEAT, Held, held_in, is_computed, titles_over
from .labels import Label, kind_of, label_of, particles_in, stated_in

Point = dict[str, Cell]  # its cells, by the titles of their columns


@dataclass(eq=False)
class _Series:
    """A grid's column. `words` are the rest of its label and then its titles, and `conditions` hold for all of it."""

    name: str
    column: GridColumn
    held: Held | None
    words: list[str]
    conditions: Point
    rows: list[Row] = field(default_factory=list)

    def is_twin_of(self, other: "_Series") -> bool:
        """Whether they are two columns for one property of one sample."""
        own, others = (one.held and one.held._replace(unit="") for one in (self, other))
        return other is not self and own == others and self.conditions == other.conditions


def is_a_grid(top: list[Row], request: ColumnRequest) -> bool:
    """Whether a grid's header is among these rows."""
    for n, row in enumerate(top if set(MEASURED) & set(request.wanted) else ()):
        if grid_columns(row, _after(top, n), top[:n], request):
            return True
    return False


def _after(rows: list[Row], n: int) -> Row | None:
    return rows[n + 1] if n + 1 < len(rows) else None


def in_long_form(rows: list[Row], sheet: str, request: ColumnRequest) -> tuple[list[Row], list[str]]:
    """A header and a row for each point, from all the grids among these rows; and notes on them."""
    unused: list[str] = []
    every = _all_series(rows, sheet, request, unused)
    _tell_particles_apart(every)
    kept = [one for one in every if one.held and not _is_for_comparison(one, every)]
    unused += [one.name for one in every if one not in kept]
    points = _points(kept)
    titles = list(dict.fromkeys(title for _, point in points for title in point))
    header = Row(0, [*titles, *(f"the grid's {name}" for name in unused)])
    body = [Row(number, [point.get(title, NO_VALUE) for title in titles]) for number, point in points]
    return [header, *body], _pooling_notes(kept)


def _all_series(rows: list[Row], sheet: str, request: ColumnRequest, unused: list[str]) -> list[_Series]:
    every: list[_Series] = []
    current: list[_Series] = []
    above: list[Row] = []
    for n, row in enumerate(rows):
        if columns := grid_columns(row, _after(rows, n), above, request):
            current = _series_under(row, columns, above, every, sheet, request)
            every, above = every + current, []
            read = {place for one in columns for place in (one.place, one.deviation_place, *dict(one.beside))}
            unused += [repr(cell) for place, cell in enumerate(row.cells) if cell and place not in read]
        elif not any(is_number(row.at(one.column.place)) for one in current) or _is_a_title(row):
            above.append(row)
        elif not is_summary(row):
            above = []
            for one in current:
                one.rows.append(row)
    return every


def _is_a_title(row: Row) -> bool:
    """One such as "0.5 vol%" starts with a number, but stands alone."""
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) == 1 and isinstance(filled[0], str)


def _series_under(
    header: Row, columns: list[GridColumn], above: list[Row], earlier: list[_Series], sheet: str, request: ColumnRequest
) -> list[_Series]:
    given = [name for name in request.units if name in MEASURED]
    further = [*(text for one in reversed(earlier[-1:]) for text in one.words[1:]), sheet]
    further += given if len(given) == 1 and sheet in ("", request.sheet) else []
    labels = [column.label for column in columns]
    found: list[_Series] = []
    for n, column in enumerate(columns):
        titles = titles_over(column, above, is_the_only_grid=len(set(labels)) == len(labels))
        to_the_left = [str(cell) for row in reversed(above) for cell in row.cells[: column.place] if cell != ""]
        is_first = not earlier and column.label not in labels[:n]
        words = [column.label.rest, *titles]
        held = held_in(words, [*to_the_left, *further], is_first, request)
        label = str(header.at(column.place)) or column.label.value
        name = f"{label!r} in row {header.number}"
        found.append(_Series(name, column, held, words, _conditions(column, titles, request)))
    for one, following in zip(found, found[1:], strict=False):  # "Water", before "k at 1 vol%"
        one.held = one.held or (following.held if one.column.label.is_blank else None)
    if not sheet and not earlier and not any(one.held for one in found):
        raise NanofluidError(
            f"Row {header.number} heads a grid, but no title says what it holds: write one above it, as "
            "'Viscosity (mPa s)', or give --unit k=UNIT or --unit mu=UNIT."
        )
    return found


def _conditions(column: GridColumn, titles: list[str], request: ColumnRequest) -> Point:
    """What its label says, and a temperature or a loading that only a title gives."""
    label = column.label
    axes = [found.quantity for _, title in column.beside if (found := recognise(title, ("T", *LOADINGS)))]
    labels = [label]
    for kind in sorted({"T", "loading"} - set(map(kind_of, [label.quantity, *axes]))):
        stated = (stated_in([Row(0, [title])], kind) for title in titles)
        if other := label_of(kind, label.rest) or next(filter(None, stated), None):
            labels.append(other)
    conditions: Point = {title: cell for one in labels for title, cell in _as_cell(one).items()}
    conditions |= {"particle": label.particle} if label.particle else {}
    return conditions | ({"liquid of the blank": "water"} if label.is_water else {})


def _as_cell(label: Label) -> Point:
    if label.quantity == "T" and label.unit:
        return {"T": f"{label.value} {label.unit}"}
    return {f"{label.quantity} ({label.unit})" if label.unit else label.quantity: label.number}


def _tell_particles_apart(every: list[_Series]) -> None:
    """By their titles, where these do not all name the same."""
    named = [next(filter(None, map(particles_in, one.words[1:])), "") for one in every]
    if len(set(named) - {""}) > 1:
        for one, particle in zip(every, named, strict=True):
            one.conditions = ({"particle": particle} if particle else {}) | one.conditions


def _is_for_comparison(one: _Series, every: list[_Series]) -> bool:
    """Whether it holds a model's or a handbook's values, beside measured ones."""
    if is_computed(one.words[:1]) and not one.column.label.is_blank:
        return not all(is_computed(other.words[:1]) for other in every if not other.column.label.is_blank)
    twins = filter(one.is_twin_of, every)
    return any(is_computed([text for text in one.words if text not in other.words]) for other in twins)


def _pooling_notes(series: list[_Series]) -> list[str]:
    """One, for the first two columns that give the same sample in other words than "run 1" and "run 2"."""

    def words(one: _Series) -> set[str]:
        return set(re.findall(r"[\w:]+", REPEAT.sub("", " ".join(one.words[:2]).lower())))

    for one in series:
        for other in filter(one.is_twin_of, series):
            if words(one) and words(other) - words(one):
                return [f"{one.name} and {other.name} are pooled. If they are different samples, give each a sheet."]
    return []


def _points(series: list[_Series]) -> list[tuple[int, Point]]:
    """In the order of their rows. A deviation, a ratio or a gain joins the value that it was worked out from."""
    points: list[tuple[int, Point]] = []
    at_state: dict[object, list[Point]] = {}
    for one in sorted(series, key=lambda one: bool(one.held and one.held.is_deviation)):
        for row in one.rows:
            if not one.held or (value := row.at(one.column.place)) == "":
                continue
            state = {title: row.at(place) for place, title in one.column.beside} | one.conditions
            values = {one.held.title: value}
            if one.column.deviation_place is not None:
                values[f"SD {one.held.title}"] = row.at(one.column.deviation_place)
            same = at_state.setdefault((one.held.symbol, *sorted(map(str, state.values()))), [])
            if partner := next((point for point in same if one.held.title not in point), None):
                partner |= values
            elif not one.held.is_deviation:
                same.append(state | values)
                points.append((row.number, same[-1]))
    return sorted(points, key=lambda numbered: numbered[0])


def turned(rows: list[Row], request: ColumnRequest) -> list[Row] | None:
    """A data sheet or a log with its quantities down the first column, turned so that they head columns. Else None."""
    margin = min((place for row in rows for place, cell in enumerate(row.cells) if cell != ""), default=0)
    named = [Row(number, cells[margin:]) for number, cells in rows if any(map(is_number, cells[margin + 1 :]))]
    named = [row for row in named if recognise(str(row.cells[0]), request.wanted)]
    if len(named) < 3 or "k_ratio" in request.wanted:  # measurements that lie so are a grid
        return None
    for row in (row for row in rows if not any(map(is_number, row.cells))):
        if sum(bool(recognise(str(cell), request.wanted)) for cell in row.cells) >= request.fewest:
            return None  # they are settings, and this is the header
    width = max(len(row.cells) for row in named)
    return [Row(n, [row.at(n) for row in named]) for n in range(width)]
