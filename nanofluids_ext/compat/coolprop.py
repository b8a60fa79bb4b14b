"""CoolProp's PropsSI, PhaseSI and AbstractState, for nanofluids too. Other fluids go to CoolProp untouched."""

from collections.abc import Callable
from typing import Any

import CoolProp as CP
import numpy as np
from CoolProp.CoolProp import AbstractState as _RealAbstractState
from CoolProp.CoolProp import PhaseSI as _real_PhaseSI
from CoolProp.CoolProp import Props1SI as _real_Props1SI
from CoolProp.CoolProp import PropsSI as _real_PropsSI
from CoolProp.CoolProp import phases

from ..correlations import catalogue
from ..errors import NanofluidError, VapourError
from ..fluid.base import Fluid
from ..units import to_si
from .coolprop_keys import CONSTANTS, INPUTS, OF_STATE, Point, constant, key_of
from .lookup import Target, Unsupported, find, swaps

__all__ = ["AbstractState", "PhaseSI", "Props1SI", "PropsSI"]

_INPUT_UNITS = {"T": "K", "P": "Pa", "H": "J/kg", "S": "J/(kg*K)"}
_PAIRS = {
    **{CP.PT_INPUTS: (CP.iP, CP.iT), CP.HmassP_INPUTS: (CP.iHmass, CP.iP), CP.PSmass_INPUTS: (CP.iP, CP.iSmass)},
    **{CP.QT_INPUTS: (CP.iQ, CP.iT), CP.PQ_INPUTS: (CP.iP, CP.iQ)},
}
_SCALARS = (float, int, np.float64)
# For calls at (T, P) that were answered before: the fluid's `at`, the output's getter, and whether T comes first.
_shortcuts: dict[tuple[Any, ...], tuple[Callable[..., Any], Callable[..., Any], bool]] = {}
catalogue.on_change.append(_shortcuts.clear)


def PropsSI(*args: Any) -> Any:
    """PropsSI(output, name1, value1, name2, value2, fluid), or PropsSI(constant, fluid)."""
    if len(args) != 6:
        return _constant(_real_PropsSI, args)
    output, name1, value1, name2, value2, fluid = args
    try:
        shortcut = _shortcuts.get((output, name1, name2, fluid))
    except TypeError:  # a list of outputs
        shortcut = None
    if shortcut and type(value1) in _SCALARS and type(value2) in _SCALARS:
        at, get, T_first = shortcut
        return get(at(float(value1), float(value2)) if T_first else at(float(value2), float(value1)))
    if (target := find(fluid)) is None:
        return _real_PropsSI(*args)
    keys = [key_of(name) for name in ([output] if isinstance(output, str) else output)]
    if isinstance(output, str) and keys[0] in CONSTANTS and np.ndim(value1) == np.ndim(value2) == 0:
        return constant(target.fluid, keys[0])
    first, second = _input_key(target, name1), _input_key(target, name2)
    if isinstance(output, str) and keys[0] in OF_STATE and {first, second} == {CP.iT, CP.iP} and target not in swaps:
        if len(_shortcuts) > 4096:
            _shortcuts.clear()
        _shortcuts[output, name1, name2, fluid] = target.at, OF_STATE[keys[0]], first == CP.iT
    value1, value2 = (
        to_si(value, _INPUT_UNITS.get(INPUTS.get(key, ""), ""), name)
        for key, name, value in ((first, name1, value1), (second, name2, value2))
    )
    if isinstance(output, str) and type(value1) is type(value2) is float:
        return Point(target, {first: value1, second: value2}).output(keys[0])
    value1, value2 = _same_length(value1, value2)
    point = Point(target, {first: value1, second: value2})
    table = np.column_stack([np.broadcast_to(point.output(key), value1.shape) for key in keys])
    return table.ravel() if min(table.shape) <= 1 else table


def Props1SI(*args: Any) -> Any:
    """Props1SI(fluid, constant)."""
    return _constant(_real_Props1SI, args)


def _constant(real: Callable[..., Any], args: tuple[Any, ...]) -> Any:
    for key, fluid in (args, args[::-1]) if len(args) == 2 else ():
        if target := find(fluid):
            return constant(target.fluid, key_of(key))
    return real(*args)


def _input_key(target: Target, name: str) -> Any:
    name, _, imposed = str(name).partition("|")
    if imposed and "liquid" not in imposed and imposed != "not_imposed":
        raise target.refusal(VapourError(f"A nanofluid is a liquid, and cannot be given the phase {imposed!r}."))
    return key_of(name)


