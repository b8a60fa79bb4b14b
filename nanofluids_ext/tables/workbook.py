"""The rows of an xlsx file's sheets, as their owner sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..errors import NanofluidError, missing_extra, unknown
from .cells import Cell, Row, clean, refuse_too_many
from .contents import MAX_BYTES, Workbook
from .formulas import value_of

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

_MAX_UNPACKED = 10 * MAX_BYTES
_MAX_COLUMNS = 500
# Spreadsheets save each formula with its result. Programs that write workbooks often do not.
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def sheets_of(workbook: Workbook, wanted: str | None) -> dict[str, Iterator[Row]]:
    """The rows of each sheet by its title, or of those that are wanted, which commas part."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("openpyxl", "excel") from None
    try:
        with zipfile.ZipFile(io.BytesIO(workbook.data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                raise ValueError(f"it unpacks to over {_MAX_UNPACKED / 1e6:g} MB, the limit")
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = openpyxl.load_workbook(io.BytesIO(workbook.data), read_only=True, data_only=True).worksheets
            parts = [name for name in archive.namelist() if "worksheets/" in name]
            lacks_results = any(_FORMULA_WITHOUT_RESULT.search(archive.read(name)) for name in parts)
            as_typed = openpyxl.load_workbook(io.BytesIO(workbook.data)) if lacks_results else None
    except Exception as error:  # a damaged archive fails in many ways
        raise NanofluidError(f"Cannot read {workbook.path} as .xlsx ({error}): save the table as CSV.") from None
    titles = [sheet.title for sheet in sheets]
    names = titles if wanted is None else [wanted] if wanted in titles else re.split(r"\s*,\s*", str(wanted))
    for name in names:
        if name not in titles:
            raise unknown("sheet", name, titles)
    chosen = [sheet for sheet in sheets if sheet.title in names]
    return {sheet.title: _rows(sheet, as_typed[sheet.title] if as_typed else None) for sheet in chosen}


def _rows(sheet: "Worksheet", as_typed: "Worksheet | None") -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    results: dict[str, float | None] = {}
    try:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            values = [_as_shown(cell, as_typed, results) for cell in cells[:_MAX_COLUMNS]]
            if any(value != "" for value in values):
                refuse_too_many(number - 1)
                yield Row(number, values)
    except NanofluidError:
        raise
    except Exception as error:
        raise NanofluidError(f"Sheet {sheet.title!r} is damaged ({error}): save the table as CSV.") from None


def _as_shown(cell: "ReadOnlyCell", as_typed: "Worksheet | None", results: dict[str, float | None]) -> Cell:
    """A cell formatted as a percentage holds 0.02 and shows 2 %: what it shows is what its owner means."""
    value = clean(cell.value)
    is_saved = hasattr(cell, "coordinate")
    if cell.value is None and as_typed is not None and is_saved and as_typed[cell.coordinate].data_type == "f":
        result = _number_at(cell.coordinate, as_typed, results)
        value = clean(as_typed[cell.coordinate].value) if result is None else result
    if isinstance(value, float) and re.search(r'(?<!["\\])%(?!")', cell.number_format):
        return f"{100 * value:.14e}%"
    return value


def _number_at(address: str, sheet: "Worksheet", results: dict[str, float | None]) -> float | None:
    if address not in results:
        results[address] = None  # which is what a circle of references gives
        typed = clean(sheet[address].value)
        if isinstance(typed, float):
            results[address] = typed
        elif typed.startswith("="):
            results[address] = value_of(typed, lambda other: _number_at(other, sheet, results))
    return results[address]
