"""The command `campaign`."""

import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import click

from ...errors import NanofluidError, collect_warnings
from ...files import write_new
from ...lab.campaigns import results
from ...lab.cards import card_file
from ...merit.data import Json
from ...plots import plot_campaign, plot_fit, plot_parity
from ...plots.campaign import CAMPAIGN_FIGURES
from ...plots.style import pyplot
from ...report.builders.campaign import equation, paper_tables
from ...report.document import document_of, records
from ...report.forms.markup import latex_float
from ...report.forms.sheets import as_csv, as_workbook
from .. import options
from ..output import Output, image_of


@click.command()
@click.argument("file")
@click.option(
    "--output", "-o", "folder", type=click.Path(path_type=Path), help="The folder for the figures, tables and cards."
)
@click.option("--figures", "form", type=click.Choice(["pdf", "svg", "eps", "png"]), default="pdf", show_default=True)
@click.option("--full", is_flag=True, help="Show every run, with its entropy and exergy.")
@options.output()
def campaign(file: str, folder: Path | None, form: str, full: bool, out: Output) -> None:
    """Turn a study's logs into a paper's figures and tables. `nanofluids case campaign` prints a sample FILE."""
    with collect_warnings():
        study = results.campaign(file)
        hint = (
            _write_all(study, folder, form, out.force) if folder else "To write the figures and tables, give -o FOLDER."
        )
    out.show(lambda: document_of(study, full), lambda: records(study.runs, index=False), lambda: _as_data(study), hint)


def _as_data(study: results.Campaign) -> Json:
    return {
        **{name: records(getattr(study, name), index=False) for name in ("runs", "validation", "performance")},
        "correlations": [
            {"card": fit.name, "quantity": fit.quantity, "equation": equation(fit), **fit.goodness._asdict()}
            | {"coefficients": fit.regression.coefficients, "errors": fit.regression.errors, "left_out": fit.left_out}
            for fit in study.correlations
        ],
        "notes": study.notes,
    }


def _write_all(study: results.Campaign, folder: Path, form: str, force: bool) -> str:
    """Nothing is written unless all can be. It returns the words that say what was."""
    tables = paper_tables(study)
    files = {"cards.toml": card_file.as_text("card", study.card_tables).encode()}
    for name, table in tables.items():
        files |= {f"{name}.tex": latex_float(table.shown).encode(), f"{name}.csv": as_csv(table.data).encode()}
    lacking = [extra for package, extra in (("openpyxl", "excel"), ("matplotlib", "plot")) if not find_spec(package)]
    if "excel" not in lacking:
        files["tables.xlsx"] = as_workbook({name: table.data for name, table in tables.items()})
    if "plot" not in lacking:
        files |= {f"{name}.{form}": image for name, image in _figures(study, form).items()}
    if taken := [name for name in files if os.path.lexists(folder / name) and not force]:
        raise NanofluidError(f"{folder / taken[0]} exists: choose another folder, or replace its files with --force.")
    if read := [name for name in files if (folder / name).resolve() in study.plan.sources]:
        raise NanofluidError(f"{folder / read[0]} is one of the campaign's own files: write to another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NanofluidError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    for name, content in files.items():
        write_new(folder / name, content, force)
    rest = f" For the rest, run pip install '.[{','.join(lacking)}]' in the checkout." if lacking else ""
    return f"Wrote {len(files)} files to {folder}. Load its cards with --registry {folder / 'cards.toml'}.{rest}"


def _figures(study: results.Campaign, form: str) -> dict[str, bytes]:
    """Those for which the campaign has data."""
    pyplot().switch_backend("Agg")
    images = {}
    for name in CAMPAIGN_FIGURES:
        with suppress(NanofluidError):
            images[name] = image_of(plot_campaign(study, name), form)
    if study.properties:
        images["properties"] = image_of(plot_fit(study.properties), form)
        images["properties_parity"] = image_of(plot_parity(study.properties), form)
    pyplot().close("all")
    return images
