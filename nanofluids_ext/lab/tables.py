"""The one reader of users' tables: CSV, TSV, xlsx, DataFrames and dicts of columns, into SI."""

import itertools
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..errors import DataWarning, NanofluidError, unknown, warn
from ..units import Values, to_si
from .cells import Cell, Grid, Row, clean, grids
from .headers import LOADINGS, QUANTITIES, Header, conversion, recognise, settled, unit_in_doubt
from .numbers import decimal_mark, is_missing, is_number, read_number

_TITLE_ROWS = 100
_SUMMARY = re.compile(r"(?i)#.*|(grand |sub)?totals?\b.*|(sum|mean|average|avg|std|min|max):?")


@dataclass
class Table:
    """Columns in SI by quantity, NaN or "" where empty. A quantity read by several sensors has a column for each."""

    rows: Values
    columns: dict[str, Values] = field(default_factory=dict)
    positions: dict[str, list[float | None]] = field(default_factory=dict)
    unitless: dict[str, str] = field(default_factory=dict)  # loadings left as written, and their headers
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        add_note(self.notes, text)

    def drop(self, unwanted: Values, why: str) -> None:
        if np.any(unwanted):
            self.note(f"{row_list(self.rows[unwanted])} left out: {why.rstrip('.')}.")
            self.rows = self.rows[~unwanted]
            self.columns = {name: values[~unwanted] for name, values in self.columns.items()}
        if not len(self.rows):
            raise NanofluidError(f"No rows are left. {' '.join(self.notes[-2:])}")

    def need(self, *any_of: str, remedy: str = "") -> str:
        """The first of these quantities that the table has."""
        if found := next((name for name in any_of if name in self.columns), None):
            return found
        seen = f" Columns not used: {', '.join(map(repr, self.unused[:12]))}." if self.unused else ""
        raise NanofluidError(
            f"The table has no column for {' or '.join(any_of)}: name it with --column {any_of[0]}=HEADER "
            f"(in Python, columns={{...}}){remedy}.{seen}"
        )

    def complete(self, *names: str) -> None:
        """Leave out the rows that lack one of these."""
        for name in names:
            values = self.columns[self.need(name)]
            empty = values == "" if values.dtype == object else np.isnan(values).reshape(len(values), -1).any(axis=1)
            self.drop(empty, f"no {name}")


def add_note(notes: list[str], text: str) -> None:
    """Keep the text with the result, and warn of it."""
    notes.append(text)
    warn(text, category=DataWarning)


def row_list(rows: Sequence[int]) -> str:
    shown = ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8} more" if len(rows) > 8 else "")
    return f"Row{'s' * (len(rows) > 1)} {shown}"


class _Layout(NamedTuple):
    grid: Grid
    headers: list[str]
    found: dict[int, Header]
    above: list[Row]
    below: list[Row]  # those already taken from the grid


