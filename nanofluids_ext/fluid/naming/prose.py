"""Recipes as papers write them, such as "3 vol% Al2O3 in water", put into the form of a name."""

import re

from ...correlations import catalogue
from ...errors import NanofluidError
from ...units import NUMBER
from . import liquid_names
from .hybrid import RATIO, Hybrid, hybrid_parts, ratio_remark, solids_in
from .text import PER_VOLUME

_FIGURE = r"[0-9]*[.,]?[0-9]+"
_BASIS = r"(?:vol(?:ume)?|v/v|wt|weight|mass|w/w)\.?"
_AMOUNT = re.compile(
    rf"(?<![\w.]){_FIGURE} ?(?:{_BASIS} ?-?%|[vw]%|% ?(?:by )?{_BASIS}|ppm[vw]?|%|{PER_VOLUME})", re.IGNORECASE
)
_SIZE = re.compile(rf"(?<![\w.])[~≈]?{_FIGURE}(?: ?(?:-|–|to|±) ?{_FIGURE})? ?(?:nm|um|μm)\b", re.IGNORECASE)
_JOINT = re.compile(r" (?:(?:dispersed|suspended) )?(?:in|with|containing) |[-–—/+]")
_SURPLUS = re.compile(r"\b(?:hybrid|nano-?fluids?|suspension|based)\b", re.IGNORECASE)
_MAX_LENGTH = 200


def as_name(text: str, *, any_liquid: bool = False, remarks: list[str] | None = None) -> str | None:
    """The text as particle[loading]/liquid; None if it is no recipe. A recipe without its loading is an error.

    Without a loading, "silver-nitrate" is no recipe: the liquid must be a familiar one, unless `any_liquid` is set.
    What had to be assumed is added to `remarks`.
    """
    if len(text) > _MAX_LENGTH:
        return None
    found = re.fullmatch(r"([^\[]*)\[([^\[\]=]*)\]([^\[]*)", text)
    if found and RATIO.search(found[1]):  # as Al2O3-Cu(90:10)[1vol%]/water
        text = f"{found[1]} {re.sub('(?<=[^0-9]),', ' ', found[2])}{found[3]}"
    if "[" in text:
        return None
    text = _SURPLUS.sub("", text)
    joints = [joint for joint in _JOINT.finditer(text) if not _is_inside_a_figure(text, joint.start())]
    splits = [(text[: joint.start()], text[joint.end() :]) for joint in reversed(joints)]
    for solids, liquid in [*splits, *((after, before) for before, after in reversed(splits))]:
        if hybrid := _shared_out(solids, liquid.strip(" ,-"), [] if remarks is None else remarks):
            return hybrid
        parts = re.split(r"\+| and |(?<=[A-Za-z0-9]{2})[-–](?=[A-Z])", solids) if not _particle(solids) else [solids]
        if all(_particle(part) for part in parts) and (name := _recipe(parts, liquid.strip(" ,-"), any_liquid)):
            return name
    if re.search("vol|wt|ppm|g ?/", text) and _particle(text):
        raise NanofluidError(f"{text!r} names no liquid: add it, as in '{text.strip()} in water'.")
    return None


def _is_inside_a_figure(text: str, place: int) -> bool:
    return any(found.start() <= place < found.end() for kind in (_AMOUNT, _SIZE) for found in kind.finditer(text))


def _particle(part: str) -> str | None:
    """The catalogue's name, if the part holds one particle and nothing else but figures."""
    words = re.sub(r"\b(of|at)\b|[(),]", " ", _AMOUNT.sub(" ", _SIZE.sub(" ", part))).strip(" -")
    found = catalogue.particle_as_written(words) if words else None
    return found.name if found else None