def _same_length(first: Any, second: Any) -> Any:
    if max(np.ndim(first), np.ndim(second)) > 1:
        raise NanofluidError("As in CoolProp, inputs must be one-dimensional: flatten them, or use Nanofluid.at.")
    try:
        return np.broadcast_arrays(np.atleast_1d(first), second)
    except ValueError:
        raise NanofluidError(f"The inputs have {len(first)} and {len(second)} values: give equal lengths.") from None


def PhaseSI(name1: str, value1: float, name2: str, value2: float, fluid: Any) -> str:
    """The phase's name. Past boiling it is the base liquid's; as in CoolProp, a failure reads "unknown: ..."."""
    if (target := find(fluid)) is None:
        return _real_PhaseSI(name1, value1, name2, value2, fluid)
    source = target.fluid.source
    try:
        unwatched = Target(target.fluid)  # asking whether it boils is not asking for steam
        inputs = {_input_key(unwatched, name1): value1, _input_key(unwatched, name2): value2}
        try:
            return phases(int(Point(unwatched, inputs).output(CP.iPhase))).name.removeprefix("iphase_")
        except VapourError:
            if source.T_crit and source.coolprop_name and (CP.iT in inputs or not target.fluid.phi):
                return _real_PhaseSI(name1, value1, name2, value2, source.coolprop_name)
            return "gas" if CP.iT in inputs else "twophase"
    except NanofluidError as error:
        return f"unknown: {error}"


class _AlsoReal(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, _RealAbstractState) or type(instance) is AbstractState


def _getter(key: Any) -> Callable[["AbstractState"], float]:
    return lambda self: self.keyed_output(key)


class AbstractState(metaclass=_AlsoReal):
    """AbstractState(backend, fluid). For a nanofluid the back end is ignored: its name gives the base liquid."""

    _target: Target
    _inputs: dict[Any, float] | None
    _point: Point | None

    def __new__(cls, backend: Any, fluid: Any = None) -> Any:
        if (target := find(backend if fluid is None else fluid)) is None:
            return _RealAbstractState(backend, fluid)
        self = object.__new__(AbstractState)
        self._target, self._inputs, self._point = target, None, None
        return self

    def update(self, pair: Any, value1: float, value2: float) -> None:
        self._inputs = self._point = None
        if pair not in _PAIRS:
            raise NanofluidError("A nanofluid takes PT_INPUTS, HmassP_INPUTS, PSmass_INPUTS, QT_INPUTS or PQ_INPUTS.")
        first, second = _PAIRS[pair]
        self.__setstate__({first: value1, second: value2})

    def keyed_output(self, key: Any) -> float:
        if self._point is not None:
            return self._point.output(key)
        if key not in CONSTANTS:
            raise NanofluidError("This AbstractState has no state yet: call update() first.")
        return constant(self._target.fluid, key)

    def first_partial_deriv(self, of: Any, with_respect_to: Any, holding: Any) -> float:
        return self.keyed_output((of, with_respect_to, holding))

    def phase(self) -> Any:
        return phases(int(self.keyed_output(CP.iPhase)))

    def specify_phase(self, phase: Any) -> None:
        _input_key(self._target, f"T|{phases(phase).name.removeprefix('iphase_')}")

    def unspecify_phase(self) -> None:
        """A nanofluid is always a liquid, so there is nothing to undo."""

    def name(self) -> str:
        return str(self._target.fluid)

    def fluid_names(self) -> list[str]:
        return [self.name()]

    trivial_keyed_output = keyed_output
    T, p, Q, rhomass, cpmass = map(_getter, (CP.iT, CP.iP, CP.iQ, CP.iDmass, CP.iCpmass))
    hmass, smass, umass, gibbsmass = map(_getter, (CP.iHmass, CP.iSmass, CP.iUmass, CP.iGmass))
    viscosity, conductivity, Prandtl = map(_getter, (CP.iviscosity, CP.iconductivity, CP.iPrandtl))
    isobaric_expansion_coefficient = _getter(CP.iisobaric_expansion_coefficient)
    T_critical, p_critical, Tmin, Tmax = map(_getter, (CP.iT_critical, CP.iP_critical, CP.iT_min, CP.iT_max))
    molar_mass, Ttriple, pmax = map(_getter, (CP.imolar_mass, CP.iT_triple, CP.iP_max))

    def __getattr__(self, name: str) -> Any:
        raise Unsupported(f"A nanofluid's AbstractState has no {name}: it has the mass-based getters of a liquid.")

    def __reduce__(self) -> tuple[type, tuple[str, Fluid], Any]:
        return AbstractState, ("", self._target.fluid), self._inputs

    def __setstate__(self, inputs: dict[Any, float]) -> None:
        self._point, self._inputs = Point(self._target, inputs), inputs


def __getattr__(name: str) -> Any:
    """The rest of CoolProp.CoolProp, so that this module can be imported in its place."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(CP.CoolProp, name)
