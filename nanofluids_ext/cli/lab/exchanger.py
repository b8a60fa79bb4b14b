"""The command `exchanger`."""

import click

from ...errors import collect_warnings
from ...lab.exchanger_logs.balance import ARRANGEMENTS, DUTIES, SIDES
from ...lab.exchanger_logs.exchanger_log import reduce_exchanger
from ...lab.rig_logs.instruments import Instruments
from ...plots import plot_wilson
from ...report.document import Warnings, document_of, records
from ...tables.request import TableOptions
from .. import options
from ..options import Given
from ..output import Output
from .instruments import of_an_exchanger


@click.command()
@click.argument("file")
@options.group(
    "given",
    dict,
    click.option("--hot", metavar="FLUID", help="The hot stream. [default: water]"),
    click.option("--cold", metavar="FLUID", help="The cold stream. [default: water]"),
    click.option("--arrangement", type=click.Choice(ARRANGEMENTS), help="[default: counter]"),
    click.option("--duty", type=click.Choice(DUTIES), help="The duty that UA rests on. [default: hot]"),
    click.option("--coolant", type=click.Choice(SIDES), help="The stream whose h is wanted. [default: the nanofluid]"),
    options.quantity("--diameter -D D", "m", "The bore of the tube that carries it,"),
    options.quantity("--length -L L", "m", "and its length,"),
    options.quantity("--area area", "m^2", "or else the area that it wets."),
    click.option("--exponent", type=float, help="That of Re in its Nu. [default: 0.8]"),
    options.pressure,
)
@of_an_exchanger
@options.table
@options.output(plot="Draw the Wilson plot.")
def exchanger(file: str, given: Given, instruments: Instruments, reading: TableOptions, out: Output) -> None:
    """Reduce an exchanger's log to duty, UA and h. FILE holds two flows and four temperatures for each run."""
    with collect_warnings() as warnings:
        log = reduce_exchanger(file, instruments=instruments, **given, **reading)
    others = [text for text in warnings if text not in log.notes]
    rows = records(log.runs)
    data = {"runs": rows, "coolant": log.coolant, "wilson": log.wilson and log.wilson._asdict()}
    out.show(
        lambda: document_of(log).with_blocks(Warnings(others)),
        lambda: rows,
        lambda: data | {"notes": log.notes + others},
    )
    out.plot(lambda: plot_wilson(log))
