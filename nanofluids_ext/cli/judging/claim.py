"""The command `claim`."""

import click

from ...errors import collect_warnings
from ...merit import claims
from ...merit.data import Json
from ...report.document import Warnings, document_of
from .. import devices, options
from ..options import Given
from ..output import Output


@click.command()
@options.fluid
@options.group(
    "claimed",
    dict,
    click.option("--nu-ratio", "Nu_ratio", metavar="RATIO", help="The claimed Nu over the base liquid's, as 1.25+-5%,"),
    click.option("--h-ratio", metavar="RATIO", help="or the claimed h,"),
    click.option("--basis", help="and what the two fluids had equal: Re, volume_flow, mass_flow or pumping_power."),
    click.option("--k-ratio", metavar="RATIO", help="The claimed conductivity."),
    click.option("--mu-ratio", "--viscosity-ratio", "mu_ratio", metavar="RATIO", help="The claimed viscosity."),
)
@devices.any_device
@options.conditions
@options.output()
def claim(fluid: str, claimed: Given, geometry: Given, conditions: Given, out: Output) -> None:
    """Check a claimed gain against FLUID's properties.

    It also says what the claim would mean at equal pumping power. One of Nu or h needs a device, as `compare` takes it.
    """
    device = None
    if geometry:
        device, conditions = devices.make_device(geometry, conditions)
    with collect_warnings() as warnings:
        found = claims.claim(fluid, device, **claimed, **conditions)
        rows = [{**one._asdict(), "position": one.position} for one in found.claims.values()]
        shown = Warnings([] if device else warnings)
        out.show(lambda: document_of(found).with_blocks(shown), lambda: rows, lambda: {"claims": rows, **_rest(found)})


def _rest(found: claims.ClaimCheck) -> Json:
    compared = {"if_true": found.if_true, "on_properties": found.on_properties}
    return {
        **{name: getattr(found, name) for name in ("is_explained", "basis", "T", "equivalent_k", "greatest_k")},
        "at_equal_pumping_power": {name: one["pumping_power"].figures() for name, one in compared.items() if one},
        "in_developed_flow": found.in_developed_flow,
    }
