"""The one reader of users' tables: CSV, TSV, xlsx, DataFrames and dicts of columns."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Unpack

from ..errors import NanofluidError
from .columns import typed_columns
from .contents import TableSource, load
from .grid import grids_of
from .header import find_headers
from .request import ColumnRequest, TableOptions
from .table import Table


def read_table(
    source: TableSource,
    wanted: Collection[str],
    sensors: Collection[str] = (),
    *,
    fewest: int = 2,
    **options: Unpack[TableOptions],
) -> Table:
    """The `wanted` quantities in SI. Those in `sensors` may have several columns."""
    request = ColumnRequest.of(wanted, sensors, options, fewest)
    found = find_headers(grids_of(load(source, request), request.sheet), request)
    if len(found) > 1:
        raise several_sheets([one.grid.sheet for one in found])
    return typed_columns(found[0], request)


def read_sheets(
    source: TableSource,
    wanted: Collection[str],
    sensors: Collection[str] = (),
    *,
    having: Collection[str],
    given: Collection[str] = (),
    **options: Unpack[TableOptions],
) -> list[Table]:
    """As `read_table`, for each sheet of a workbook that has one of the quantities in `having`."""
    request = replace(ColumnRequest.of(wanted, sensors, options), given=given)
    grids = grids_of(load(source, request), request.sheet)
    found = find_headers(grids, request)
    found = [one for one in found if any(held.quantity in having for held in one.meanings.values())] or found[:1]
    tables = []
    for headed in found:
        try:
            tables.append(typed_columns(headed, request))
        except NanofluidError as error:
            where = f"Sheet {headed.grid.sheet!r}: " if len(found) > 1 else ""
            raise NanofluidError(f"{where}{error}") from None
    if others := [grid.sheet for grid in grids if grid.sheet not in {table.sheet for table in tables}]:
        for table in tables:
            table.notes.append(f"Sheets not used: {', '.join(others)}.")
    return tables


def several_sheets(names: Sequence[str]) -> NanofluidError:
    """The error for sheets of which only one can be meant."""
    return NanofluidError(f"Sheets {', '.join(map(repr, names))} each hold a table: choose one with --sheet.")
