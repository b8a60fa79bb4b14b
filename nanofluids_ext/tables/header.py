"""Step 3: from the candidate grids to one, with its header found and each column's meaning settled."""

import itertools
import re
from typing import NamedTuple

from ..errors import NanofluidError, unknown
from ..units import Conversion
from .cells import Cell, Row, clean_text
from .deviations import deviation_in, without_deviation
from .grid import Grid, Headed
from .numbers import is_number
from .quantities import EXTRAS, LOADINGS, QUANTITIES, conversion, is_unit_of, settled
from .request import ColumnRequest
from .shapes.samples import with_named_samples
from .shapes.two_rows import as_one_row, is_a_second_row
from .shapes.wide import in_long_form, is_a_grid, turned
from .titles import Meaning, recognise

_TITLE_ROWS = 100
_GRID_TITLE_ROWS = 30
# The columns that read_measurements returns, and their units. Saved with just these titles, they are known again.
WRITTEN_IN_SI = {
    "study": "", "particle": "", "base": "", "phi": "fraction", "d_p": "m", "T": "K", "k_ratio": "-", "mu_ratio": "-",
}  # fmt: skip


class _Candidate(NamedTuple):
    """A grid as far as its first rows show it. `failure` counts only if this proves to be the right delimiter."""

    top: Headed
    failure: NanofluidError | None
    is_a_grid: bool = False


def find_headers(grids: list[Grid], request: ColumnRequest) -> list[Headed]:
    """One for each sheet that holds a table. It is the row near the top in which the most quantities are recognised."""
    found = []
    for top, failure, _ in _usable([_candidate(grid, request) for grid in grids], request):
        if failure:
            raise failure
        body = [row for row in (*top.body, *top.grid.rows) if row.cells.count("") < len(row.cells)]
        found.append(top._replace(body=body))
    for quantity, title in request.columns.items():
        if not any(_is_titled(top.titles[place], title) for top in found for place in top.meanings):
            raise unknown(f"column for {quantity}:", title, found[0].titles)
    found = [_with_units(_without_side_notes(top), request) for top in found]
    return [with_named_samples(headed, request, is_one_of_several=len(found) > 1) for headed in found]


def _without_side_notes(headed: Headed) -> Headed:
    """To the right of an empty column, a title that is repeated or has little under it heads a note or a legend."""

    def filled(place: int) -> int:
        return sum(row.at(place) != "" for row in headed.body)

    second = sorted(headed.meanings)[:2][-1]
    gaps = (place for place, title in enumerate(headed.titles) if place > second and not title and not filled(place))
    if (gap := next(gaps, None)) is None:
        return headed
    kept = {place: meaning for place, meaning in headed.meanings.items() if place < gap}
    known, most = {meaning.quantity for meaning in kept.values()}, max(map(filled, kept))
    for place, meaning in headed.meanings.items():
        is_sensor = meaning.quantity in ("T_wall", "T_bulk", "T_numbered")
        if place > gap and (is_sensor or meaning.quantity not in known) and filled(place) > most / 2:
            kept[place] = meaning
    last = max(gap, *kept)
    body = [row for row in headed.body if any(cell != "" for cell in row.cells[: last + 1])]
    return headed._replace(meanings=kept, body=body)


def _candidate(grid: Grid, request: ColumnRequest) -> _Candidate:
    rows: list[Row] = []
    failure = None
    try:
        rows.extend(itertools.islice(grid.rows, _TITLE_ROWS))
    except NanofluidError as error:
        failure = error
    if not rows:
        return _Candidate(Headed(grid, [], {}, [], []), failure)
    if not failure:
        try:
            rows, grid = _reshaped(rows, grid, request)
        except NanofluidError as error:
            return _Candidate(Headed(grid, [], {}, [], []), error, is_a_grid=True)
    meanings = [_meanings_in(row.cells, request) for row in rows]
    counts = [len({meaning.quantity for meaning in found.values()}) for found in meanings]
    best = counts.index(max(counts))
    for upper in (best, best - 1):
        if 0 <= upper < len(rows) - 1 and is_a_second_row(rows[upper + 1].cells):
            both = as_one_row(rows[upper].cells, rows[upper + 1].cells, request.wanted)
            in_both = _meanings_in(both, request)
            if len({meaning.quantity for meaning in in_both.values()}) > max(counts):
                return _Candidate(Headed(grid, [*map(str, both)], in_both, rows[:upper], rows[upper + 2 :]), failure)
    titles = [str(cell) for cell in rows[best].cells]
    return _Candidate(Headed(grid, titles, meanings[best], rows[:best], rows[best + 1 :]), failure)


def _reshaped(top: list[Row], grid: Grid, request: ColumnRequest) -> tuple[list[Row], Grid]:
    """With a row for each point, and a column for each quantity. Most tables are so already."""
    if grid.delimiter != " " and is_a_grid(top[:_GRID_TITLE_ROWS], request):
        rows, notes = in_long_form([*top, *grid.rows], grid.sheet, request)
        return rows, grid._replace(notes=[*grid.notes, *notes])
    return turned(top, request) or top, grid


def _meanings_in(cells: list[Cell], request: ColumnRequest) -> dict[int, Meaning]:
    found = {}
    for place, cell in enumerate(cells):
        if isinstance(cell, str) and cell and not is_number(cell) and (meaning := _meaning_of(cell, request)):
            found[place] = meaning
    return found


