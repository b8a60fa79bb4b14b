"""Labels that hold a value, such as "0.5 vol%", "Base fluid" or "25 °C", and titles that name a property."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...correlations import catalogue
from ...fluid.naming.liquid_names import is_mixture
from ...fluid.naming.text import PER_VOLUME
from ..cells import Row
from ..quantities import BY_MASS, BY_VOLUME, LOADINGS, MEASURED, is_unit_of
from ..titles import BRACKETS, Meaning, named

_FIGURE = r"(?<![\d.,])(?:(?<![A-Za-z])|(?<=phi)|(?<=\bT))(-?(?:[0-9]+[.,])?[0-9]+(?:e[-+][0-9]+)?)"
_BASIS = r"(?:vol(?:ume)?|v/v|wt|weight|mass|w/w|(?-i:[vw]))\.?"
_LOADING = re.compile(
    rf"{_FIGURE} ?({_BASIS} ?-?%|%(?: ?(?:by )?{_BASIS}(?![a-z])| ?\((?:by )?{_BASIS}\))?|vol\b|wt\b)", re.IGNORECASE
)
_DILUTE = re.compile(rf"{_FIGURE} ?(ppm[vw]?|{PER_VOLUME})", re.IGNORECASE)
_FRACTION = re.compile(r"\b(phi|φ|ϕ|w) ?= ?([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)
_TEMPERATURE = re.compile(rf"{_FIGURE} ?((?:° ?|deg ?|o)?[CF]|(?:(?<=[0-9.,]{{3}})|(?<=[0-9.,]{{3}} ))K)\b")
_PLAIN = re.compile(
    r"(?:(?:pure|plain|di|distilled|de-?ioni[sz]ed) ?)?(?:base ?(?:fluid|liquid|line)?|bf|blank|water|h2o|di?w|di)"
    r"(?: only| ?\([0-9].*\))?|pure [^%]*",
    re.IGNORECASE,
)
_OF_A_PROPERTY = ("mean", "avg", "average", "thermal", "dynamic", "of")


class Label(NamedTuple):
    """The `value` of a `quantity` with its `unit`, both as they are written, and the `rest` of the words."""

    quantity: str
    value: str
    unit: str
    rest: str = ""

    @property
    def number(self) -> float:
        """Its value, whose comma is a decimal one."""
        return float(self.value.replace(",", "."))

    @property
    def is_blank(self) -> bool:
        """Whether it stands for the liquid with no particles."""
        return kind_of(self.quantity) == "loading" and not self.number

    @property
    def is_water(self) -> bool:
        """Whether it is a blank that is called just water."""
        return self.is_blank and bool(re.fullmatch(r"(?i)(\w+ )?(water|h2o|di?w)", _without_property(self.rest)))

    @property
    def particle(self) -> str:
        """The one that the rest of its words name, if any."""
        words = re.split(r"[\s_,=()/-]+", self.rest)
        found = [one.name for word in words if len(word) > 1 and (one := catalogue.particle_as_written(word))]
        return found[0] if len(found) == 1 and not self.is_blank else ""


def label_in(text: str) -> Label | None:
    """A loading if the text holds one, or else a temperature."""
    text = text.replace("_", " ").strip()
    if len(text) > 80:
        return None
    name, found = _without_property(text), _LOADING.search(text)
    # In "Water (0.5 %)" the figure is a loading, and in "EG 40 %" it is a strength.
    has_particles = found and 0 < abs(float(found[1].replace(",", "."))) < 10
    if not has_particles and (_PLAIN.fullmatch(name) or is_mixture(name) or catalogue.find_liquid(name)):
        return Label("loading", "0", "", text)
    if found:
        unit = "%" if found[2] == "%" else "vol%" if "v" in found[2].lower() else "wt%"
        is_phi = unit == "%" and re.search(r"(phi|φ) ?=? ?$", text[: found.start()], re.IGNORECASE)
        return Label("loading", found[1].lstrip("-"), "vol%" if is_phi else unit, text.replace(found[0], " "))
    if found := _DILUTE.search(text):  # in these, a comma before three digits parts thousands
        value = re.sub(r"(?<=[1-9]),(?=[0-9]{3}$)|(?<=[0-9]0),(?=[0-9]{3}$)", "", found[1].lstrip("-"))
        return Label("loading", value, found[2], text.replace(found[0], " "))
    if found := _FRACTION.search(text):
        return Label("w" if found[1] == "w" else "phi", found[2], "", text.replace(found[0], " "))
    if found := _TEMPERATURE.search(text):
        return Label("T", found[1], found[2], text.replace(found[0], " "))
    return None


def kind_of(quantity: str) -> str:
    """Every way of giving a loading is of one kind."""
    return "loading" if quantity in (*LOADINGS, "solids") else quantity


def with_one_unit(labels: list[Label], above: list[Row]) -> dict[Label, Label]:
    """A blank takes the unit of the other loadings. A bare per cent takes its basis from them, or from the titles."""
    loaded = [label for label in labels if not label.is_blank] or labels
    stated = {label.unit for label in loaded} & {"vol%", "wt%"}
    basis = stated.pop() if len(stated) == 1 else _loading_unit_in(str(cell) for row in above for cell in row.cells)
    found = {}
    for label in dict.fromkeys(labels):
        own = label._replace(quantity=loaded[0].quantity, unit=loaded[0].unit) if label.is_blank else label
        found[label] = own._replace(unit=basis) if (own.quantity, own.unit) == ("loading", "%") else own
    return found


def _without_property(text: str) -> str:
    """ "Water", from "Water k (W/mK)" or "Water mean"."""
    words = re.sub(r"[(\[](?![0-9]).*[)\]]", "", text).split()
    return " ".join(word for word in words if word.lower() not in _OF_A_PROPERTY and not named(word, MEASURED))


def _loading_unit_in(texts: Iterable[str]) -> str:
    """ "vol%" or "wt%", where the titles speak of the particles' loading in just one of these ways; else "%"."""
    phrases = re.findall(
        rf"(?:loadings?|conc\w*|fraction|phi|φ)\W+(?:in\W+)?(?:%\W*(?:by )?)?{_BASIS}\b"
        rf"|{_BASIS} (?:fraction|conc|loading)",
        " ; ".join(texts).lower(),
    )
    by_volume, by_mass = (any(re.search(words, phrase) for phrase in phrases) for words in (BY_VOLUME, BY_MASS))
    return "%" if by_volume == by_mass else "vol%" if by_volume else "wt%"


def property_in(text: str, wanted: Collection[str]) -> Meaning | None:
    """The measured property that a title such as "Thermal conductivity (W/mK), KD2 Pro" names, with its unit."""
    measured = [name for name in wanted if name in MEASURED]
    units = [*BRACKETS.findall(text), *re.split(r",| in ", text)[1:]]
    words = re.sub(r"[(\[].*?[)\]]+|[,;:]", " ", text[:200].replace("_", " ")).split()
    if {"electrical", "electric", "kinematic"} & {word.lower() for word in words}:
        return None
    for length in range(min(len(words), 4), 0, -1):
        for start in range(len(words) - length + 1):
            phrase = " ".join(words[start : start + length])
            if phrase != "K" and (quantity := named(phrase, measured)):
                return Meaning(quantity, next((one.strip() for one in units if is_unit_of(quantity, one.strip())), ""))
    return None
