"""What a caller wants from a table, and what the user has said about it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict, cast

from ..errors import unknown


class TableOptions(TypedDict, total=False):
    """The keywords with which a user settles what a table leaves in doubt."""

    columns: Mapping[str, str] | None
    units: Mapping[str, str] | None
    sheet: str | None
    decimal: str | None
    encoding: str | None


def take_table_options(keywords: dict[str, Any]) -> TableOptions:
    """Remove those that are about the table from a function's keywords, and return them."""
    return cast(TableOptions, {key: keywords.pop(key) for key in TableOptions.__annotations__ if key in keywords})


@dataclass(frozen=True)
class ColumnRequest:
    """The `wanted` quantities, of which the `sensors` may have several columns each."""

    wanted: Collection[str]
    sensors: Collection[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # a header for each quantity
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    fewest: int = 2  # known columns, by which a row is taken for the header
    given: Collection[str] = ()  # "T" or "loading", if the caller has it, so that no title need be read for it

    @classmethod
    def of(
        cls, wanted: Collection[str], sensors: Collection[str], options: TableOptions, fewest: int = 2
    ) -> "ColumnRequest":
        """From the user's keywords."""
        for key in options:
            if key not in TableOptions.__annotations__:
                raise unknown("argument", key, TableOptions.__annotations__)
        columns, units = dict(options.get("columns") or {}), dict(options.get("units") or {})
        file = options.get("sheet"), options.get("decimal"), options.get("encoding")
        return cls(wanted, sensors, columns, units, *file, fewest)

    def __post_init__(self) -> None:
        for name in (*self.columns, *self.units):
            if name not in self.wanted:
                raise unknown("quantity", name, self.wanted)
        if self.decimal not in (None, ".", ","):
            raise unknown("decimal mark", self.decimal, (".", ","))
