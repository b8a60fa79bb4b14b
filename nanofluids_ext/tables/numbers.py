"""Numbers as people write them, with decimal points or commas."""

import math
import re
from collections.abc import Iterable

from .cells import Cell
from .formulas import value_of

_MISSING = re.compile(
    r"(?i)|-+|—|\?|n/?a|n\.?[ad]\.?|nan|null|none|#n/a|#(div/0|value|num|ref)!|open( tc)?|[-+]?over|ovld|burnout"
)
_NUMBER = re.compile(
    r"([-+]? ?[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}\b))*)(?:[eE]([-+]?[0-9]{1,3})| ?[x×*] ?10\^?([-+]?[0-9]{1,2}))?"
    r" ?(?:(?:±|\+/-) ?[0-9.,]+ ?)?(.*)"
)
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,20}}(\{mark}[0-9]*)?([eE][-+]?[0-9]{{1,2}})?") for mark in ".,"}
_RANGE = re.compile(r"([0-9.,]+) ?(?:-|to) ?([0-9.,]+) ?([a-zμ]*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+") for mark in ".,"}


def is_missing(cell: Cell) -> bool:
    """Whether it is empty, or says that there is no value."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _parts(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    return _NUMBER.fullmatch(cell.lstrip("='").strip('"'))


def is_number(cell: Cell) -> bool:
    """Whether it starts with a number, in any style, or is a formula."""
    if isinstance(cell, float) or (cell[:1].isdigit() and cell.isascii() and len(cell) <= 80):
        return True
    return cell.startswith("=") or _parts(cell) is not None


def _own_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove: none for 12 or for 1,234."""
    last = max(".,", key=digits.rfind)
    return last if last in digits and not _GROUPED[last].fullmatch(digits) else None


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str | None:
    """The mark that a table uses; None if it mixes both, or if its only commas may be separating thousands."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if not any("," in text for text in texts):
        return "."
    written = [parts[1] for text in texts if (parts := _parts(text))]
    proved = {mark for digits in written if (mark := _own_mark(digits))}
    if proved:
        return proved.pop() if len(proved) == 1 else None
    if not any("," in digits for digits in written):
        return "."
    return "," if delimiter == ";" and not any("." in digits for digits in written) else None


def read_number(cell: Cell, mark: str | None) -> tuple[float, str]:
    """The value, and the unit typed after it. Raises ValueError with the problem."""
    if isinstance(cell, float):
        value, unit = cell, ""
    elif mark and _PLAIN[mark].fullmatch(cell):  # most are, and long tables need them read quickly
        return float(cell.replace(",", ".")), ""
    elif cell.startswith("=") and not re.fullmatch('="?[-0-9.,]+"?', cell):
        result = value_of(cell.replace(",", ".") if mark == "," else cell)
        if result is None:
            raise ValueError("is a formula without its result: open the file in a spreadsheet and save it")
        value, unit = result, ""
    elif parts := _parts(cell):
        digits = re.sub("[ '’]", "", parts[1])
        mark = _own_mark(digits) or mark
        if mark is None and re.search("[.,]", digits):
            raise ValueError("may have a decimal mark or a thousands separator: say which with --decimal")
        whole, _, fraction = digits.partition(mark or ".")
        other = "." if mark == "," else ","
        if not re.fullmatch("[0-9]*", fraction) or (other in whole and not _GROUPED[other].fullmatch(whole)):
            raise ValueError("is not a number: correct it")
        value, unit = float(f"{whole.replace(other, '')}.{fraction}e{parts[2] or parts[3] or 0}"), parts[4]
    else:
        raise ValueError("is not a number: correct it, or empty the cell")
    if not math.isfinite(value):
        raise ValueError("is not finite: correct it")
    return value, unit


def read_size(cell: Cell, mark: str | None) -> tuple[float, str]:
    """As `read_number`, but a supplier's range such as "20-30" gives its middle, and "~40" gives 40."""
    if isinstance(cell, float):
        return read_number(cell, mark)
    if found := _RANGE.fullmatch(cell):
        return (read_number(found[1], mark)[0] + read_number(found[2], mark)[0]) / 2, found[3]
    return read_number(cell.lstrip("~≈ "), mark)
