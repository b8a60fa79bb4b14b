"""The keywords that a function of `ht` or `fluids` takes, from what is known of a flow."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeAlias

import fluids.friction
import ht.conv_internal

from ...correlations import catalogue
from ...correlations.library import library
from ...errors import NanofluidError, unknown

Function: TypeAlias = Callable[..., Any]
_OF_A_PIPE = {"Di": "D", "V": "velocity", "m": "mass_flow", "Q": "volume_flow"}  # ht's names, and a flow's own
_SAME_AS = {"Di": "D", "Dh": "D", "x": "L", "V": "velocity", "m": "mass_flow"}  # Q is a duty in some functions
_FROM = {"L": "L=", "mu_w": "T_wall=", "Pr_w": "T_wall=", "heating": "T_wall="}


class Wanted(NamedTuple):
    """A function without its wrappers, and for each argument that it is to get, the flow's name for that value."""

    function: Function
    names: dict[str, str]
    takes_quantities: bool


def with_hts_names(own: Mapping[str, object], others: Mapping[str, object]) -> dict[str, object]:
    """A flow's `own` arguments, with any that were given by the names that `ht` and `fluids` have for them."""
    for name in others:
        if name not in _OF_A_PIPE:
            raise unknown("argument", name, [*own, *_OF_A_PIPE])
        if own[_OF_A_PIPE[name]] is not None:
            raise NanofluidError(f"{name} is another name for {_OF_A_PIPE[name]}: give one of them.")
    return {**own, **{_OF_A_PIPE[name]: value for name, value in others.items()}}


def by_name(name: str) -> Function:
    """A function of `ht.conv_internal` or `fluids.friction`, or one of ht's titles for them."""
    modules = (ht.conv_internal, fluids.friction)
    known = {key: getattr(module, key) for module in modules for key in module.__all__}
    known = {key: one for key, one in known.items() if callable(one)} | library("nusselt") | library("friction")
    for title, function in known.items():
        if catalogue.fold(title) == catalogue.fold(name):
            found: Function = function
            return found
    raise unknown("function of ht or fluids", name, known, "Give the function itself, as ht.turbulent_Gnielinski.")


def wanted_by(given: Function | str, known: Collection[str], supplied: Collection[str]) -> Wanted:
    """An argument that is not `known` must be `supplied` by the user, or else have a default."""
    function: Any = by_name(given) if isinstance(given, str) else getattr(given, "pyfunc", given)  # as ht.vectorized's
    takes_quantities = getattr(function, "__globals__", {}).get("__name__") == "fluids.units"
    if takes_quantities:
        function = inspect.unwrap(function)
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        raise NanofluidError(f"{given!r:.60} is not a function with named arguments.") from None
    names = {}
    for name, parameter in parameters.items():
        own = _own_name(name, function, parameters)
        if name in supplied or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        if own in known:
            names[name] = own
        elif parameter.default is parameter.empty or (own == "L" and parameter.default is not None):  # not 1 m unasked
            remedy = f"give the flow its {_FROM[own]}" if own in _FROM else f"add it to the call, as {name}=..."
            raise NanofluidError(f"{getattr(function, '__name__', 'The function')} needs {name}: {remedy}.")
    return Wanted(function, names, takes_quantities)


def _own_name(name: str, function: Function, parameters: Collection[str]) -> str:
    has_bore = not {"D", "Di", "Dh"}.isdisjoint(parameters)
    module = getattr(function, "__module__", None) or ""
    if name == "L" and module == "fluids.core" and not has_bore:  # as in Peclet_heat, where it is any length scale
        return "D"
    if name == "x" and module.startswith(("ht.", "fluids.")) and module not in ("ht.conv_internal", "fluids.core"):
        return "quality"
    if name == "m" and has_bore:  # such a function finds the velocity from a round section
        return "mass_flow_if_round"
    return _SAME_AS.get(name, name)