def _shared_out(solids: str, liquid: str, remarks: list[str]) -> str | None:
    """A hybrid that is given as its total and its ratio, such as "1 vol% Al2O3-Cu (90:10)"."""
    if not _AMOUNT.search(RATIO.sub(" ", solids)):
        moved, liquid = _trailing_figures(liquid)
        solids = f"{solids} {moved}"
    ratio = RATIO.search(solids)
    if ratio is None:
        return None
    rest = solids.replace(ratio[0], " ")
    totals, sizes = _AMOUNT.findall(rest), _SIZE.findall(rest)
    names = re.sub(r"\b(of|at|ratio|nanoparticles)\b|[(),=]", " ", _AMOUNT.sub(" ", _SIZE.sub(" ", rest))).strip(" -")
    if not (liquid and hybrid_parts(names)):
        return None
    if len(totals) != 1 or len(sizes) > 1:
        raise NanofluidError(f"Give a hybrid one total and at most one size, as '1 vol% {names} (90:10) in {liquid}'.")
    total, unit = re.split(r"(?<=[0-9]) ?(?=[^0-9.,])", totals[0], maxsplit=1)
    if re.fullmatch("[1-9][0-9]*,[0-9]{3}", total):
        raise NanofluidError(f"The comma in {total!r} can be read in two ways: use a decimal point.")
    measure = "phi" if "v" in unit.lower() else "w"
    hybrid = solids_in(f"{names} {ratio[0]}", measure)
    if not isinstance(hybrid, Hybrid):
        return None
    remarks += ratio_remark(ratio[0], hybrid)
    amounts = [f"{float(total.replace(',', '.')) * share:.12g}{unit}" for share in hybrid.shares_by(measure)]
    parts = [f"{one.name}[{','.join([own, *sizes])}]" for one, own in zip(hybrid.particles, amounts, strict=True)]
    return f"{'+'.join(parts)}/{liquid}"


def _recipe(parts: list[str], liquid: str, any_liquid: bool) -> str | None:
    if len(parts) == 1 and not _AMOUNT.search(parts[0]):
        moved, liquid = _trailing_figures(liquid)
        parts = [f"{parts[0]} {moved}"]
    if not all(_AMOUNT.search(part) for part in parts):
        if any_liquid or _is_familiar(liquid):
            share = 1 / len(parts)
            example = "+".join(f"{_particle(part)}[{share:.2g}vol%,40nm]" for part in parts)
            shared = " Each has its own; a total needs their ratio, as in '1 vol% Al2O3-Cu (90:10) in water'."
            raise NanofluidError(
                f"How much {' and '.join(str(_particle(part)) for part in parts)} is there? Give the loading in vol% "
                f"or wt%, and the size if you know it, as in {example}/{liquid}.{shared * (len(parts) > 1)}"
            )
        return None
    written = [f"{_particle(part)}[{','.join(_AMOUNT.findall(part) + _SIZE.findall(part))}]" for part in parts]
    return f"{'+'.join(written)}/{liquid}" if liquid else None


def _trailing_figures(liquid: str) -> tuple[str, str]:
    """The loading and size that follow a liquid, as in "water (3 vol%, 40 nm)", and the liquid without them."""
    sizes = _SIZE.findall(liquid)
    liquid = _SIZE.sub("", liquid)
    found = re.fullmatch(rf"(.*?)(?:[ (,]+at)?[ (,]+({_AMOUNT.pattern})[ ),]*", liquid, re.IGNORECASE)
    if found is None or _may_be_a_strength(found[1], found[2]):
        return " ".join(sizes), liquid.strip(" (),") if sizes else liquid
    return " ".join([found[2], *sizes]), found[1]


def _may_be_a_strength(liquid: str, amount: str) -> bool:
    """ "Al2O3/EG 30 vol%" may be alumina in 30 % glycol."""
    figure = re.match(NUMBER, amount.replace(",", "."))
    return bool(figure and float(figure[0]) >= 10 and liquid_names.is_mixture(f"{liquid} {amount}"))


def _is_familiar(text: str) -> bool:
    if catalogue.find_liquid(text) or liquid_names.is_mixture(text):
        return True
    return bool(re.search(r"[a-z].*%|::|oil|water|anol$|therm", text, re.IGNORECASE))
