"""The check that every card passes."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import NanofluidError
from .card import FLOW_ARGUMENTS, Card
from .forms import Mix
from .schema import CHECK_STATE

_DEFAULT_RANGES = {"phi": (0.0, 0.02), "T": (290.0, 320.0)}


def check(card: Card) -> None:
    """Raise NanofluidError unless the card conforms.

    It must reproduce its check value to 1e-4 and be finite and positive over its range. A conductivity or
    viscosity card must also give 1 at no loading, and the same values for arrays as for scalars.
    """

    def require(holds: bool, problem: str) -> None:
        if not holds:
            raise NanofluidError(f"The {card.title()} {problem}.")

    require("value" in card.check, "has no check value: add check = { value = ..., phi = ... }")
    state = {**CHECK_STATE, **card.check}
    value = _evaluate(card, state)
    require(
        math.isclose(value, state["value"], rel_tol=1e-4),
        f"gives {value:.6g} where its check value is {state['value']:.6g}",
    )
    ranges = {**_DEFAULT_RANGES, **card.ranges}
    for point in itertools.product(*(np.linspace(*span, 5).tolist() for span in ranges.values())):
        _evaluate(card, {**state, **dict(zip(ranges, point, strict=True))})
    if card.property in ("k", "mu"):
        unloaded = _evaluate(card, {**state, "phi": 0.0})
        require(abs(unloaded - 1) < 1e-12, f"gives {unloaded:.6g} at no loading, where it must give 1")
        T = np.linspace(*ranges["T"], 5)
        scalars = [_evaluate(card, {**state, "T": one}) for one in T.tolist()]
        require(np.allclose(_evaluate(card, {**state, "T": T}), scalars, 1e-12, 0), "differs on arrays")


def _evaluate(card: Card, state: Mapping[str, Any]) -> Any:
    if card.property not in ("k", "mu"):
        return card.in_flow(**{name: state[name] for name in FLOW_ARGUMENTS})
    ratio = card.bind(Mix(**{name: state[name] for name in Mix.__dataclass_fields__ if name in state}))
    if not callable(ratio):
        return ratio
    try:
        return card.checked(ratio(*(state[name] for name in ("T", "rho_f", "Cp_f", "mu_f", "k_f"))))
    except ArithmeticError as error:
        raise card.no_value(str(error)) from None
