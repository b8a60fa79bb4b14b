"""Reading a case file. Nothing in it is evaluated."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..equipment.costs import Costs
from ..equipment.device import Device
from ..equipment.feed import Feed
from ..equipment.loops.loop import Loop
from ..equipment.loops.part import Part
from ..equipment.pump import Pump
from ..errors import NanofluidError
from ..files import FilePath, read_bytes, read_toml
from ..flow.fields import COUNT, TEXT
from ..flow.inputs import FLOW_UNITS
from ..fluid.nanofluid import as_fluid
from .keyed_file import HEAD, KeyedFile, Values, read_value
from .kinds import KINDS, LOOP, PARTS, STREAM, Key, conditions_of, keys_of, kind_name
from .pump_curve import curve_in

FORMAT_VERSION = 2  # which added loops. A file of format 1 reads as it is.
_PUMP = keys_of(Pump) | {
    "flow": Key("m^3/s", is_list=True),
    "head": Key(HEAD, is_list=True),
    "pressure": Key(HEAD, is_list=True),
    "efficiency": Key("", is_list=True),
    "curve": Key(TEXT),
}
_OF_A_PART = ("name", "count", "conditions")


class Case(NamedTuple):
    """What `read_case` returns: a `device`, and the `conditions` in SI that `compare` takes as keywords.

    Examples
    --------
    >>> sorted(read_case("examples/radiator.toml").conditions)
    ['P', 'T_in', 'other', 'pump']
    """

    device: Any
    conditions: Values


def read_case(path: FilePath) -> Case:
    """Read a device and its conditions from a case file, such as `nanofluids case plate` prints.

    Examples
    --------
    >>> from nanofluids_ext import compare
    >>> case = read_case("examples/radiator.toml")
    >>> compare("Al2O3[3vol%,40nm]/MEG-40%", case.device, **case.conditions).outcome
    'too close to call'
    """
    text, content = read_toml(path, read_bytes(path, limit=1_000_000), FORMAT_VERSION)
    file = KeyedFile(path, text, content)
    if "rig" in content:
        raise NanofluidError(f"{path} describes a campaign: give it to `nanofluids campaign`.")
    if "device" not in content:
        raise file.error("", None, f"device is missing. Choose from: {', '.join([*KINDS, LOOP])}.")
    name = file.built("", lambda: kind_name(content["device"]), key="device")
    device, conditions = _loop(file) if name == LOOP else _device(file, KINDS[name])
    if "pump" in content:
        conditions["pump"] = _pump(file, Path(path).parent)
    if isinstance(device, Loop):
        device = Loop(device.parts, conditions.pop("pump", None))
    if "costs" in content:
        conditions["costs"] = file.built(
            "costs", partial(Costs, **file.table("costs", keys_of(Costs) | {"price": Key("")}))
        )
    return Case(device, conditions)


def _tables(*needed: str, optional: Iterable[str] = ("pump", "costs")) -> dict[str, Key]:
    return dict.fromkeys(needed, Key(TEXT, is_needed=True)) | dict.fromkeys(optional, Key(TEXT))


def _device(file: KeyedFile, kind: type[Device]) -> Case:
    file.check_keys("", file.content, _tables("format", "device", "geometry", "conditions", *_other_of(kind)))
    return Case(_built(file, kind), file.table("conditions", STREAM | conditions_of(kind)) | _other(file, kind))


def _other_of(kind: type[Device]) -> list[str]:
    return ["other"] if kind.other_fluid else []


def _built(file: KeyedFile, kind: type[Device]) -> Device:
    geometry = file.table("geometry", keys_of(kind))
    return file.built("geometry", lambda: kind(**geometry))


def _other(file: KeyedFile, kind: type[Device]) -> Values:
    """The second stream as a condition, if the device has one."""
    if not kind.other_fluid:
        return {}
    other = file.table("other", {"fluid": Key(TEXT)} | STREAM)
    if not other.keys() & FLOW_UNITS:
        raise file.error("other", None, '[other] needs its flow, as flow = "0.5 kg/s".')
    fluid = other.pop("fluid", kind.other_fluid)
    if kind.other_fluid != "air":
        fluid = file.built("other", lambda: as_fluid(fluid), key="fluid")
    return {"other": Feed(fluid, **other)}


def _loop(file: KeyedFile) -> Case:
    file.check_keys("", file.content, _tables("format", "device", "part", optional=("conditions", "pump", "costs")))
    parts = []
    for one in file.each("part"):
        kind = PARTS[one.built("", partial(kind_name, one.content.get("device", ""), PARTS), key="device")]
        one.check_keys("", one.content, _tables("device", "geometry", *_other_of(kind), optional=_OF_A_PART))
        conditions = one.table("conditions", conditions_of(kind)) | _other(one, kind)
        name = one.built("", partial(read_value, "name", one.content.get("name", ""), TEXT), key="name")
        count = one.built("", partial(read_value, "count", one.content.get("count", 1), COUNT), key="count")
        parts.append(one.built("", partial(Part, _built(one, kind), name, count, **conditions), key="count"))
    conditions = file.table("conditions", {name: STREAM[name] for name in ("flow", "mass_flow", "volume_flow", "P")})
    if "pump" not in file.content and not conditions.keys() & {"mass_flow", "volume_flow"}:
        raise file.error("", None, 'A loop needs a [pump], or a flow under [conditions], as flow = "2 L/min".')
    return Case(file.built("", partial(Loop, parts)), conditions)


def _pump(file: KeyedFile, folder: Path) -> Pump:
    """Its curve is in lists, or in a file beside the case file."""
    given = file.table("pump", _PUMP)
    if "pressure" in given:
        given["head"] = given.pop("pressure")
    if curve := given.pop("curve", None):
        if given.keys() & {"flow", "head"}:
            raise file.error("pump", "curve", "The curve is given twice: keep the file, or the lists.")
        given = file.built("pump", partial(curve_in, folder / curve), key="curve") | given
    if lacking := [name for name in ("flow", "head") if name not in given]:
        raise file.error(
            "pump", None, f'[pump] lacks {lacking[0]}. Give the lists flow and head, or curve = "FILE.csv".'
        )
    return file.built("pump", partial(Pump, **given))
