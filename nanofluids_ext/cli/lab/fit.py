"""The command `fit`."""

import os
from dataclasses import replace
from pathlib import Path

import click

from ...errors import NanofluidError, collect_warnings
from ...lab.cards import fitting
from ...lab.cards.data_sheet import LiquidFit, fit_liquid
from ...lab.cards.flow_curve import RHEOLOGIES
from ...plots import plot_fit, plot_parity, plot_properties
from ...report.document import (
    document_of,
    records,
)
from ...tables.request import TableOptions
from .. import options
from ..options import Given
from ..output import Output, check_plot_file, refuse_existing


@click.command()
@click.argument("file")
@options.sample
@click.option("--liquid", is_flag=True, help="FILE holds a whole liquid's T, rho, Cp, mu and k.")
@click.option("--rheology", type=click.Choice(list(RHEOLOGIES)), help="For shear rates. [default: the better fit]")
@click.option("--form", type=click.Choice(fitting.FORMS_TO_FIT), default="polynomial", help="That of the cards.")
@click.option("--parity", type=click.Path(path_type=Path), metavar="FILE", help="Draw the fit against the points.")
@click.option("--output", "-o", "card_file", metavar="CARD.toml", help="Write the card file.")
@click.option("--name", help="The card's name. [default: the card file's]")
@options.table
@options.output(plot="Draw the points, the fit and its residuals.")
def fit(
    file: str,
    sample: Given,
    liquid: bool,
    rheology: str | None,
    form: str,
    parity: Path | None,
    card_file: str | None,
    name: str | None,
    reading: TableOptions,
    out: Output,
) -> None:
    """Fit cards to your measurements. FILE (CSV, TSV or xlsx) holds conductivities, viscosities or both."""
    for path in [os.fspath(given) for given in (card_file, parity, out.plot_file, out.report_file) if given]:
        if os.path.exists(path) and os.path.exists(file) and os.path.samefile(path, file):
            raise NanofluidError(f"{path} holds your measurements: write to another file.")
        refuse_existing(path, out.force)
    if parity and liquid:
        raise NanofluidError("Leave out --parity: a liquid passes through its rows.")
    if parity:
        check_plot_file(parity)
    result: LiquidFit | fitting.Fit
    with collect_warnings():
        if liquid:
            options.refuse(sample, sample.keys() - {"base"}, "--liquid takes the liquid as a whole")
            result = fit_liquid(file, name=name, base=sample.get("base"), **reading)
        else:
            result = fitting.fit(file, name=name, rheology=rheology, form=form, **sample, **reading)
    saved = result.save(card_file, force=out.force) if card_file else None
    if isinstance(result, LiquidFit):
        _show_liquid(result, saved, card_file, out)
    else:
        replace(out, plot_file=parity).plot(lambda: plot_parity(result))
        _show_fit(result, saved, card_file, out)


def _usage(card_file: str | None, fluid: str) -> str:
    return (
        f'Wrote {card_file}. Use it with --registry {card_file} as "{fluid}".'
        if card_file
        else "To keep it, give -o CARD.toml."
    )


def _show_liquid(result: LiquidFit, saved: str | None, card_file: str | None, out: Output) -> None:
    data = {"name": saved, "rows": result.rows(), "notes": result.notes}
    out.plot(lambda: plot_properties(result.liquid, T=result.T))
    out.show(lambda: document_of(result), result.rows, lambda: data, _usage(card_file, str(saved)))


def _show_fit(result: fitting.Fit, saved: str | None, card_file: str | None, out: Output) -> None:
    points = result.points.assign(particle=[one.name for one in result.points["particle"]])
    example = result.fluid(float(f"{points['phi'].max():.4g}")).replace(k_model="auto", mu_model="auto")
    fluid = str(example) + "".join(f";{name}={saved}" for name in result.cards)

    data = {
        "name": saved,
        "fluid": fluid if saved else None,
        "coefficients": records(result.coefficients, index=False),
        "statistics": records(result.statistics, index=False),
        "power_laws": {name: law.coefficients for name, law in result.power_laws.items()},
        "scores": records(result.scores),
        "points": records(points),
        "notes": result.notes,
    }
    out.plot(lambda: plot_fit(result))
    out.show(lambda: document_of(result), lambda: records(points), lambda: data, _usage(card_file, fluid))