def read_table(
    source: Any,
    wanted: Collection[str],
    sensors: Collection[str] = (),
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The `wanted` quantities; those in `sensors` may have several columns. A dict's plain keys are in SI."""
    columns, units = dict(columns or {}), dict(units or {})
    for name in (*columns, *units):
        if name not in wanted:
            raise unknown("quantity", name, wanted)
    if decimal not in (None, ".", ","):
        raise unknown("decimal mark", decimal, (".", ","))
    if isinstance(source, Mapping):
        source, units = _from_mapping(source, wanted, units)
    candidates, notes = grids(source, sheet, encoding)
    layout = _best([_layout(grid, wanted, columns) for grid in candidates], wanted)
    body = [row for row in itertools.chain(layout.below, layout.grid.rows) if any(cell != "" for cell in row[1])]
    found = _with_units(layout, body, units)
    table = Table(np.array([number for number, _ in body], int), {"": np.arange(len(body))})
    table.unused = [text for n, text in enumerate(layout.headers) if text and n not in found]
    for text in notes:
        table.note(text)
    for name, header in columns.items():
        if not any(_is(layout.headers[n], header) for n in found):
            raise unknown(f"column for {name}:", header, layout.headers)
    cells = _data_cells(table, layout, body, found)
    numeric = _numeric(found)
    mark = decimal or decimal_mark((row[n] for row in cells for n in numeric), layout.grid.delimiter)
    for quantity in dict.fromkeys(header.quantity for header in found.values()):
        own = [n for n in found if found[n].quantity == quantity and not all(is_missing(row[n]) for row in cells)]
        if len(own) > 1 and quantity not in sensors:
            both = " and ".join(repr(layout.headers[n]) for n in own)
            raise NanofluidError(f"Columns {both} could each be {quantity}: choose with --column {quantity}=HEADER.")
        table.unused += [
            f"{layout.headers[n]} (empty)" for n in found if found[n].quantity == quantity and n not in own
        ]
        if own:
            values = [_column(table, layout.headers[n], found[n], [row[n] for row in cells], mark) for n in own]
            table.columns[quantity] = np.column_stack(values) if quantity in sensors else values[0]
            table.positions[quantity] = [found[n].position for n in own]
    if table.unused:
        table.notes.append(f"Columns not used: {', '.join(table.unused)}.")
    return table


def _from_mapping(source: Mapping[str, Any], wanted: Collection[str], units: dict[str, str]) -> tuple[Any, Any]:
    import pandas

    si = {name: QUANTITIES[name].unit or "-" for name in source if name in wanted}
    plain = dict(source)
    for name in (name for name, value in source.items() if hasattr(value, "m_as")):
        if name not in si:
            raise unknown("quantity", name, wanted)
        plain[name] = to_si(source[name], si[name].strip("-"), name)
    try:
        return pandas.DataFrame(plain), {**si, **units}
    except ValueError as error:
        raise NanofluidError(f"The columns must be lists of one length: {error}.") from None


def _numeric(found: dict[int, Header]) -> list[int]:
    return [n for n, header in found.items() if QUANTITIES[header.quantity].unit is not None]


def _is(text: str, header: str) -> bool:
    return str(clean(header)).lower() in (text.lower(), re.split(r" ?[(\[]", text.lower())[0])


def _layout(grid: Grid, wanted: Collection[str], chosen: Mapping[str, str]) -> _Layout:
    """The header is the row near the top in which the most quantities are recognised."""

    def headers_in(cells: list[Cell]) -> dict[int, Header]:
        found = {}
        for n, text in enumerate(cells):
            if not isinstance(text, str) or is_number(text) or not text:
                continue
            header = recognise(text, wanted)
            if named := next((name for name, given in chosen.items() if _is(text, given)), None):
                as_named = recognise(re.sub(r"^[^(\[@]*", f"{named} ", text), [named])
                found[n] = as_named if as_named and (as_named.unit or not header) else header or Header(named, "")
                found[n] = found[n]._replace(quantity=named)
            elif header and not {header.quantity, settled(*header[:2])[0]} & set(chosen):
                found[n] = header
        return found

    top: list[Row] = []
    try:
        top.extend(itertools.islice(grid.rows, _TITLE_ROWS))
    except NanofluidError as error:  # it counts only if this proves to be the right delimiter
        grid = grid._replace(rows=_failing(error))
    scored = [headers_in(cells) for _, cells in top]
    n = max(range(len(top)), key=lambda n: len({h.quantity for h in scored[n].values()}), default=None)
    if n is None:
        return _Layout(grid, [], {}, [], [])
    return _Layout(grid, [str(cell) for cell in top[n][1]], scored[n], top[:n], top[n + 1 :])


def _failing(error: NanofluidError) -> Any:
    yield from ()
    raise error


def _best(layouts: list[_Layout], wanted: Collection[str]) -> _Layout:
    usable = [layout for layout in layouts if len(layout.found) >= 2]
    if len(usable) > 1 and usable[0].grid.sheet:
        sheets = ", ".join(repr(layout.grid.sheet) for layout in usable)
        raise NanofluidError(f"Sheets {sheets} each hold a table: choose one with --sheet.")
    if not usable:
        examples = ", ".join(f"'{name} ({QUANTITIES[name].example})'" for name in wanted if QUANTITIES[name].unit)
        raise NanofluidError(
            f"No header row with two known columns was found: use headers such as {examples}, "
            "or name yours with --column QUANTITY=HEADER."
        )
    return max(usable, key=lambda layout: (layout.grid.delimiter != " ", len(layout.found)))


def _with_units(layout: _Layout, body: list[Row], units: Mapping[str, str]) -> dict[int, Header]:
    """Each column's unit: the one given, else the header's, else that in a row under it, which leaves `body`."""
    first = dict(enumerate(body[0][1])) if body else {}
    numeric = _numeric(layout.found)
    under = {n: re.sub(r"^[(\[](.*)[)\]]$", r"\1", str(first.get(n, ""))) for n in numeric}
    is_units = any(text and conversion(*settled(layout.found[n].quantity, text)) for n, text in under.items())
    if is_units and not any(is_number(text) for text in under.values()):
        del body[0]
    else:
        under = {}
    found = {}
    for n, header in layout.found.items():
        aliases = (header.quantity, *(LOADINGS if header.quantity in LOADINGS else ()))
        key = next((name for name in aliases if name in units), None)
        unit = units[key] if key else header.unit or under.get(n, "")
        quantity = key if key and header.quantity == "loading" else header.quantity
        found[n] = Header(*settled(quantity, unit), header.position)
    return found


def _data_cells(table: Table, layout: _Layout, body: list[Row], found: dict[int, Header]) -> list[list[Cell]]:
    width = len(layout.headers)
    numeric = _numeric(found)
    rows = [cells + [""] * (width - len(cells)) for _, cells in body]
    if not rows:
        raise NanofluidError("The table has a header but no rows under it.")
    if stray := [number for number, cells in layout.above if sum(map(is_number, cells)) >= max(len(numeric), 2)]:
        table.note(f"{row_list(stray)} left out: above the header.")
    first = [str(next(cell for cell in cells if cell != "")) for cells in rows]
    remarks = [
        bool(_SUMMARY.fullmatch(text)) or not any(is_number(cells[n]) for n in numeric)
        for text, cells in zip(first, rows, strict=True)
    ]
    for (number, _), cells, remark in zip(body, rows, remarks, strict=True):
        if remark and [str(cell) for cell in cells] != layout.headers and _is_other_header(cells, found):
            raise NanofluidError(f"Row {number} starts a table with other headers: put each table in its own file.")
        if not remark and layout.grid.delimiter and any(is_number(cell) for cell in cells[width:]):
            raise NanofluidError(
                f"Row {number} has more cells than the header: if its commas are decimal, separate with semicolons."
            )
    table.drop(np.array(remarks), "a remark or a summary, not a measurement")
    return [rows[n] for n in table.columns.pop("")]


def _is_other_header(cells: list[Cell], found: dict[int, Header]) -> bool:
    return sum(recognise(str(cells[n]), QUANTITIES) is not None for n in found) >= 2


def _column(table: Table, title: str, header: Header, cells: list[Cell], mark: str | None) -> Values:
    name, quantity = header.quantity, QUANTITIES[header.quantity]
    if quantity.unit is None:
        return np.array(["" if is_missing(c) else f"{c:g}" if isinstance(c, float) else c for c in cells], object)
    values, typed = np.full(len(cells), math.nan), {}
    for n, cell in enumerate(cells):
        try:
            if not is_missing(cell):
                values[n], typed[n] = read_number(cell, mark)
                if typed[n] and (not conversion(name, typed[n]) or settled(name, typed[n])[0] != name):
                    raise ValueError(f"is not a number in this column's unit (see --unit {name}=...): correct it")
        except ValueError as problem:
            raise NanofluidError(f"Row {table.rows[n]}, column {title!r}: {cell!r:.40} {problem}.") from None
    unit = header.unit
    if not unit and not any(typed.values()):
        if name in ("phi", "w"):
            table.unitless[name] = title
            return values
        if quantity.unit == "K" and np.nanmin(values) > 230 and np.nanmax(values) < 450:
            table.note(f"Column {title!r} has no unit and was read as K, from its values (see --unit {name}=...).")
            unit = "K"
    for n, own in typed.items():
        if (linear := conversion(name, own or unit)) is None:
            raise unit_in_doubt(name, title, unit)
        values[n] = float(f"{values[n] * linear[0] + linear[1]:.13g}")
    check_bounds(table, title, name, values)
    return values


def check_bounds(table: Table, title: str, name: str, values: Values) -> None:
    quantity = QUANTITIES[name]
    for n in np.flatnonzero((values < quantity.low) | (values > quantity.high))[:1]:
        raise NanofluidError(
            f"Row {table.rows[n]}, column {title!r}: {name} = {values[n]:g} {quantity.unit or ''}".rstrip()
            + f" is not physical. Correct the cell, or the unit with --unit {name}=UNIT."
        )
