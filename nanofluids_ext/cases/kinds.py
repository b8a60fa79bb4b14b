"""The kinds of device that a case file can describe, and the keys that each takes."""

import dataclasses
import inspect
from collections.abc import Mapping
from importlib.resources import files
from typing import Any, NamedTuple

from ..equipment.device import Device
from ..equipment.exchangers.air_cooler import AirCooler
from ..equipment.exchangers.double_pipe import DoublePipe
from ..equipment.exchangers.plate import PlateExchanger
from ..equipment.exchangers.radiator import Radiator
from ..equipment.exchangers.shell_and_tube import ShellAndTube
from ..equipment.heated.cold_plate import ColdPlate
from ..equipment.heated.collector import FlatPlateCollector
from ..equipment.heated.tube import Tube
from ..equipment.loops.loop import Loop
from ..equipment.loops.pipe import Pipe
from ..errors import unknown
from ..flow.fields import TEXT

FLAG, FLOW, NAMES = "flag", "flow", "names"  # in place of a unit


class Key(NamedTuple):
    """Its SI unit, whether it must be given, and whether it may be a list."""

    unit: str
    is_needed: bool = False
    is_list: bool = False


STREAM = {
    "T_in": Key("K", is_needed=True),
    "flow": Key(FLOW),
    "mass_flow": Key("kg/s"),
    "volume_flow": Key("m^3/s"),
    "velocity": Key("m/s"),
    "Re": Key(""),
    "P": Key("Pa"),
}
KINDS: dict[str, type[Device]] = {
    "tube": Tube,
    "double-pipe": DoublePipe,
    "plate": PlateExchanger,
    "shell-and-tube": ShellAndTube,
    "air-cooler": AirCooler,
    "radiator": Radiator,
    "cold-plate": ColdPlate,
    "collector": FlatPlateCollector,
}
LOOP, CAMPAIGN = "loop", "campaign"
PARTS = KINDS | {"pipe": Pipe}
_ALIASES = {"fitting": "pipe", "valve": "pipe", "coil": "air-cooler", "shell": "shell-and-tube", "solar": "collector"}


def kind_name(name: object, kinds: Mapping[str, type] = KINDS | {LOOP: Loop}) -> str:
    """The key in `kinds`, from that or from the device's name in Python."""

    def folded(text: object) -> str:
        return "".join(filter(str.isalnum, str(text).lower()))

    spellings = {folded(spelling): key for key, kind in kinds.items() for spelling in (key, kind.__name__)}
    found = (spellings | _ALIASES).get(folded(name))
    if found is None or found not in kinds:
        raise unknown("device", name, [], f"Choose from: {', '.join(kinds)}.")
    return found


def keys_of(device: type) -> dict[str, Key]:
    """Those of a dataclass whose numbers are declared by `quantity`."""
    keys = {}
    for field in dataclasses.fields(device):
        if field.init:
            unit = field.metadata.get("unit", FLAG if isinstance(field.default, bool) else TEXT)
            keys[field.name] = Key(unit, field.default is dataclasses.MISSING, is_list=field.default == ())
    return keys


def conditions_of(device: type[Any]) -> dict[str, Key]:
    """The conditions that a device declares. One is needed if its `rate` has no default for it."""
    parameters = inspect.signature(device.rate).parameters
    return {
        name: Key(unit, is_needed=parameters[name].default is inspect.Parameter.empty)
        for name, unit in device.conditions.items()
    }


def template(name: str) -> str:
    """The commented case file of this kind."""
    kind = CAMPAIGN if name.lower() == CAMPAIGN else kind_name(name)
    return (files(__package__) / f"{kind}.toml").read_text(encoding="utf-8")
