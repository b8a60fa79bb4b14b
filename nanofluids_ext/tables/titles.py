"""Recognising a quantity, its unit and its sensor's position in the title of a column."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from ..units import NUMBER, parse_quantity
from .quantities import QUANTITIES, is_unit_of

_POSITION = re.compile(rf"(?:@|\bat |\bx ?= ?)\s*(?:x ?= ?)?({NUMBER} ?(?:mm|cm|m))\b", re.IGNORECASE)
BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")  # with one more pair inside, as in (W/(m K))
_ABBREVIATIONS = {
    "sp": "specific", "spec": "specific", "ht": "heat", "cap": "capacity", "th": "thermal", "therm": "thermal",
    "cond": "conductivity", "conduct": "conductivity", "visc": "viscosity", "vis": "viscosity", "dyn": "dynamic",
    "abs": "absolute", "app": "apparent", "kin": "kinematic", "kinem": "kinematic", "dens": "density",
    "rel": "relative", "eff": "effective", "press": "pressure", "diff": "difference", "coeff": "coefficient",
    "coef": "coefficient", "dia": "diameter", "diam": "diameter", "surf": "surface", "mean": "", "avg": "",
    "average": "", "of": "",
}  # fmt: skip


class Meaning(NamedTuple):
    """What a column holds. `unit` is as it was typed, and is empty if there is none."""

    quantity: str
    unit: str
    position: float | None = None


def named(text: str, wanted: Collection[str]) -> str | None:
    """The quantity that these words name, in full or abbreviated."""
    return _named(text, tuple(wanted))


@lru_cache(maxsize=4096)  # the same cells are tried for each delimiter and each shape of table
def _named(text: str, wanted: tuple[str, ...]) -> str | None:
    words = re.split(r"[\s_.,:'\"#*$\\{}-]+", text.lower())
    spellings = {"".join(words), "".join(_ABBREVIATIONS.get(word, word) for word in words)}
    return next((name for name in wanted for one in spellings if re.fullmatch(QUANTITIES[name].pattern, one)), None)


def recognise(text: str, wanted: Collection[str]) -> Meaning | None:
    """What a header such as "T (°C)", "T/K", "phi_vol%" or "T_wall @ 50 mm [°C]" holds."""
    if len(text) > 120:
        return None
    text = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)
    position = None
    if found := _POSITION.search(text):
        text, position = text.replace(found[0], ""), parse_quantity(found[1].lower(), "m")
    name, unit = _bracketed(text, wanted)
    if quantity := named(name, wanted):
        return Meaning(quantity, unit, position)
    if unit and _is_loading_unit(unit) and "loading" in wanted and name.lower() in ("c", "x", "amount"):
        return Meaning("loading", unit)
    for gap in reversed(list(re.finditer(r" in |[/,_ ]|(?=[%°])", text))):
        quantity, unit = named(text[: gap.start()], wanted), text[gap.end() :].strip()
        if quantity and unit and is_unit_of(quantity, unit.replace("_", " ")):
            return Meaning(quantity, unit.replace("_", " "), position)
    words, _, symbol = re.sub(", *", " ", name).rpartition(" ")  # as in "Density, ρ"
    if (quantity := named(words, wanted)) and quantity == named(symbol, wanted):
        return Meaning(quantity, unit, position)
    return Meaning("loading", text) if "loading" in wanted and _is_loading_unit(text) else None


def _bracketed(text: str, wanted: Collection[str]) -> tuple[str, str]:
    """The name, and the last bracket that is not a symbol for the quantity, as in "Concentration (ϕ)"."""
    name = BRACKETS.sub("", text).strip()
    inside = [re.sub(r"(?i)^in (?!h2o|hg|wc|of |water)", "", group.strip()) for group in BRACKETS.findall(text)]
    own = named(name, wanted)
    symbols = [group for group in inside if own and named(group, wanted) and not is_unit_of(own, group)]
    if own in ("loading", "T_numbered") and symbols:
        name = symbols[0]
    return name, next((group for group in reversed(inside) if group and group not in symbols), "")


def _is_loading_unit(unit: str) -> bool:
    return bool(re.fullmatch(r"(vol|v/v|wt|w/w|mass)\W*%|%\W*(by )?(vol|v/v|wt|w/w|mass)\w*\.?", unit.lower()))
