"""The command `reduce`."""

import os
from typing import Any

import click

from ...errors import NanofluidError, collect_warnings
from ...fluid.nanofluid import as_fluid
from ...lab.exchanger_logs.exchanger_log import has_two_streams
from ...lab.rig_logs import reduction
from ...lab.rig_logs.instruments import Instruments
from ...lab.rig_logs.measured_merit import measured_merit
from ...lab.rig_logs.rigs import HEATERS, HEATS, DoublePipeRig, HeatedTubeRig, Rig
from ...merit.comparison import reference_for
from ...merit.data import Json
from ...report.builders.lab import logs_document
from ...report.document import (
    records,
)
from ...tables.request import TableOptions
from ...units import parse_quantity
from .. import options
from ..output import Output
from .instruments import of_a_tube


def _rig(rig: str, positions: str = "", **sizes: Any) -> Rig:
    if rig != "heated-tube":
        options.refuse(sizes, ("heater", "heat"), "it is for a heated tube")
    kind = HeatedTubeRig if rig == "heated-tube" else DoublePipeRig
    at = [parse_quantity(item, "m", "--positions") for item in positions.split(",")] if positions else None
    return kind(**sizes, positions=at)


@click.command()
@click.argument("file")
@click.option("--fluid", required=True, help="The fluid in FILE.")
@click.option(
    "--reference-log", "--base-log", metavar="FILE", help="The base liquid's log, for measured figures of merit."
)
@click.option("--reference-sheet", help="Its sheet, in that file or else in FILE. [default: as --sheet]")
@click.option("--reference", metavar="FLUID", help="The fluid in that log. [default: the base liquid]")
@options.group(
    "rig",
    _rig,
    click.option("--rig", type=click.Choice(["heated-tube", "double-pipe"]), default="heated-tube", show_default=True),
    options.quantity("--diameter -D D", "m", "The bore.", required=True),
    options.quantity("--length -L L", "m", "The heated length.", required=True),
    options.quantity("--wall-thickness wall", "m", "Between the sensors and the fluid.", required=True),
    options.quantity("--wall-conductivity k_wall", "W/(m*K)", "As 15W/mK.", required=True),
    click.option("--positions", help="Of the wall sensors, as 50mm,150mm,250mm, if the headers lack them."),
    click.option("--minor-loss", type=float, help="Inlet and outlet losses, in velocity heads. [default: 0]"),
    click.option("--heater", type=click.Choice(HEATERS), help="A current in the wall, or a winding. [default: wall]"),
    click.option("--heat", type=click.Choice(HEATS), help="The heat that h rests on. [default: fluid]"),
    options.pressure,
)
@of_a_tube
@options.table
@options.output()
def reduce(
    file: str,
    fluid: str,
    reference_log: str | None,
    reference_sheet: str | None,
    reference: str | None,
    rig: Rig,
    instruments: Instruments,
    reading: TableOptions,
    out: Output,
) -> None:
    """Reduce rig readings to Re, f, h and Nu. Each has its uncertainty and the classical correlation beside it."""
    made = as_fluid(fluid)
    merits = None
    reference_log = reference_log or (file if reference_sheet else None)
    of_reference: TableOptions = {**reading, "sheet": reference_sheet or reading.get("sheet")}
    if reference_log and os.path.realpath(reference_log) == os.path.realpath(file) and of_reference == reading:
        raise NanofluidError("The log would be compared with itself: name the base liquid's with --reference-sheet.")
    with collect_warnings() as warnings:
        try:
            logs = [reduction.reduce(file, made, rig, instruments, **reading)]
        except NanofluidError as error:
            if not has_two_streams(file, sheet=reading.get("sheet")):
                raise
            raise NanofluidError(
                f"This is a log of two streams: give it to `nanofluids exchanger`. ({error})"
            ) from None
        if reference_log:
            logs.append(
                reduction.reduce(reference_log, reference_for(made, reference), rig, instruments, **of_reference)
            )
            merits = measured_merit(*logs)
    notes = list(dict.fromkeys(warnings + [note for log in logs for note in log.notes]))
    data = _as_data(logs[0])
    rows = data["runs"]
    if merits is not None:
        rows = records(merits, index=False)
        data |= {"reference": _as_data(logs[1]), "merit": rows}
    out.show(lambda: logs_document(logs, merits, notes), lambda: rows, lambda: data | {"notes": notes})


def _as_data(log: reduction.Reduction) -> Json:
    return {"fluid": log.fluid, "runs": records(log.runs), "local": records(log.local)}
