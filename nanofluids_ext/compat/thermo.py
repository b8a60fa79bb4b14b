"""thermo's Chemical, Mixture and Stream, for nanofluids too. Other fluids go to thermo untouched."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import thermo

from ..errors import NanofluidError, VapourError
from ..fluid.base import Fluid
from ..fluid.source import ENTHALPY, ENTROPY, Source
from ..fluid.state import State
from ..units import ATMOSPHERE, ROOM_TEMPERATURE, number, positive
from .lookup import Target, Unsupported, find

__all__ = ["Chemical", "Mixture", "Stream"]

_INHERITED = ("Reynolds", "Peclet_heat", "Grashof")  # thermo's own, which need only what we give
_COMPOSITIONS = ("zs", "ws", "Vfls", "Vfgs")
_MIXTURE_ARGUMENTS = (*_COMPOSITIONS, "T", "P", "VF", "H", "Hm", "S", "Sm", "pkg", "Vf_TP")
_STREAM_ARGUMENTS = (*_COMPOSITIONS, "ns", "ms", "Qls", "Qgs", "n", "m", "Q", *_MIXTURE_ARGUMENTS[4:11], "energy")


def _of_state(name: str) -> Any:
    return property(lambda self: getattr(self._state, name))


def _of_base(get: Callable[[Source], float | None]) -> Any:
    return property(lambda self: get(self._target.fluid.source))


@lru_cache(maxsize=32)
def _offsets(liquid: Fluid, as_mixture: bool) -> tuple[float, float]:
    """What takes the liquid's H and S to thermo's reference state.

    For a Chemical that is the stable phase at 298.15 K and 1 atm, and for a Mixture or Stream the ideal gas there.
    A liquid that thermo does not know is put at zero at that state, or the nearest where it is liquid.
    """
    source = liquid.source
    T = min(max(ROOM_TEMPERATURE, source.T_min + 1), source.T_max - 1)
    P = max(ATMOSPHERE, 1.05 * (source.Psat(T) or 0.0))
    values = 0.0, 0.0
    is_pure = source.molar_mass or source.substance == "water"
    if is_pure and (as_mixture or (T, P) != (ROOM_TEMPERATURE, ATMOSPHERE)):
        with suppress(ValueError):
            real = _real(thermo.Mixture if as_mixture else thermo.Chemical, source.substance, T=T, P=P)
            values = real.H or 0.0, real.S or 0.0
    return values[0] - liquid.with_slope(ENTHALPY, T, P)[0], values[1] - liquid.with_slope(ENTROPY, T, P)[0]


def _real(kind: Any, *args: Any, **keywords: Any) -> Any:
    """Build thermo's own object, past any swap."""
    made = object.__new__(kind)
    getattr(kind.__init__, "__wrapped__", kind.__init__)(made, *args, **keywords)
    return made


class _Liquid:
    """What the three share. Whatever else thermo's class has is refused by name, never left to give water's."""

    _target: Target
    _state: State
    _is_mixture = False
    T = P = rho = Cp = mu = k = 0.0  # set on the instance; these hide thermo's properties
    phase = "l"
    Pr = Prl = _of_state("Pr")
    nu = nul = _of_state("nu")
    alpha = alphal = _of_state("alpha")
    isobaric_expansion = isobaric_expansion_l = _of_state("isobaric_expansion")
    rhol, Cpl, mul, kl = map(_of_state, ("rho", "Cp", "mu", "k"))
    Tb = _of_base(lambda source: source.boiling_point(ATMOSPHERE))
    Tm = _of_base(lambda source: source.T_freeze)
    Tc = _of_base(lambda source: source.T_crit)
    MW = _of_base(lambda source: source.molar_mass and 1000 * source.molar_mass)
    name = ID = property(lambda self: str(self._target.fluid))

    def __init_subclass__(cls) -> None:
        for name in dir(cls.__bases__[-1]) if cls.__module__ == __name__ else ():
            if not name.startswith("_") and name not in (*vars(cls), *vars(_Liquid), *_INHERITED):
                setattr(cls, name, property(lambda self, name=name: self.__getattr__(name)))  # type: ignore[misc]

    def __init__(self, *args: Any, **keywords: Any) -> None:
        """All is done in __new__, which must first see whose fluid this is."""

    def __getattr__(self, name: str) -> Any:
        if re.fullmatch(r"Hvap.*|(rho|Cp|Cv|mu|k|Pr|nu|alpha|Vm|Z)gm?", name):
            raise self._target.refusal(VapourError(f"A nanofluid has no vapour properties, such as {name}."))
        raise Unsupported(f"A nanofluid has no {name}. It has rho, Cp, mu, k, Pr, nu, alpha, H, S, Psat and Tb.")

    def _move(self, state: State) -> None:
        self._state, self.T, self.P = state, state.T, state.P
        self.rho, self.Cp, self.mu, self.k = state.rho, state.Cp, state.mu, state.k

    def _offset(self, which: int) -> float:
        return (1 - self._target.fluid.w) * _offsets(self._target.fluid.base, self._is_mixture)[which]

    @property
    def H(self) -> float:
        return self._state.H + self._offset(0)

    @property
    def S(self) -> float:
        return self._state.S + self._offset(1)

    @property
    def Psat(self) -> float | None:
        return self._target.fluid.source.Psat(self.T)

    def Tsat(self, P: float) -> float | None:
        return self._target.fluid.source.boiling_point(number(P, "Pa", "P"))

    def calculate(self, T: float | None = None, P: float | None = None) -> None:
        self._move(self._target.at(self.T if T is None else T, self.P if P is None else P))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} [{self.name}], T={self.T:.2f} K, P={self.P:.0f} Pa>"

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), {**vars(self), "_target": Target(self._target.fluid)}


