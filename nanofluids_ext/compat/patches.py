"""Making the real CoolProp, thermo and TESPy entry points answer through ours, and undoing it."""

import functools
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import CoolProp
import thermo as real_thermo

from ..fluid import coolprop_source  # noqa: F401  it must bind the real AbstractState first
from . import coolprop, thermo
from .lookup import LIBRARIES, caller, find, own, swapped

_REAL = {name: getattr(CoolProp.CoolProp, name) for name in coolprop.__all__}
# Objects of their own, so that undoing the patch leaves alone those who imported ours.
_STAND_INS = {
    name: type(entry)(name, (entry,), {}) if isinstance(entry, type) else functools.partial(entry)
    for name in coolprop.__all__
    for entry in [getattr(coolprop, name)]
}


@contextmanager
def installed() -> Iterator[None]:
    """While this holds, the real libraries know our names and the swaps in force. It may be nested."""
    with ExitStack() as undo:
        coolprop._shortcuts.clear()
        undo.callback(coolprop._shortcuts.clear)
        if importlib.util.find_spec("tespy"):
            _patch_tespy(undo)
        if CoolProp.CoolProp.PropsSI is _REAL["PropsSI"]:
            for name in thermo.__all__:
                _patch_constructor(getattr(real_thermo, name), getattr(thermo, name), undo)
            namespace = caller(("contextlib",)).f_globals
            _rebind(_REAL, _STAND_INS, namespace)
            undo.callback(_rebind, _STAND_INS, _REAL, namespace)
        yield


def _rebind(old: dict[str, Any], new: dict[str, Any], extra: dict[str, Any]) -> None:
    """In CoolProp, and in every module that has imported the names from it, under any alias."""
    replacements = {id(old[name]): new[name] for name in old}
    modules = [
        module
        for name, module in list(sys.modules.items())
        if old is _STAND_INS or name in ("CoolProp", "CoolProp.CoolProp") or name.partition(".")[0] not in LIBRARIES
    ]
    for namespace in (extra, *(getattr(module, "__dict__", {}) for module in modules)):
        for name in [name for name, value in list(namespace.items()) if id(value) in replacements]:
            namespace[name] = replacements[id(namespace[name])]


def _replace(owner: type, name: str, value: Any, undo: ExitStack) -> None:
    undo.callback(setattr, owner, name, vars(owner)[name])
    setattr(owner, name, value)


def _patch_constructor(real: Any, ours: Any, undo: ExitStack) -> None:
    """The class stays where it is, so every way of importing it, thermo.units included, is covered."""
    original = real.__init__

    @functools.wraps(original)
    def construct(self: Any, *args: Any, **keywords: Any) -> None:
        name = args[0] if args else keywords.get("ID", keywords.get("IDs"))
        if type(self) is not real or not (find if real is real_thermo.Chemical else thermo._single)(name):
            return original(self, *args, **keywords)
        self.__dict__ = vars(ours(*args, **keywords))
        self.__class__ = ours

    _replace(real, "__init__", construct, undo)


def _patch_tespy(undo: ExitStack) -> None:
    from tespy.connections import Connection
    from tespy.tools.fluid_properties.wrappers import CoolPropWrapper

    from .tespy import NanofluidWrapper, full_name

    original = Connection._create_fluid_wrapper

    def create(self: Any) -> None:
        data = self.fluid
        for fluid in data.val:
            back_end = data.back_end.setdefault(fluid, None)
            name = full_name(fluid, back_end)
            if data.engine.setdefault(fluid, CoolPropWrapper) is not CoolPropWrapper:
                continue
            if own(name):
                data.engine[fluid] = NanofluidWrapper
            swap = swapped(name) if len(data.val) == 1 else None  # never the water in a flue gas
            if swap and getattr(data.wrapper.get(fluid), "_target", None) is not swap:
                data.wrapper[fluid] = NanofluidWrapper(fluid, back_end, swap)
                undo.callback(data.wrapper.pop, fluid, None)
        original(self)

    _replace(Connection, "_create_fluid_wrapper", create, undo)
