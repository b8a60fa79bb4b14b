"""States that are gathered from parts, so that they can span loadings, keep gaps, and be in the caller's form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import NanofluidError, collect_warnings
from ..units import Array, Values
from .native.callers_form import CallersForm, with_gaps
from .native.spellings import UNITS
from .state import Interval, State, StateOwner

if TYPE_CHECKING:
    import pandas

_GIVEN_UNITS = {**UNITS, "w": "", "shear_rate": "1/s"}
_LOADINGS = ("phi", "w")


class Recipe(StateOwner, Protocol):
    """What gathering asks of a fluid."""

    def warn(self, message: str) -> None: ...

    def _with_loading(self, measure: str, fraction: float) -> Any: ...


class _StatesAtOneLoading(NamedTuple):
    places: NDArray[np.intp]  # in the flat array
    state: State


class GatheredState(State):
    """What `at_like` returns, and `at` for an array of loadings. It has all that a State has."""

    __slots__ = ("_callers_form", "_given", "_parts", "_recipe", "_shape")

    def __init__(self, fluid: Recipe, given: Mapping[str, object], form: CallersForm) -> None:
        values = {name: with_gaps(one, _GIVEN_UNITS[name], name) for name, one in given.items() if one is not None}
        if len(values.keys() & {"T", "H", "S"}) != 1 or len(values.keys() & set(_LOADINGS)) > 1:
            raise NanofluidError("Give exactly one of T=, H= or S=, and at most one of phi= and w=.")
        self.fluid = self._recipe = fluid
        self._callers_form, self._shape = form, form.shape_of(*values.values())
        self._given = {name: np.broadcast_to(one, self._shape).ravel() for name, one in values.items()}
        with collect_warnings() as messages:  # each loading is a fluid of its own, and would repeat them
            self._parts = [self._part(places) for places in self._by_loading()]
        for message in messages:
            fluid.warn(message)

    def _by_loading(self) -> list[NDArray[np.intp]]:
        known = np.flatnonzero(~np.isnan(list(self._given.values())).any(axis=0))
        loadings = next((self._given[name][known] for name in _LOADINGS if name in self._given), np.zeros(len(known)))
        order = np.argsort(loadings, kind="stable")
        return np.split(known[order], np.flatnonzero(np.diff(loadings[order])) + 1) if len(known) else []

    def _part(self, places: NDArray[np.intp]) -> _StatesAtOneLoading:
        fluid: Any = self._recipe
        for measure in self._given.keys() & set(_LOADINGS):
            fluid = fluid._with_loading(measure, float(self._given[measure][places[0]]))
        conditions = {name: values for name, values in self._given.items() if name not in _LOADINGS}
        try:
            return _StatesAtOneLoading(places, fluid.at(**{name: one[places] for name, one in conditions.items()}))
        except NanofluidError:
            for place in places.tolist():
                try:
                    fluid.at(**{name: float(one[place]) for name, one in conditions.items()})
                except NanofluidError as error:
                    where = f"{self._form.place(place, self._shape)}: " if self._shape else ""
                    remedy = " To pass over such rows, set them to NaN." if self._form.labelled is not None else ""
                    raise type(error)(f"{where}{error}{remedy}") from None
            raise

    @property
    def _form(self) -> CallersForm:
        return self._callers_form

    def _gathered(self, values: list[Values]) -> Values:
        whole: Array = np.full(self._shape, np.nan)
        for part, own in zip(self._parts, values, strict=True):
            whole.flat[part.places] = own
        return whole if self._shape else float(whole)

    def _in_si(self, name: str) -> Values:
        if name in ("T", "P") and name in self._given:  # which a gap in the other leaves as they are
            return self._given[name].reshape(self._shape).copy() if self._shape else float(self._given[name][0])
        return self._gathered([getattr(part.state, name) for part in self._parts])

    def _at_temperature(self, T: Values) -> State:
        kept = {name: one.reshape(self._shape) for name, one in self._given.items() if name in ("P", *_LOADINGS)}
        return GatheredState(self._recipe, {**kept, "T": T}, CallersForm())

    def interval(self, name: str) -> Interval:
        """As for a State, with each end in the caller's form."""
        parts = [part.state.interval(name) for part in self._parts]
        ends = (self._gathered([one.low for one in parts]), self._gathered([one.high for one in parts]))
        low, high = (self._form.given_back(end, UNITS.get(name, ""), name) for end in ends)
        return Interval(low, high, "; ".join(dict.fromkeys(one.basis for one in parts)))

    def to_frame(self) -> pandas.DataFrame:
        """As for a State, on the index of a Series that was given, and with any loadings that were."""
        frame = super().to_frame()
        for name in self._given.keys() & set(_LOADINGS):
            frame.insert(0, name, self._given[name])
        return frame.set_axis(self._form.labelled.index) if getattr(self._form.labelled, "ndim", 0) == 1 else frame

    def __reduce__(self) -> tuple[object, ...]:
        given = {name: values.reshape(self._shape) for name, values in self._given.items()}
        return GatheredState, (self._recipe, given, self._form)

    def __repr__(self) -> str:
        return f"<State of {self.fluid}, in SI:\n{self.to_frame()}>"

    __str__ = __repr__


def _in_callers_form(name: str) -> property:
    def value(state: GatheredState) -> object:
        return state._form.given_back(state._in_si(name), UNITS[name], name)

    return property(value, doc=f"As for a State, [{UNITS[name] or '-'}].")


for _name in UNITS:
    setattr(GatheredState, _name, _in_callers_form(_name))
