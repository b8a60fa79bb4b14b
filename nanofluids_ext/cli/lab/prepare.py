"""The command `prepare`."""

import click

from ...lab import preparation
from ...report.document import document_of
from .. import options
from ..output import Output


@click.command()
@click.argument("fluid")
@options.quantity("--volume volume", "m^3", "How much to make, as 2L,")
@options.quantity("--mass mass", "kg", "or as 500g.")
@click.option("--stock", multiple=True, help="A dispersion to dilute: its loading, as 20wt%, or its name.")
@options.output()
def prepare(fluid: str, volume: float | None, mass: float | None, stock: tuple[str, ...], out: Output) -> None:
    """Give the masses to weigh for FLUID. It is made from powder, unless you name a stock."""
    found = preparation.prepare(fluid, volume, mass=mass, stock=stock)
    rows = [one._asdict() for one in found.ingredients]
    whole = {"fluid": found.fluid, "mass": found.mass, "volume": found.volume, "ingredients": rows}
    loading = {"phi": found.fluid.phi, "w": found.fluid.w, "concentration": found.concentration}
    out.show(lambda: document_of(found), lambda: rows, lambda: whole | loading)
