"""The options that give a rig's uncertainties."""

from typing import Any

import click

from ...lab.rig_logs.instruments import SHARES, Instruments, read_full_scale, read_share
from .. import options


def _instruments(flow_full_scale: str = "", **given: Any) -> Instruments:
    for name in given.keys() & set(SHARES):
        given |= read_share(name, given[name])
    if flow_full_scale:
        given |= read_full_scale(flow_full_scale, "--flow-full-scale")
    return Instruments(**given)


_SHARED = (
    options.quantity("--temperature-uncertainty T", "delta_degC", "[default: 0.3K]"),
    click.option("--flow-uncertainty", "flow", help="Of full scale, or as '1% of reading'. [default: 1%]"),
    click.option("--flow-full-scale", metavar="QUANTITY", help="[default: the largest reading]"),
)
of_an_exchanger = options.group("instruments", _instruments, *_SHARED)
of_a_tube = options.group(
    "instruments",
    _instruments,
    *_SHARED,
    click.option("--dp-uncertainty", "dP", help="Like the flow's. [default: 2%]"),
    options.quantity("--dp-full-scale dP_full_scale", "Pa", "[default: the largest reading]"),
    click.option("--k-uncertainty", "k", help="Of the fluid's conductivity, as 2%. [default: 0%]"),
    click.option("--mu-uncertainty", "mu", help="Of its viscosity. [default: 0%]"),
)
