"""A table's cell: a number, or text with plain spaces and characters."""

import math
import re
import unicodedata
from typing import NamedTuple, TypeAlias

from ..errors import NanofluidError

MAX_ROWS = 100_000
Cell: TypeAlias = str | float
NO_VALUE = "-"  # unlike an empty cell, it never takes the value above it
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a\x00"))
_QUOTES = frozenset("\"'“”„‘’«»")
_SUMMARY = re.compile(
    r"(?i)#(?!n/a|(div/0|value|num|ref)!).*|(grand |sub)?totals?\b.*|(sum|mean|average|avg|std|min|max):?"
)


class Row(NamedTuple):
    """`number` is the one that the user sees."""

    number: int
    cells: list[Cell]

    def at(self, place: int) -> Cell:
        """The cell at a place, which is empty beyond the row's end."""
        return self.cells[place] if place < len(self.cells) else ""


def is_summary(row: Row) -> bool:
    """Whether a row that is not empty starts with a word such as "Mean", or with a comment's mark."""
    return bool(_SUMMARY.fullmatch(str(row.cells[0] or next(cell for cell in row.cells if cell != ""))))


def clean(value: object) -> Cell:
    """An empty cell is ""."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return clean_text("" if value is None else str(value))


def text_of(cell: Cell) -> str:
    """A number is written without its trailing zeros."""
    return f"{cell:g}" if isinstance(cell, float) else cell


def clean_text(text: str) -> str:
    """Without invisible characters, and with one form each of the dash, the degree sign and the space.

    Quotation marks around the whole are dropped.
    """
    if not text.isascii() or not text.isprintable():
        text = re.sub("[º˚]", "°", text.translate(_INVISIBLE))
        text = unicodedata.normalize("NFKC", re.sub("[−–‐‑]", "-", text))
    if " " in text or not text.isprintable():
        text = " ".join(text.split())
    if (
        text[:1] in _QUOTES
        and len(text) > 1
        and text[-1] in _QUOTES
        and _QUOTES.isdisjoint(text[1:-1].replace("'", ""))
    ):
        return text[1:-1].strip()
    return text


def refuse_too_many(rows: int) -> None:
    """The limit on a table's length."""
    if rows > MAX_ROWS:
        raise NanofluidError(f"The table has over {MAX_ROWS:,} rows, the limit: average or split it.")
