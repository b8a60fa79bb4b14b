"""A name as plain text, and the exact decimals in it."""

import unicodedata
from decimal import Decimal

from ...errors import NanofluidError

MAX_NAME_LENGTH = 1000
PER_VOLUME = r"(?:[mμuk]?g ?/ ?(?:m?L|cm3|m\^?3))"  # a loading such as g/L or mg/mL
EXAMPLE = "as in Al2O3[3vol%,40nm]/water"


def tidy(name: object) -> str:
    """The name with plain spaces, digits and letters."""
    if not isinstance(name, str):
        raise NanofluidError(f"A fluid's name is text, {EXAMPLE}, not {name!r:.60}.")
    if len(name) > MAX_NAME_LENGTH:
        raise NanofluidError(f"A fluid's name may have {MAX_NAME_LENGTH} characters; this has {len(name)}.")
    return " ".join(unicodedata.normalize("NFKC", name).split())


def shifted(text: str, places: int) -> float:
    """Moving the decimal point in the text keeps names exact in both directions."""
    return float(Decimal(text).scaleb(places))


def written(value: float, places: int = 0) -> str:
    return f"{Decimal(repr(value)).scaleb(places).normalize():f}"


def from_percent(text: str) -> float:
    """0.03, from "3"."""
    return shifted(text, -2)


def as_percent(fraction: float) -> str:
    """The text "3", from 0.03."""
    return written(fraction, 2)