class Chemical(_Liquid, thermo.Chemical):
    """Chemical(ID, T=298.15, P=101325), where ID may be a nanofluid or its name."""

    def __new__(cls, ID: Any, T: Any = ROOM_TEMPERATURE, P: Any = ATMOSPHERE, autocalc: bool = True) -> Any:
        if (target := find(ID)) is None:
            return _real(thermo.Chemical, ID, T, P, autocalc)
        self = object.__new__(cls)
        self._target = target
        self._move(target.at(T, P))
        return self


def _single(IDs: Any) -> Target | None:
    """The target, if IDs is one fluid and ours."""
    return find(IDs[0] if isinstance(IDs, list | tuple) and len(IDs) == 1 else IDs)


def _flash(self: Any, T: Any = None, P: Any = None, VF: Any = None, H: Any = None, S: Any = None, **rest: Any) -> None:
    if given := [name for name, value in rest.items() if value is not None and name not in _COMPOSITIONS]:
        raise NanofluidError(f"A nanofluid does not take {given[0]}=: give P with T, H or S, and a flow as m or Q.")
    if VF is not None:
        raise self._target.refusal(VapourError("A nanofluid has no vapour fraction: give T and P in place of VF."))
    if H is not None:
        H = number(H, "J/kg", "H") - self._offset(0)
    if S is not None:
        S = number(S, "J/(kg*K)", "S") - self._offset(1)
    default = ROOM_TEMPERATURE if H is None and S is None else None
    self._move(self._target.at(default if T is None else T, ATMOSPHERE if P is None else P, H=H, S=S))


class Mixture(_Liquid, thermo.Mixture):
    """Mixture(IDs, T=, P=) of one nanofluid; H= or S= may stand in for T."""

    _is_mixture = True

    def __new__(cls, IDs: Any = None, *args: Any, **keywords: Any) -> Any:
        if (target := _single(IDs)) is None:
            return _real(thermo.Mixture, IDs, *args, **keywords)
        self = object.__new__(cls)
        self._target = target
        _flash(self, **dict(zip(_MIXTURE_ARGUMENTS, args, strict=False)), **keywords)
        return self


class Stream(_Liquid, thermo.Stream):
    """Stream(IDs, T=, P=, m= or Q=): a flow of one nanofluid, in kg/s or m3/s."""

    _is_mixture = True
    m = 0.0
    Q = Ql = property(lambda self: self.m / self.rho)
    energy = property(lambda self: self.m * self.H)
    flash = _flash

    def __new__(cls, IDs: Any = None, *args: Any, **keywords: Any) -> Any:
        if (target := _single(IDs)) is None:
            return _real(thermo.Stream, IDs, *args, **keywords)
        self = object.__new__(cls)
        self._target, given = target, dict(zip(_STREAM_ARGUMENTS, args, strict=False), **keywords)
        flows = {name: value for name in ("m", "Q", "ms", "Qls") if (value := given.pop(name, None)) is not None}
        self.flash(**given)
        if len(flows) != 1:
            raise NanofluidError("Give a nanofluid's Stream one flow: m in kg/s or Q in m3/s.")
        name, value = flows.popitem()
        flow = positive(
            value if len(name) == 1 else value[0], "kg/s" if name[0] == "m" else "m^3/s", name, or_zero=True
        )
        self.m = flow if name[0] == "m" else flow * self.rho
        return self

    def __add__(self, other: Any) -> "Stream":
        if not isinstance(other, Stream) or other._target.fluid != self._target.fluid:
            raise NanofluidError("Only streams of one nanofluid can be added: any other changes the loading.")
        m = self.m + other.m
        return Stream(self._target.fluid, m=m, P=min(self.P, other.P), H=(self.energy + other.energy) / m)

    __radd__ = __add__
