"""The check that every card passes."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Mapping

import numpy as np

from ..errors import NanofluidError
from ..units import Values
from .card import Card
from .mix import Mix
from .schema import CHECK_STATE

_DEFAULT_RANGES = {"phi": (0.0, 0.02), "T": (290.0, 320.0)}


def check(card: Card) -> None:
    """Raise NanofluidError unless the card conforms.

    It must reproduce its check value to 1e-4, and be finite and positive over its range. A conductivity or
    viscosity card must also give 1 at no loading, and the same values for arrays as for scalars.

    Parameters
    ----------
    card : Card
        One from `get`, `load` or `register`.

    Examples
    --------
    >>> from nanofluids_ext import registry
    >>> registry.check(registry.get("mu", "batchelor"))
    """

    def require(holds: bool, problem: str) -> None:
        if not holds:
            raise NanofluidError(f"The {card.title()} {problem}.")

    require("value" in card.check, "has no check value: add check = { value = ..., phi = ... }")
    state = {**CHECK_STATE, **card.check}
    value, expected = float(_evaluate(card, state)), state["value"]
    require(math.isclose(value, expected, rel_tol=1e-4), f"gives {value:.6g} where its check value is {expected:.6g}")

    ranges = {**_DEFAULT_RANGES, **card.ranges}
    grid = [np.linspace(low, high, 5).tolist() for low, high in ranges.values()]
    for point in itertools.product(*grid):
        _evaluate(card, state | dict(zip(ranges, point, strict=True)))

    if card.property in ("k", "mu"):
        unloaded = float(_evaluate(card, state | {"phi": 0.0}))
        require(abs(unloaded - 1) < 1e-12, f"gives {unloaded:.6g} at no loading, where it must give 1")
        temperatures = np.linspace(ranges["T"][0], ranges["T"][1], 5)
        one_by_one = np.array([_ratio_at(card, state, T) for T in temperatures.tolist()])
        require(np.allclose(_ratio_at(card, state, temperatures), one_by_one, 1e-12, 0), "differs on arrays")


def _evaluate(card: Card, state: Mapping[str, float]) -> Values:
    if card.property in ("k", "mu"):
        return _ratio_at(card, state, state["T"])
    return card.in_flow(state["Re"], state["Pr"], state["phi"], state["d_p"], state["D"])


def _ratio_at(card: Card, state: Mapping[str, float], T: Values) -> Values:
    mix = Mix(state["phi"], state["k_p"], state["d_p"], state["sphericity"], state["aspect_ratio"])
    ratio = card.bind(dataclasses.replace(mix, T_freeze=state["T_freeze"], d_molecule=state["d_molecule"]))
    if not callable(ratio):
        return ratio
    try:
        return card.checked(ratio(T, state["rho_f"], state["Cp_f"], state["mu_f"], state["k_f"]))
    except ArithmeticError as error:
        raise card.no_value(str(error)) from None
