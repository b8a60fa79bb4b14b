"""What the values in a grid's column are, as its label and the titles over it say."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ..cells import Row
from ..deviations import deviation_in
from ..quantities import MEASURED, is_unit_of
from ..request import ColumnRequest
from ..titles import BRACKETS, Meaning, named, recognise
from .grid_header import GridColumn
from .labels import label_in, particles_in

REPEAT = re.compile(r"\b(run|trial|rep\w*|test|reading|series|set|no\.?|#) ?[0-9]+", re.IGNORECASE)
_GAIN = re.compile(r"enhanc|increase|\bgain|improve|increment", re.IGNORECASE)
_RATIO = re.compile(r"\bratios?\b|relative|normali[sz]ed|nf ?/ ?\w*f\b", re.IGNORECASE)
_COMPUTED = re.compile(
    r"\b(model|theor|predict|calc|correl|fit|estimat|literat|ref|ashrae|nist|iapws|handbook|maxwell|hamilton|h-c"
    r"|bruggeman|einstein|batchelor|brinkman|corcione|et al)",
    re.IGNORECASE,
)


class Held(NamedTuple):
    """A measured `quantity` with its `unit`, or the deviations of one."""

    quantity: str
    unit: str
    is_deviation: bool = False

    @property
    def title(self) -> str:
        """That of its column in a table with a row for each point."""
        return "SD " * self.is_deviation + (f"{self.quantity} ({self.unit})" if self.unit else self.quantity)

    @property
    def symbol(self) -> str:
        """ "k", or else "mu"."""
        return "k" if self.quantity.startswith("k") else "mu"


def titles_over(column: GridColumn, above: list[Row], is_the_only_grid: bool) -> list[str]:
    """One from each row above, the nearest first. Among grids side by side, it never stands to the column's right."""
    titles: list[str] = []
    for row in reversed(above):
        texts = {place: str(cell) for place, cell in enumerate(row.cells) if cell != ""}
        to_the_left = [text for place, text in texts.items() if place <= column.place]
        titles += to_the_left[-1:] or (list(texts.values())[:1] if is_the_only_grid else [])
    return titles


def is_computed(texts: list[str]) -> bool:
    """Whether these words say that the values come from a model or a handbook."""
    return any(_COMPUTED.search(text) for text in texts)


def held_in(own: list[str], further: list[str], is_first: bool, request: ColumnRequest) -> Held | None:
    """From its `own` label and titles, or else from those `further` off, such as the sheet's name.

    Only the first grid of a sheet takes its property from further off under a title that is not understood.
    """
    if any(recognise(text, ("rho", "Cp", "nu")) for text in own[1:3]):
        return None
    naming = [(text, meaning) for text in (*own, *further) if (meaning := property_in(text, request.wanted))]
    if not naming:
        return None
    source, (quantity, _, _) = naming[0]
    unit = next((one.unit for _, one in naming if one.quantity == quantity and one.unit), "")
    in_label = [*re.findall(r"\((.*)\)", own[0]), *own[0].split()[-1:]]
    unit = next((one for one in in_label if one not in ("ratio", "1") and is_unit_of(quantity, one)), unit)
    held = Held(quantity, unit)
    if source in own:  # beside "k (W/mK)", a title such as "Mixing ratio 1:1" says nothing of the values
        return _derived(held, [source] if unit else own) or held
    if derived := _derived(held, own if unit else [*own, source]):
        return derived
    is_understood = len(own) < 2 or label_in(own[1]) or particles_in(own[1]) or REPEAT.search(own[1])
    return held if is_first or is_understood else None


def _derived(held: Held, texts: list[str]) -> Held | None:
    """The deviations, the gains or the ratios of a property, if a text says so."""
    for text in texts:
        if deviation := deviation_in(text):
            return Held(held.quantity, deviation.unit, is_deviation=True)
        if held.quantity in ("k", "mu") and not any(is_unit_of(held.quantity, one) for one in _units_in(text)):
            if _GAIN.search(text):
                return Held(f"{held.quantity}_gain", "%" * ("%" in text or "percent" in text.lower()))
            if _RATIO.search(text) and not re.search("[0-9] ?: ?[0-9]", text):
                return Held(f"{held.quantity}_ratio", "")
    return None


def _units_in(text: str) -> list[str]:
    return [one.strip() for one in (*BRACKETS.findall(text), *re.split(r",| in | / ", text)[1:])]


def property_in(text: str, wanted: Collection[str]) -> Meaning | None:
    """The measured property that a title such as "Thermal conductivity (W/mK), KD2 Pro" names, with its unit."""
    measured = [name for name in wanted if name in MEASURED]
    words = re.sub(r"[(\[].*?[)\]]+|[,;:]", " ", text[:200].replace("_", " ")).split()
    if {"electrical", "electric", "kinematic"} & {word.lower() for word in words}:
        return None
    for length in range(min(len(words), 4), 0, -1):
        for start in range(len(words) - length + 1):
            phrase = " ".join(words[start : start + length])
            if phrase != "K" and (quantity := named(phrase, measured)):
                return Meaning(quantity, next((one for one in _units_in(text) if is_unit_of(quantity, one)), ""))
    return None
