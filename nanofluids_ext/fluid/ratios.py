"""A recipe's conductivity or viscosity over its base liquid's: the cards applied to the loadings."""

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.constants import Avogadro

from ..correlations import catalogue
from ..correlations.card import Card
from ..correlations.forms import Mix, Ratio
from ..errors import NanofluidError
from ..units import Values, positive
from .liquid import Liquid
from .loading import Loading
from .source import Source


class Term(NamedTuple):
    """One loading's part: its card, evaluated at the total loading, weighted by its share of it."""

    share: float
    card: Card
    mix: Mix
    ratio: Ratio


def mix_of(loading: Loading, total_phi: float, source: Source) -> Mix:
    sphericity, aspect_ratio = loading.shape()
    particle = loading.particle
    return Mix(
        total_phi, particle.k, loading.d_p, sphericity, aspect_ratio,
        source.T_freeze, _molecule_diameter(source), particle.name, source.substance,
    )  # fmt: skip


@lru_cache(maxsize=16)
def _molecule_diameter(source: Source) -> float | None:
    """Corcione's: from the molar mass and the density at 293 K."""
    molar_mass = 0.018015268 if source.substance == "water" else source.molar_mass
    if molar_mass:
        with suppress(NanofluidError):
            rho = source.properties(293.15, source.liquid_pressure(293.15))[0]
            return (6 * molar_mass / (Avogadro * math.pi * rho)) ** (1 / 3)
    return None


def resolve_model(name: str, model: Any) -> Card | float | str:
    """A card, a measured ratio, or "auto"."""
    if isinstance(model, Card):
        if model.property != name:
            raise NanofluidError(f"The {model.title()} cannot serve as {name}_model: choose a {name} card.")
        return model
    if isinstance(model, str):
        return "auto" if model.strip().lower() == "auto" else catalogue.get(name, model)
    if callable(model):
        raise NanofluidError(f"To use a function as {name}_model, pass registry.register(function, {name!r}).")
    return positive(model, "", f"The measured ratio {name}_model")


class PropertyRatio:
    """Beyond a card's temperature range its ratio is held at the edge, unless `extrapolate` is set."""

    def __init__(self, name: str, model: Any, mixes: list[tuple[float, Mix]], base: Liquid, extrapolate: bool) -> None:
        self._base, self._extrapolate = base, extrapolate
        self.measured: float | None = model if isinstance(model, float) else None
        self.terms: list[Term] = []
        self.cards: list[Card] = []
        for share, mix in mixes if self.measured is None else ():
            card = catalogue.default(name, mix) if model == "auto" else model
            self.cards.append(card)
            if share:
                self.terms.append(Term(share, card, mix, card.bind(mix)))
        self.cards = list(dict.fromkeys([term.card for term in self.terms] or self.cards))
        spans = {term.card: term.card.ranges["T"] for term in self.terms if "T" in term.card.ranges}
        self.T_ranges = [(*span, card.range_message("T") + self._beyond()) for card, span in spans.items()]
        # Inside every T range this is the whole answer; None when several formulas must be summed.
        self.direct: Ratio | None = None
        if len(self.terms) == 1:
            self.direct = self.terms[0].ratio
        elif not any(callable(term.ratio) for term in self.terms):
            self.direct = self(300.0, 1e5, ())

    def _beyond(self) -> str:
        return "; the formula is extrapolated" if self._extrapolate else "; the ratio is held at the edge"

    def label(self) -> str:
        if self.measured is not None:
            return f"{self.measured:g}"
        return "+".join(card.name for card in self.cards) or "none"

    def __call__(self, T: Values, P: Values, base_properties: Any) -> Values:
        if len(self.terms) == 1:
            return self.of_term(self.terms[0], T, P, base_properties)
        gains = (term.share * (self.of_term(term, T, P, base_properties) - 1) for term in self.terms)
        return self.measured or 1.0 + sum(gains)

    def of_term(self, term: Term, T: Values, P: Values, base_properties: Any) -> Values:
        if not callable(term.ratio):
            return term.ratio
        if "T" in term.card.ranges and not self._extrapolate:
            T, base_properties = self._held(T, P, base_properties, *term.card.ranges["T"])
        try:
            return term.card.checked(term.ratio(T, *base_properties))
        except ArithmeticError as error:
            raise term.card.no_value(str(error)) from None

    def _held(self, T: Values, P: Values, properties: Any, low: float, high: float) -> tuple[Values, Any]:
        """The nearest state within a card's temperature range."""
        source = self._base.source
        low, high = min(low, source.T_max), max(high, source.T_min)
        if type(T) is float:
            if low <= T <= high:
                return T, properties
            edge = low if low > T else high
            try:
                return edge, self._base.properties(edge, P)
            except NanofluidError:  # it would boil at the edge
                return edge, self._base.properties(edge, source.liquid_pressure(edge, P))
        if low <= T.min() and T.max() <= high:
            return T, properties
        edge = np.clip(T, low, high)
        return edge, self._base.many_properties(edge, np.maximum(P, source.Psat(low) or 0.0, where=low > T, out=P + 0))
