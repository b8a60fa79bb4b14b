"""A TOML file of quantities with their units, whose errors name their lines."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import zip_longest
from typing import Any, TypeAlias, TypeVar

from ..equipment.pump import head_of_water
from ..errors import NanofluidError, unknown
from ..files import FilePath
from ..flow.fields import COUNT, TEXT
from ..flow.inputs import FLOW_UNITS, typed_flow
from ..units import number, parse_quantity
from .kinds import FLAG, FLOW, NAMES, Key

HEAD = "head"  # in place of a unit: a length, or a pressure
Values: TypeAlias = dict[str, Any]  # keywords, in SI
Built = TypeVar("Built")


class KeyedFile:
    """A parsed file, whose errors name their lines."""

    def __init__(self, path: FilePath, text: str, content: Values, first_line: int = 1) -> None:
        self._path, self._lines, self.content, self._first_line = path, text.split("\n"), content, first_line

    def each(self, table: str) -> list["KeyedFile"]:
        """Each [[table]], as a file of its own whose lines keep their numbers."""
        given = self.content[table]
        if not (isinstance(given, list) and all(isinstance(one, dict) for one in given)):
            raise self.error("", table, f"Begin each {table.removesuffix('s')} with the line [[{table}]].")
        starts = [n for n, line in enumerate(self._lines) if line.replace(" ", "").startswith(f"[[{table}]]")]
        found = []
        for content, start, end in zip_longest(given, starts, starts[1:]):
            lines = ["", *self._lines[start + 1 : end]] if start is not None else []
            found.append(KeyedFile(self._path, "\n".join(lines).replace(f"[{table}.", "["), content, (start or 0) + 1))
        return found

    def _line_of(self, table: str, key: str | None) -> int:
        """The key's line, or else its table's. tomllib keeps no positions."""
        current, of_table = "", 1
        for line_number, line in enumerate(self._lines, 1):
            bare = re.sub(r"""[\s"']""", "", line.partition("#")[0])
            if header := re.fullmatch(r"\[+([^][=,]+)\]+", bare):
                current = header[1]
                if not table and current == key:
                    return line_number
            is_inline = not current and bare.startswith((f"{table}=", f"{table}."))
            if (header and current == table) or (is_inline and of_table == 1):
                of_table = line_number
            if (
                key
                and (current == table or is_inline)
                and re.search(rf"(^|[{{,.]){re.escape(key.replace(' ', ''))}=", bare)
            ):
                return line_number
        return of_table

    def error(self, table: str, key: str | None, message: str) -> NanofluidError:
        return NanofluidError(f"{self._path}, line {self._line_of(table, key) + self._first_line - 1}: {message}")

    def built(self, table: str, build: Callable[[], Built], key: str | None = None) -> Built:
        try:
            return build()
        except NanofluidError as error:
            named = re.match(r"(?:Unknown )?(\w*)", str(error))
            raise self.error(table, key or (named and named[1]), str(error)) from None

    def check_keys(self, table: str, given: Mapping[str, object], keys: Mapping[str, Key]) -> None:
        valid = f"The valid keys{f' of [{table}]' if table else ''} are {', '.join(keys)}."
        for name in given:
            if name not in keys:
                raise self.error(table, name, f"{unknown('key', name, keys, ' ')} {valid}".replace("   ", " "))
        for name, key in keys.items():
            if key.is_needed and name not in given and name != "format":
                missing = (
                    f"[{table}] lacks {name}"
                    if table
                    else f"The {'file' if self._first_line == 1 else 'part'} lacks [{name}]"
                )
                raise self.error(table, None, f"{missing}. {valid}")

    def table(self, table: str, keys: Mapping[str, Key]) -> Values:
        """The values in a table, in SI. The table "" is the file's top."""
        given = self.content.get(table, {}) if table else self.content
        if not isinstance(given, dict):
            raise self.error("", table, f"{table} is a table: begin it with the line [{table}].")
        self.check_keys(table, given, keys)
        values: Values = {}
        for name, value in given.items():
            try:
                read = _read(name, value, keys[name])
            except NanofluidError as error:
                raise self.error(table, name, str(error)) from None
            if read.keys() & FLOW_UNITS and values.keys() & FLOW_UNITS:
                raise self.error(table, name, "The flow is given twice: keep one.")
            values |= read
        return values


def _read(name: str, value: object, key: Key) -> Values:
    if key.unit == FLOW:
        return typed_flow(str(value), name)
    if key.is_list and isinstance(value, list):
        return {name: [read_value(name, item, key.unit) for item in value]}
    return {name: read_value(name, value, key.unit)}


def read_value(name: str, value: object, unit: str) -> Any:
    """One value, in SI. A quantity must state its unit, unless it is zero or an angle."""
    if unit in (TEXT, FLAG):
        if not isinstance(value, str if unit == TEXT else bool):
            raise NanofluidError(f"{name} must be {'text in quotes' if unit == TEXT else 'true or false'}.")
        return value
    if unit == NAMES:
        if not (isinstance(value, dict) and all(isinstance(text, str) for text in value.values())):
            raise NanofluidError(f'Write {name} in braces, as {name} = {{ NAME = "TEXT" }}.')
        return value
    if unit == HEAD:
        with suppress(NanofluidError):
            return head_of_water(parse_quantity(str(value), "Pa", name))
        unit = "m"
    is_number = type(value) in (int, float)
    if unit in ("", COUNT):
        if isinstance(value, str) and unit == "" and re.fullmatch(r"[0-9]+(\.[0-9]+)? ?%", value):
            return float(value[:-1]) / 100
        if not is_number:
            raise NanofluidError(f"{name} must be a plain number, without quotes.")
        return number(value, "", name)
    if is_number and (unit == "degree" or (value == 0 and unit != "K")):
        return number(value, unit, name)
    return parse_quantity(str(value), unit, name)