def _meaning_of(title: str, request: ColumnRequest) -> Meaning | None:
    """A column that the user names for a quantity comes first, and no other is then taken for that quantity."""
    recognised = None if deviation_in(title) else recognise(without_deviation(title), request.wanted)
    for quantity, chosen in request.columns.items():
        if _is_titled(title, chosen):
            renamed = recognise(re.sub(r"^[^(\[@]*", f"{quantity} ", title), [quantity])
            if renamed and (renamed.unit or not recognised):
                return renamed._replace(quantity=quantity)
            return recognised._replace(quantity=quantity) if recognised else Meaning(quantity, "")
    if recognised and {recognised.quantity, settled(recognised.quantity, recognised.unit)}.isdisjoint(request.columns):
        return recognised
    return None


def _is_titled(title: str, chosen: str) -> bool:
    """With or without its unit. Commas may part the titles of several sensors."""
    without_unit = re.split(r" ?[(\[]", title.lower())[0]
    chosen = clean_text(str(chosen)).lower()
    return not {chosen, *re.split(r" ?, ?", chosen)}.isdisjoint((title.lower(), without_unit))


def _usable(candidates: list[_Candidate], request: ColumnRequest) -> list[_Candidate]:
    """Every sheet that has a header, or the best way to split a text."""
    usable = [one for one in candidates if len(one.top.meanings) >= request.fewest or one.is_a_grid]
    if not usable:
        with_units = [name for name in request.wanted if QUANTITIES[name].unit and name not in EXTRAS]
        examples = ", ".join(f"'{name} ({QUANTITIES[name].example})'" for name in with_units)
        raise NanofluidError(
            f"No header row with {'two known columns' if request.fewest > 1 else 'a known column'} was found: "
            f"use headers such as {examples}, or name yours with --column QUANTITY=HEADER."
        )
    if usable[0].top.grid.sheet:
        return usable
    return [max(usable, key=lambda one: (one.top.grid.delimiter != " ", len(one.top.meanings)))]


def _with_units(headed: Headed, request: ColumnRequest) -> Headed:
    """Each column's unit is the one given, else its title's, else that in a row under the header."""
    under = _row_of_units(headed)
    is_our_own = (
        set(WRITTEN_IN_SI) <= set(headed.titles) and not under and _is_in_kelvin(headed, headed.titles.index("T"))
    )
    given = {**(WRITTEN_IN_SI | {"shear_rate": "1/s"} if is_our_own else {}), **headed.grid.units, **request.units}
    given |= {"T_numbered": given["T_wall"]} if "T_wall" in given else {}
    meanings, notes = {}, list(headed.grid.notes)
    for place, (quantity, unit, position) in headed.meanings.items():
        unit = unit or under.get(place, "")
        for name in (quantity, *LOADINGS) if quantity in LOADINGS else (quantity,):
            if name in given:
                stated = conversion(quantity, unit) if unit else None
                if stated and quantity not in LOADINGS and stated != conversion(quantity, given[name]):
                    notes.append(f"Column {headed.titles[place]!r} is read in {given[name]} as you ask, not in {unit}.")
                unit = given[name]
                quantity = name if quantity == "loading" else quantity
                break
        meanings[place] = Meaning(settled(quantity, unit), unit, position)
    meanings |= _with_a_borrowed_unit(meanings, headed, notes)
    body = headed.body[1:] if under else headed.body
    return headed._replace(grid=headed.grid._replace(notes=notes), meanings=meanings, body=body)


def _with_a_borrowed_unit(meanings: dict[int, Meaning], headed: Headed, notes: list[str]) -> dict[int, Meaning]:
    """Sensors that state no unit take the one in which the log's other temperatures all are."""
    temperatures = {place: one for place, one in meanings.items() if QUANTITIES[one.quantity].unit == "K"}
    stated = {conversion("T", one.unit): one.unit for one in temperatures.values() if one.unit}
    bare = [place for place, one in temperatures.items() if not one.unit and not _is_in_kelvin(headed, place)]
    if len(stated) != 1 or not bare or Conversion(1.0) in stated:
        return {}
    [unit] = stated.values()
    notes.append(
        f"{', '.join(headed.titles[place] for place in bare)}: no unit is given, so it is taken as {unit} too."
    )
    return {place: meanings[place]._replace(unit=unit) for place in bare}


def _is_in_kelvin(headed: Headed, place: int) -> bool:
    return all(re.match("[2-9][0-9]{2}|[0-9]{4}", str(row.cells[place])) for row in headed.body if row.cells[place:])


def _row_of_units(headed: Headed) -> dict[int, str]:
    """The units in the first row of the body; none if it is a row of data."""
    first = dict(enumerate(headed.body[0].cells)) if headed.body else {}
    texts = {place: re.sub(r"^[(\[](.*)[)\]]$", r"\1", str(first.get(place, ""))) for place in headed.numeric}
    units = {  # "1/s" is one, although it starts with a number
        text
        for place, text in texts.items()
        if text and is_unit_of(headed.meanings[place].quantity, text) and (text[:2] == "1/" or not is_number(text))
    }
    return texts if units and not any(is_number(text) for text in set(texts.values()) - units - {"1"}) else {}
