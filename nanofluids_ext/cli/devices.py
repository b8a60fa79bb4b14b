"""The options that describe a device, and the device they make."""

import runpy
import sys
from pathlib import Path
from typing import Any

import click

from ..errors import NanofluidError
from ..flow.double_pipe import DoublePipe, Feed
from ..flow.laminar import LaminarTube
from ..flow.tube import Tube
from ..fluid.nanofluid import as_fluid
from .options import any_flow, group, one_of, quantity, refuse, require

_TUBE = (
    quantity("--diameter -D D", "m", "The tube's bore, as 1.09mm."),
    quantity("--length -L L", "m", "Its heated length."),
)
_DISPERSION = quantity("--dispersion dispersion", "1/m", "The laminar model's constant C, as 2e6/m.")
_PIPE = (
    quantity("--roughness roughness", "m", "Of the walls."),
    quantity("--shell-diameter D_shell", "m", "The outer bore, which makes it a double pipe; it then needs:"),
    quantity("--wall-thickness wall", "m", "the inner tube's wall,"),
    quantity("--wall-conductivity k_wall", "W/(m*K)", "its conductivity, as 390W/mK,"),
    quantity("--other-inlet other_inlet", "K", "the other stream's inlet temperature,"),
    click.option("--other-flow", metavar="QUANTITY", help="and its flow."),
    click.option("--other", metavar="FLUID", help="The other stream. [default: water]"),
    quantity("--other-pressure other_pressure", "Pa", "Its pressure. [default: 1atm]"),
    click.option("--side", type=click.Choice(["tube", "annulus"]), help="Where the fluid flows. [default: tube]"),
    click.option("--arrangement", type=click.Choice(["counter", "parallel"]), help="[default: counter]"),
    quantity("--fouling-tube fouling_tube", "m^2*K/W", "As 1e-4m2K/W."),
    quantity("--fouling-annulus fouling_annulus", "m^2*K/W", "Likewise."),
)
_OTHER_DEVICES = (
    click.option("--nusselt", metavar="NAME", help="A correlation from ht or the catalogue."),
    click.option("--friction", metavar="NAME", help="A correlation from fluids or the catalogue."),
    click.option("--laminar-model", flag_value=True, default=None, help="Use the two-dimensional laminar model."),
    _DISPERSION,
    click.option("--device", "function", metavar="FILE.py:NAME", help="Run your own function of (fluid, flow)."),
)
_PIPE_NEEDS = ("D_shell", "wall", "k_wall", "other_inlet", "other_flow")
_PIPE_ONLY = (*_PIPE_NEEDS, "other", "other_pressure", "side", "arrangement", "fouling_tube", "fouling_annulus")
_NOT_FOR_PIPES = ("heat_flux", "T_wall", "Pe", "pumping_power", "nusselt", "friction", "laminar_model", "dispersion")


def make_device(
    geometry: dict[str, Any], conditions: dict[str, Any], *, sizing: bool = False
) -> tuple[Any, dict[str, Any]]:
    """The device that the options describe, and the conditions to rate it at."""
    geometry, flows = dict(geometry), ("Re", "mass_flow", "volume_flow", "velocity")
    if function := geometry.pop("function", None):
        refuse(geometry, geometry, "your function holds the geometry")
        return _users_device(function), conditions
    if sizing or any(name in geometry for name in _PIPE_ONLY):
        require({**geometry, **conditions}, "D", *(() if sizing else ("L",)), "T_in", *_PIPE_NEEDS)
        refuse({**geometry, **conditions}, _NOT_FOR_PIPES, "it does not apply to a double pipe")
        one_of(conditions, *flows)
        flow = any_flow(geometry.pop("other_flow"), "--other-flow")
        at = {"P": geometry.pop("other_pressure")} if "other_pressure" in geometry else {}
        other = Feed(as_fluid(geometry.pop("other", "water")), geometry.pop("other_inlet"), **flow, **at)
        conditions = {**conditions, "other": other, "side": geometry.pop("side", "tube")}
        return DoublePipe(**geometry), conditions
    require({**geometry, **conditions}, "D", "L", "T_in")
    one_of(conditions, "heat_flux", "T_wall")
    if geometry.pop("laminar_model", False) or "dispersion" in geometry:
        refuse(geometry, ("nusselt", "friction"), "the laminar model uses no correlation")
        one_of(conditions, *flows, "pumping_power", "Pe")
        dispersion = geometry.pop("dispersion", 0.0)
        return LaminarTube(Tube(**geometry), dispersion), conditions
    refuse(conditions, ["Pe"], "it is for --laminar-model")
    one_of(conditions, *flows, "pumping_power")
    return Tube(**geometry), conditions


def _users_device(text: str) -> Any:
    path, _, name = text.rpartition(":")
    if not Path(path).is_file():
        raise NanofluidError(f"--device {text!r} must name a Python file and a function in it, as plate.py:rate.")
    sys.path.insert(0, str(Path(path).resolve().parent))
    if (device := runpy.run_path(path).get(name)) is None:
        raise NanofluidError(f"{path} defines no {name!r}: check the name after the colon.")
    return device


any_device = group("geometry", dict, *_TUBE, *_PIPE, *_OTHER_DEVICES)
double_pipe = group("geometry", dict, _TUBE[0], *_PIPE)
laminar_tube = group("geometry", dict, *_TUBE, _DISPERSION)
