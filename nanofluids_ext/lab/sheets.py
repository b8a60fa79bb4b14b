"""A workbook's sheets of measurements, joined into one table."""

import numpy as np

from ..correlations.card import PROPERTIES
from ..tables.quantities import MEASURED
from ..tables.reader import several_sheets
from ..tables.table import Column, Table

_CONDITIONS = ("phi", "w", "solids", "T", "shear_rate")


def joined(tables: list[Table]) -> Table:
    """Sheets go together if each has its own property, or is named after its own loading or temperature.

    One whose values all stand on a fuller sheet is passed over, so that no point counts twice.
    """
    if len(tables) == 1:
        return tables[0]
    kept: list[Table] = []
    notes = []
    are_told_apart = len({one.label for one in tables if one.label}) > 1
    samples = [one for one in tables if one.label and are_told_apart]
    others = [one for one in tables if not (one.label and are_told_apart)]
    for table in [*([_stacked(samples)] if samples else []), *sorted(others, key=lambda one: -len(one.columns))]:
        for name in ("k", "mu"):
            for other in kept:
                if not (_held(table, name) and _held(other, name)):
                    continue
                is_fuller = (are_told_apart and other.label) or len(other.columns) > len(table.columns)
                if not (is_fuller and _points(table, name) <= _points(other, name)):
                    raise several_sheets([one.sheet for one in tables if _held(one, name)])
                notes.append(
                    f"The {PROPERTIES[name]} on sheet {table.sheet!r} is on '{other.sheet}' too, and counts once."
                )
                table.columns = {key: values for key, values in table.columns.items() if key not in _held(table, name)}
        if _held(table, "k") or _held(table, "mu"):
            kept.append(table)
    whole = _stacked(kept)
    whole.notes += notes
    return whole


def _held(table: Table, name: str) -> list[str]:
    """Its columns that measure "k" or "mu"."""
    return [key for key in MEASURED if key in table.columns and key.startswith("k") == (name == "k")]


def _points(table: Table, name: str) -> set[tuple[float, ...]]:
    values = np.column_stack([table.numbers(key) for key in (*_CONDITIONS, _held(table, name)[0])])
    return {tuple(row) for row in np.nan_to_num(values[~np.isnan(values[:, -1])], nan=-1).round(12).tolist()}


def _stacked(tables: list[Table]) -> Table:
    def column(table: Table, name: str, is_text: bool) -> Column:
        return table.columns.get(name, np.full(len(table.rows), "", object)) if is_text else table.numbers(name)

    if len(tables) == 1:
        return tables[0]
    sheets = "', '".join(table.sheet for table in tables)
    for measure in {"w", "solids"} & {name for table in tables for name in table.columns}:
        for table in tables:
            if "phi" in table.columns and not table.columns["phi"].any():  # a blank is one by any measure
                table.columns[measure] = table.columns.pop("phi")
    is_text = {name: values.dtype == object for table in tables for name, values in table.columns.items()}
    return Table(
        np.array([row if "!" in str(row) else f"{one.sheet}!{row}" for one in tables for row in one.rows], object),
        {name: np.concatenate([column(table, name, is_text[name]) for table in tables]) for name in is_text},
        unitless={name: title for table in tables for name, title in table.unitless.items()},
        unused=[title for table in tables for title in table.unused],
        notes=[
            f"The sheets '{sheets}' are read together.",
            *dict.fromkeys(note for table in tables for note in table.notes if not note.endswith("read together.")),
        ],
        sheet=sheets,
        label=tables[0].label,
    )
