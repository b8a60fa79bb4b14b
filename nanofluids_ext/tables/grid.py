"""Step 2: from a file's contents to grids of cells, before any meaning is given to them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ..errors import NanofluidError
from .cells import Row, clean, clean_text, refuse_too_many
from .contents import Contents, Frame, Text
from .quantities import QUANTITIES
from .titles import Meaning
from .workbook import sheets_of

if TYPE_CHECKING:
    import pandas

_PLAIN_ROW = re.compile(r"[-+.,%:/A-Za-z0-9]*")
_DELIMITERS = ("\t", ";", ",", "|")


class Grid(NamedTuple):
    """One way to read the source: a sheet, or the text split at one delimiter. Its rows are read as they are needed."""

    rows: Iterator[Row]
    sheet: str = ""
    delimiter: str = ""
    notes: Sequence[str] = ()
    units: Mapping[str, str] = MappingProxyType({})  # by quantity, where the source itself settles them


class Headed(NamedTuple):
    """A grid whose header is known. `meanings` are by the place of their column, and `body` has no empty row."""

    grid: Grid
    titles: list[str]
    meanings: dict[int, Meaning]
    above: list[Row]
    body: list[Row]
    label: str = ""

    @property
    def numeric(self) -> list[int]:
        """The places of the columns that hold numbers."""
        return [place for place, meaning in self.meanings.items() if QUANTITIES[meaning.quantity].unit is not None]


def grids_of(contents: Contents, sheet: str | None) -> list[Grid]:
    """The candidates, of which the header will pick one."""
    if isinstance(contents, Frame):
        return [Grid(_frame_rows(contents.frame), units=contents.units)]
    if isinstance(contents, Text):
        text, notes = contents
        refuse_too_many(max(text.count("\n"), text.count("\r")) - 1)
        delimited = [Grid(_delimited_rows(text, one), delimiter=one, notes=notes) for one in _DELIMITERS]
        return [*delimited, Grid(_aligned_rows(text), delimiter=" ", notes=notes)]
    return [Grid(rows, title) for title, rows in sheets_of(contents, sheet).items()]


def _delimited_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            spans_lines = reader.line_num > start
            if spans_lines and sum(cell.count(delimiter) for cell in cells if "\n" in cell) >= len(cells):
                raise csv.Error("a quotation mark is not closed")
            is_clean = _PLAIN_ROW.fullmatch("".join(cells))  # most rows are, and need not be gone through
            yield Row(start, list(cells) if is_clean else [clean_text(cell) for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        raise NanofluidError(f"Row {start} cannot be read as a table ({error}): mend it, or save as CSV.") from None


def _aligned_rows(text: str) -> Iterator[Row]:
    """Columns with spaces between them. A unit in brackets belongs to the name before it."""
    for number, line in enumerate(text.splitlines(), 1):
        yield Row(number, [clean(cell) for cell in re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]]+)?|\S+", line)])


def _frame_rows(frame: "pandas.DataFrame") -> Iterator[Row]:
    refuse_too_many(len(frame))
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headers, columns = [], []
    for label, column in frame.items():
        name, *units = label if isinstance(label, tuple) else (label,)
        if str(column.dtype).startswith("pint"):
            units, column = [f"{column.pint.units:~}"], column.pint.magnitude
        brackets = [f"({unit})" for unit in units if "Unnamed" not in str(unit)]
        headers.append(clean(" ".join([str(name), *brackets])))
        columns.append(column.astype(object).where(column.notna(), None).tolist())
    yield Row(-1, headers)
    for number, values in enumerate(zip(*columns, strict=True)):
        yield Row(number, [clean(value) for value in values])
