"""Tables in blocks, in which a study's name, and perhaps its materials and size, stand on its first row only."""

from collections.abc import Sequence

from .cells import Cell, Row
from .grid import Headed
from .numbers import is_number

_LEADING = ("study", "particle", "base")  # a block starts wherever one of them is written
_CONDITIONS = {"phi", "w", "solids", "T"}
_DITTO = ('"', "''", "〃", "”", "ditto")


def fill_down(rows: list[Row], headed: Headed) -> list[str]:
    """Fill the blocks' empty cells in place, and return the titles of the columns that were filled."""
    places = {meaning.quantity: place for place, meaning in reversed(headed.meanings.items())}
    filled = []
    starts: set[int] = set()
    for quantity in (*_LEADING, "d_p"):
        if (place := places.get(quantity)) is None:
            continue
        written = {n for n, row in enumerate(rows) if row.cells[place] != ""}
        # Elsewhere an empty cell is a gap: only what never changes within a block is carried through it.
        is_in_blocks = quantity == "study" or written <= starts or (quantity != "d_p" and len(written) <= len(rows) / 2)
        has_gaps = not {"", *_DITTO}.isdisjoint(row.cells[place] for row in rows)
        if has_gaps and _fill(rows, place, starts, is_in_blocks, headed.numeric):
            filled.append(headed.titles[place])
        if is_in_blocks:
            starts |= written
    for quantity in places.keys() & _CONDITIONS:
        cells = [row.cells[places[quantity]] for row in rows]
        if are_merged(cells) and _fill(rows, places[quantity], set(), True, headed.numeric):
            filled.append(headed.titles[places[quantity]])
    return filled


def are_merged(cells: Sequence[Cell]) -> bool:
    """Whether every value in a column has a gap under it."""
    return cells[0] != "" and all("" in cells[n : n + 2] for n in range(len(cells))) and cells[-1] == ""


def _fill(rows: list[Row], place: int, starts: set[int], fills_gaps: bool, numeric: list[int]) -> bool:
    """A value never passes into a block that starts without one."""
    last, has_filled = rows[0].cells[place], False
    for n, row in enumerate(rows):
        cell = row.cells[place]
        if cell in _DITTO or (cell == "" and fills_gaps and n not in starts):
            if last != "" and any(is_number(row.cells[other]) for other in numeric):
                row.cells[place], has_filled = last, True
        else:
            last = cell
    return has_filled
