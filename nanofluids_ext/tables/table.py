"""A table that has been read: columns in SI, and the notes on what was left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import DataWarning, NanofluidError, warn
from ..units import Array
from .quantities import QUANTITIES

Column: TypeAlias = NDArray[Any]  # of floats, or of objects for text


class Sensor(NamedTuple):
    """One of a quantity's several columns, with its position in m if its title has one. An empty one has no values."""

    title: str
    position: float | None
    is_empty: bool


@dataclass
class Table:
    """Columns by quantity, NaN or "" where empty. A quantity read by several sensors has a column for each."""

    rows: Column  # their numbers as the user sees them, after their sheets' names if there are several
    columns: dict[str, Column] = field(default_factory=dict)
    sensors: dict[str, list[Sensor]] = field(default_factory=dict)
    unitless: dict[str, str] = field(default_factory=dict)  # loadings left as written, and their headers
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheet: str = ""
    label: str = ""  # the loading or temperature that its sheet's name or title gave it

    def note(self, text: str) -> None:
        """Keep a remark, and warn of it."""
        add_note(self.notes, text)

    def drop(self, unwanted: NDArray[np.bool_], why: str) -> None:
        """Leave some rows out, with a note."""
        if np.any(unwanted):
            self.note(f"{row_list(self.rows[unwanted])} left out: {why.rstrip('.')}.")
            self.rows = self.rows[~unwanted]
            self.columns = {name: values[~unwanted] for name, values in self.columns.items()}
        if not len(self.rows):
            raise NanofluidError(f"No rows are left. {' '.join(self.notes[-2:])}")

    def where(self, wanted: NDArray[np.bool_]) -> "Table":
        """A table of these rows."""
        columns = {name: values[wanted] for name, values in self.columns.items()}
        return replace(self, rows=self.rows[wanted], columns=columns, sensors={**self.sensors}, notes=[*self.notes])

    def need(self, *any_of: str, remedy: str = "") -> str:
        """The first of these quantities that the table has."""
        for name in any_of:
            if name in self.columns:
                return name
        seen = f" Columns not used: {', '.join(map(repr, self.unused[:12]))}." if self.unused else ""
        seen += "".join(f" {note}" for note in self.notes if " is not used. " in note)
        raise NanofluidError(
            f"The table has no column for {' or '.join(any_of)}: name it with --column {any_of[0]}=HEADER "
            f"(in Python, columns={{...}}){remedy}.{seen}"
        )

    def complete(self, *names: str) -> None:
        """Leave out the rows that lack one of these."""
        for name in names:
            values = self.columns[self.need(name)]
            empty = values == "" if values.dtype == object else np.isnan(values).reshape(len(values), -1).any(axis=1)
            self.drop(np.asarray(empty), f"no {name}")

    def numbers(self, name: str) -> Array:
        """A column; all NaN if the table lacks it."""
        return self.columns.get(name, np.full(len(self.rows), np.nan))

    def check_bounds(self, title: str, name: str, values: Array) -> None:
        """Refuse a value that the quantity cannot have."""
        quantity = QUANTITIES[name]
        outside = np.flatnonzero((values < quantity.low) | (values > quantity.high))
        if len(outside):
            value = f"{values[outside[0]]:g} {quantity.unit or ''}".rstrip()
            raise NanofluidError(
                f"Row {self.rows[outside[0]]}, column {title!r}: {name} = {value} is not physical. "
                f"Correct the cell, or the unit with --unit {name}=UNIT."
            )


def add_note(notes: list[str], text: str) -> None:
    """Keep the text with the result, and warn of it."""
    notes.append(text)
    warn(text, category=DataWarning)


def row_list(rows: Iterable[object]) -> str:
    """As "Rows 3, 4, 9"."""
    numbers = [str(row) for row in rows]
    if len(numbers) == 1:
        return f"Row {numbers[0]}"
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"Rows {', '.join(numbers[:8])}{more}"
