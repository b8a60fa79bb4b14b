"""What liquids and nanofluids share: states from (T, P), (H, P) or (S, P), for scalars and arrays."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq

from ..errors import NanofluidError, unknown, warn
from ..units import ATMOSPHERE, Values, to_si
from .source import ENTHALPY, ENTROPY, Row, Source
from .state import Interval, State

if TYPE_CHECKING:
    from .liquid import Liquid

_CHUNK = 32768  # points at a time: small enough to stay in the processor's cache
_SETTLED = 2e-4  # K; Newton's error after a step this small is below 1e-10 K


class Fluid(ABC):
    """An immutable liquid or nanofluid."""

    base: "Liquid"
    source: Source
    phi: float = 0.0
    w: float = 0.0
    particle_volume: float = 0.0  # m3 of particles in a kg of fluid
    strict: bool = False
    _quiet_low: float  # no range warning applies between these temperatures
    _quiet_high: float
    _issued: dict[str, Any]

    @abstractmethod
    def properties(self, T: float, P: float) -> Row:
        """rho, Cp, mu and k from floats, with no range warnings: for solvers' trial states."""

    @abstractmethod
    def with_slope(self, column: int, T: float, P: float) -> tuple[float, float]:
        """ENTHALPY or ENTROPY, and its slope with T."""

    @abstractmethod
    def many_properties(self, T: Values, P: Values) -> Values: ...

    @abstractmethod
    def many_with_slope(self, column: int, T: Values, P: Values) -> Values: ...

    @abstractmethod
    def range_messages(self, T_low: float, T_high: float) -> list[str]:
        """The range warnings that apply to states between two temperatures."""

    def at(self, T: Any = None, P: Any = ATMOSPHERE, *, H: Any = None, S: Any = None) -> State:
        """The state at a pressure (Pa) and one of temperature (K), enthalpy (J/kg) or entropy (J/(kg K))."""
        if type(P) is not float:
            P = to_si(P, "Pa", "P")
        if type(T) is not float or H is not None or S is not None:
            T = self._temperature(T, P, H, S)
        if type(T) is float and type(P) is float:
            properties = self.properties(T, P)
            if not self._quiet_low <= T <= self._quiet_high:
                self.check_range(T, T)
            return State(self, T, P, properties)
        T, P = _broadcast(T, P)
        properties = _over_arrays(self.many_properties, self.properties, T, P, 4)
        if T.size:
            self.check_range(T.min(), T.max())
        return State(self, T, P, properties)

    def check_range(self, T_low: float, T_high: float) -> None:
        if not self._quiet_low <= T_low <= T_high <= self._quiet_high:
            for message in self.range_messages(T_low, T_high):
                self.warn(message)

    def warn(self, message: str) -> None:
        """A RangeWarning, once for this fluid; an error if the fluid is strict."""
        if self.strict:
            raise NanofluidError(f"{message}. Stay within the range, or drop strict.")
        if len(self._issued) > 1000:
            self._issued.clear()
        warn(message, self._issued)

    def column(self, column: int, T: Values, P: Values) -> Values:
        if type(T) is float:
            return self.with_slope(column, T, P)[0]
        many, one = partial(self.many_with_slope, column), partial(self.with_slope, column)
        return _over_arrays(many, one, *_broadcast(T, P), 2)[0]

    def interval(self, name: str, state: State) -> Interval:
        if name not in ("k", "mu"):
            raise unknown("property for an interval", name, ("k", "mu"))
        return Interval(getattr(state, name), getattr(state, name), "a plain liquid, taken as exact")

    def _temperature(self, T: Any, P: Values, H: Any, S: Any) -> Values:
        if T is None and S is None and H is not None:
            column, target = ENTHALPY, H if type(H) is float else to_si(H, "J/kg", "H")
        elif T is None and H is None and S is not None:
            column, target = ENTROPY, to_si(S, "J/(kg*K)", "S")
        elif T is not None and H is None and S is None:
            return to_si(T, "K", "T")
        else:
            raise NanofluidError("Give exactly one of T=, H= or S=, as in at(T=300, P=2e5).")
        if type(target) is float and type(P) is float:
            return self.invert(column, target, P)
        many, one = partial(self._invert_many, column), partial(self.invert, column)
        return _over_arrays(many, one, *_broadcast(target, P), 1)[0]

    @cached_property
    def _anchors(self) -> dict[int, tuple[float, float, float]]:
        """T, value and slope at one liquid state, for a first guess."""
        low, high = self.source.T_min, self.source.T_max
        T = 315.0 if low < 315 < high - 20 else (low + high) / 2
        return {n: (T, *self.with_slope(n, T, self.source.liquid_pressure(T))) for n in (ENTHALPY, ENTROPY)}

    def invert(self, column: int, target: float, P: float) -> float:
        """The temperature at which ENTHALPY or ENTROPY has this value."""
        T, value, slope = self._anchors[column]
        T += (target - value) / slope
        try:
            for _ in range(8):
                value, slope = self.with_slope(column, T, P)
                step = (target - value) / slope
                T += step
                if -_SETTLED < step < _SETTLED and self.source.T_min <= T <= self.source.T_max:
                    return T
        except NanofluidError:
            pass  # a step left the liquid range, which the answer may not
        return self._invert_within_limits(column, target, P)

    def _invert_within_limits(self, column: int, target: float, P: float) -> float:
        name = "H" if column == ENTHALPY else "S"
        if not math.isfinite(target):
            raise NanofluidError(f"{name} must be finite, not {target}.")

        def shortfall(T: float) -> float:  # in kelvin, roughly
            value, slope = self.with_slope(column, T, P)
            return (target - value) / slope

        low, high = self.source.limits(P)
        if (below := shortfall(low)) <= 0:
            if below < -1e-6:
                raise self.source.too_cold(f"{name}={target:.6g} is too low for the liquid", P)
            return low
        if (above := shortfall(high)) >= 0:
            if above > 1e-6:
                raise self.source.too_hot(f"{name}={target:.6g} is too high for the liquid", P)
            return high
        return brentq(shortfall, low, high, xtol=1e-11)

    def _invert_many(self, column: int, target: Values, P: Values) -> Values:
        T, value, slope = self._anchors[column]
        try:
            for _ in range(8):
                step = (target - value) / slope
                T = T + step
                if abs(step).max() < _SETTLED and self.source.T_min <= T.min() <= T.max() <= self.source.T_max:
                    return [T]
                value, slope = self.many_with_slope(column, T, P)
        except NanofluidError:
            pass
        return [[self.invert(column, *point) for point in zip(target.tolist(), P.tolist(), strict=True)]]

    def _set(self, **attributes: Any) -> None:
        for name, value in attributes.items():
            object.__setattr__(self, name, value)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A fluid cannot be changed: replace({name}=...) makes a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)


def _broadcast(first: Values, P: Values) -> tuple[Values, Values]:
    try:
        first, P = np.broadcast_arrays(first, P)
    except ValueError:
        raise NanofluidError(f"Shapes {np.shape(first)} and {np.shape(P)} (P) do not broadcast.") from None
    return first, P


def _over_arrays(many: Callable[..., Any], one: Callable[..., Any], x: Values, P: Values, count: int) -> Values:
    """`count` arrays from `many`. If it refuses, `one` finds the element to blame."""
    results = np.empty((count, x.size))
    flat_x, flat_P = x.reshape(-1), P.reshape(-1)
    for start in range(0, x.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        try:
            with np.errstate(all="ignore"):
                for result, values in zip(results, many(flat_x[part], flat_P[part]), strict=True):
                    result[part] = values
        except NanofluidError:
            for position in range(start, x.size):
                try:
                    one(float(flat_x[position]), float(flat_P[position]))
                except NanofluidError as error:
                    index = tuple(int(i) for i in np.unravel_index(position, x.shape))
                    raise type(error)(f"At index {index[0] if x.ndim == 1 else index}: {error}") from None
            raise
    return tuple(result.reshape(x.shape) for result in results)
