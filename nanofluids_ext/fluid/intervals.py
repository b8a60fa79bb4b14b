"""How unsure a conductivity or a viscosity is."""

import dataclasses
from contextlib import suppress
from typing import Any

import numpy as np

from ..correlations import catalogue
from ..errors import NanofluidError
from ..units import Values
from .liquid import Liquid
from .ratios import PropertyRatio, Term
from .state import Interval, State


def ratio_interval(name: str, ratio: PropertyRatio, base: Liquid, state: State) -> Interval:
    value = getattr(state, name)
    if ratio.measured is not None or not np.size(value):
        return Interval(value, value, "your measured ratio, taken as exact")
    T, P = state.T, state.P
    if np.ndim(T):
        T, P = T.ravel(), P.ravel()
    liquid = base.many_properties(T, P) if np.ndim(T) else base.properties(T, P)

    def evaluate(term: Term) -> Values:
        return ratio.of_term(term, T, P, liquid) + 0 * T

    low: Values = 0.0
    high: Values = 0.0
    bases = []
    for term in ratio.terms:
        if "covariance" in term.card.uncertainty:
            values, basis = _from_fit(term, T, evaluate(term))
        else:
            values, basis = (_from_residuals if name == "k" else _from_spread)(term, evaluate)
        low, high = low + term.share * np.min(values, axis=0), high + term.share * np.max(values, axis=0)
        bases.append(basis)
    scale = liquid[2 if name == "mu" else 3]
    low, high = ((edge * scale).reshape(value.shape) if np.ndim(T) else float(edge * scale) for edge in (low, high))
    return Interval(low, high, "; ".join(dict.fromkeys(bases)))


def _from_fit(term: Term, T: Values, value: Values) -> tuple[list[Values], str]:
    """The prediction interval of a polynomial fit. Below the data its scatter shrinks with the loading."""
    card, phi = term.card, term.mix.phi
    a, b = card.coefficients["a"], card.coefficients.get("b", ())
    warming = np.clip(T, *card.ranges.get("T", (0, np.inf))) - card.coefficients.get("T0", 298.15)
    basis = np.array([phi**i + 0 * T for i in range(1, len(a) + 1)] + [warming * phi**i for i in range(1, len(b) + 1)])
    covariance = np.reshape(card.uncertainty["covariance"], (len(basis), -1))
    scatter = card.uncertainty["scatter"] * value * phi / max(phi, card.ranges.get("phi", (0,))[0])
    variance = np.einsum("i...,ij,j...->...", basis, covariance, basis) + scatter**2
    width = card.uncertainty["t90"] * np.sqrt(np.maximum(variance, 0))
    return [np.maximum(value - width, 0.1 * value), value + width], "scatter of your fit"


def _from_residuals(term: Term, evaluate: Any) -> tuple[list[Values], str]:
    """The pooled fit's band on the gain, laid around the default card and widened to hold the chosen one."""
    pooled, default = catalogue.get("k", "pooled"), catalogue.default("k", term.mix)
    gain = evaluate(term._replace(card=default, ratio=default.bind(term.mix))) - 1
    values = [evaluate(term), *(np.maximum(1 + gain * factor, 0.1) for factor in pooled.uncertainty["gain_factors"])]
    return values, "left-out-study residuals" + ("" if default is pooled else ", borrowed from other fluids")


def _from_spread(term: Term, evaluate: Any) -> tuple[list[Values], str]:
    """The lowest and highest of the shipped cards that apply. Few know of shape, so all are asked."""
    values = [evaluate(term)]
    as_spheres = dataclasses.replace(term.mix, sphericity=1.0, aspect_ratio=1.0)
    for card in catalogue.entries("mu", shipped_only=True):
        # The aggregate card always counts: it is the only high estimate that holds for any liquid.
        if card.name == "chen" or not card.violations(as_spheres):
            with suppress(NanofluidError):
                values.append(evaluate(term._replace(card=card, ratio=card.bind(term.mix))))
    return values, "spread of the cards, not validated"
