"""A user's file or DataFrame as grids of cells, before any meaning is given to them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from ..errors import NanofluidError, missing_extra, unknown
from ..files import marked_encoding, read_bytes

MAX_BYTES = 20_000_000
MAX_ROWS = 100_000
_MAX_UNPACKED = 10 * MAX_BYTES
_MAX_COLUMNS = 500
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a\x00"))

Cell: TypeAlias = str | float
Row: TypeAlias = tuple[int, list[Cell]]  # the row's number as the user sees it, and its cells


class Grid(NamedTuple):
    """One way to read the source: a sheet, or the text split at one delimiter."""

    rows: Iterator[Row]
    sheet: str = ""
    delimiter: str = ""


def clean(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if value == value else ""
    text = "" if value is None else str(value)
    if not text.isascii() or not text.isprintable():
        text = re.sub("[º˚]", "°", text.translate(_INVISIBLE))
        text = unicodedata.normalize("NFKC", re.sub("[−–‐‑]", "-", text))
    return " ".join(text.split())


def grids(source: Any, sheet: str | None, encoding: str | None) -> tuple[list[Grid], list[str]]:
    """The candidate grids, and notes on anything that was assumed."""
    if hasattr(source, "itertuples"):
        return [Grid(_frame_rows(source))], []
    data = read_bytes(source, MAX_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, source, sheet), []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise NanofluidError(f"{source} is an old or encrypted Excel file: save it as .xlsx or .csv.")
    text, notes = _decoded(data, source, encoding)
    _refuse_rows(max(text.count("\n"), text.count("\r")) - 1)
    return [Grid(_text_rows(text, delimiter), delimiter=delimiter) for delimiter in "\t;,| "], notes


def _refuse_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise NanofluidError(f"The table has over {MAX_ROWS:,} rows, the limit: average or split it.")


def _decoded(data: bytes, source: Any, encoding: str | None) -> tuple[str, list[str]]:
    chosen = encoding or marked_encoding(data)
    try:
        return data.decode(chosen), []
    except LookupError:
        raise NanofluidError(f"Unknown encoding {encoding!r}: use a name such as cp1252 or utf-8.") from None
    except UnicodeError:
        if encoding or chosen != "utf-8-sig":
            raise NanofluidError(f"{source} is not {chosen} text: name its encoding with --encoding.") from None
    text = data.decode("utf-8-sig", "replace")
    if len(re.findall("[^\0-\x7f]", text)) >= 2 * text.count("\ufffd"):  # mostly valid
        return text, ["The file has bytes that are not UTF-8, which were replaced (see --encoding)."]
    return data.decode("cp1252", "replace"), ["The file is not UTF-8 and was read as Windows-1252 (see --encoding)."]


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        if delimiter == " ":  # aligned columns; a unit in brackets belongs to the name before it
            for number, line in enumerate(text.splitlines(), 1):
                yield number, [clean(cell) for cell in re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]]+)?|\S+", line)]
            return
        start = 1
        for cells in reader:
            if reader.line_num > start and sum(cell.count(delimiter) for cell in cells if "\n" in cell) >= len(cells):
                raise csv.Error("a quotation mark is not closed")
            yield start, [clean(cell) for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        raise NanofluidError(f"Row {start} cannot be read as a table ({error}): mend it, or save as CSV.") from None


def _frame_rows(frame: Any) -> Iterator[Row]:
    _refuse_rows(len(frame))
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headers, columns = [], []
    for name, column in frame.items():
        name, *units = name if isinstance(name, tuple) else (name,)
        if str(column.dtype).startswith("pint"):
            units, column = [f"{column.pint.units:~}"], column.pint.magnitude
        headers.append(clean(" ".join([str(name), *(f"({unit})" for unit in units if "Unnamed" not in str(unit))])))
        columns.append(column.astype(object).where(column.notna(), None).tolist())
    yield -1, headers
    yield from enumerate([clean(value) for value in values] for values in zip(*columns, strict=True))


def _sheets(data: bytes, source: Any, wanted: str | None) -> list[Grid]:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("openpyxl", "excel") from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                raise ValueError(f"it unpacks to over {_MAX_UNPACKED / 1e6:g} MB, the limit")
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    except Exception as error:  # a damaged archive fails in many ways
        raise NanofluidError(f"Cannot read {source} as .xlsx ({error}): save the table as CSV.") from None
    if wanted is not None and wanted not in (titles := [sheet.title for sheet in sheets]):
        raise unknown("sheet", wanted, titles)
    return [Grid(_sheet_rows(sheet), sheet.title) for sheet in sheets if wanted in (None, sheet.title)]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    try:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if any(values := _shown(cells[:_MAX_COLUMNS])) or 0.0 in values:
                _refuse_rows(number - 1)
                yield number, values
    except NanofluidError:
        raise
    except Exception as error:
        raise NanofluidError(f"Sheet {sheet.title!r} is damaged ({error}): save the table as CSV.") from None


def _shown(cells: Iterable[Any]) -> list[Cell]:
    """A cell formatted as a percentage holds 0.02 and shows 2 %: what it shows is what its owner means."""
    return [
        f"{100 * value:.14e}%"
        if isinstance(value, float) and re.search(r'(?<!["\\])%(?!")', cell.number_format)
        else value
        for cell in cells
        for value in [clean(cell.value)]
    ]
