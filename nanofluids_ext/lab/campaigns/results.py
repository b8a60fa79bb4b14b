"""A campaign's results. `campaign` shows the steps: the plan, the series, the rig's check, the merit, the fits."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...correlations import schema
from ...correlations.card import Card
from ...errors import DataWarning, collect_warnings, warn
from ...files import FilePath
from ...reportable import Reportable
from ..cards import card_file
from ..cards.card_file import TomlTable
from ..cards.fitting import Fit
from ..rig_logs.measured_merit import on_basis, warn_of_unlike_logs
from .flow_cards import FlowFit, flow_fits
from .plan import Plan, in_the_files_words, read_plan
from .rig_check import against_correlations
from .series import Series, reduced, reference_of

if TYPE_CHECKING:
    import pandas

_AT_EQUAL_RE = ("Nu_ratio", "tpf", "fom_Q", "entropy_ratio")
_AT_EQUAL_POWER = ("fom_h", "heat_ratio")


@dataclass(frozen=True)
class Campaign(Reportable):
    """What `campaign` returns, in SI. Columns that begin `u_` are uncertainties.

    Attributes
    ----------
    runs : pandas.DataFrame
        A row for each run, with its `fluid` and `phi`, and the columns of `reduce`.
    validation : pandas.DataFrame
        A row for each of the base liquid's runs and each classical correlation, with their relative `deviation`.
    performance : pandas.DataFrame
        A row for each nanofluid and each of the base liquid's runs that it reaches. `Nu_ratio`, `f_ratio`, `tpf`,
        `fom_Q` and `entropy_ratio` are at equal Re. `fom_h` and `heat_ratio` are at equal pumping power.
    correlations : list of named tuple
        The fits for "Nu" and "fd": each one's `quantity`, `regression` and `goodness`.
    properties : Fit or None
        The fit to the measured conductivities and viscosities.
    notes : list of str
        What was left out or assumed.
    """

    runs: pandas.DataFrame
    validation: pandas.DataFrame
    performance: pandas.DataFrame
    correlations: list[FlowFit] = field(repr=False)
    properties: Fit | None = field(repr=False)
    notes: list[str]
    series: list[Series] = field(repr=False)
    plan: Plan = field(repr=False)

    @property
    def cards(self) -> dict[str, Card]:
        """The cards for "nusselt" and "friction", which `Tube` takes. Of several for one of these, it is the first."""
        cards = [schema.card(fit.table) for fit in reversed(self.correlations)]
        return {card.property: card for card in cards}

    @property
    def card_tables(self) -> list[TomlTable]:
        """Every card that was fitted, as a card file holds it."""
        return [*(self.properties.tables if self.properties else ()), *(fit.table for fit in self.correlations)]

    def save(self, path: FilePath, *, force: bool = False) -> str:
        """Write the card file and return the cards' name, which is the campaign file's.

        A file that exists is replaced only with `force`.
        """
        card_file.save(path, "card", self.card_tables, force)
        return self.plan.name


def campaign(path: FilePath) -> Campaign:
    """Reduce a whole study on one rig: its validation, each run, the performance, and correlations for Nu and f.

    Parameters
    ----------
    path : str or path
        A campaign file, such as `nanofluids case campaign` prints. It names the rig, the instruments, the fluids and
        their logs.

    Returns
    -------
    Campaign

    Examples
    --------
    >>> study = campaign("examples/paper/hybrid.toml")
    >>> study.performance.groupby("fluid")["tpf"].mean().round(2).to_dict()
    {'0.25 vol%': 1.06, '0.5 vol%': 1.07, '0.75 vol%': 1.09, '1 vol%': 1.11}
    """
    with collect_warnings() as warnings:
        plan = read_plan(path)
        notes = [f"The properties: {note}" for note in (plan.properties.notes if plan.properties else ())]
        series = reduced(plan, notes)
        runs = _runs(series)
        performance = _performance(series, notes)
        correlations = flow_fits(series, runs, plan.name, notes)
    for text in map(in_the_files_words, warnings):
        warn(text, category=DataWarning)
        notes += [] if any(text in note for note in notes) else [text]
    return Campaign(runs, against_correlations(series), performance, correlations, plan.properties, notes, series, plan)


def _runs(series: list[Series]) -> pandas.DataFrame:
    import pandas

    tables = [one.log.runs.reset_index().assign(fluid=one.label, phi=one.log.fluid.phi) for one in series]
    runs = pandas.concat(tables, ignore_index=True)
    names = [name for name in dict.fromkeys(["fluid", "phi", *runs]) if not name.startswith("u_")]
    return runs[[column for name in names for column in (name, f"u_{name}") if column in runs]]


def _performance(series: list[Series], notes: list[str]) -> pandas.DataFrame:
    import pandas

    def figures(one: Series, reference: Series, basis: str, names: tuple[str, ...]) -> pandas.DataFrame:
        found = on_basis(one.log, reference.log, basis).set_index(["reference_Re", "row"])
        return found[[f"{prefix}{name}" for name in names for prefix in ("", "u_")]]

    tables = []
    for one in (one for one in series if not one.is_base):
        reference = reference_of(one, series)
        if reference is None:
            notes.append(f"{one.label} is not compared: add the base liquid's runs at the same inlet temperature.")
            continue
        warn_of_unlike_logs(one.log, reference.log)
        at_Re = figures(one, reference, "Re", _AT_EQUAL_RE)
        at_Re.insert(2, "f_ratio", (at_Re["Nu_ratio"] / at_Re["tpf"]) ** 3)
        both = at_Re.join(figures(one, reference, "pumping_power", _AT_EQUAL_POWER), how="outer").reset_index()
        both.insert(0, "fluid", one.label)
        both.insert(1, "phi", one.log.fluid.phi)
        if len(both):
            tables.append(both.rename(columns={"reference_Re": "Re"}))
        else:
            notes.append(f"{one.label} is not compared: run it and the base liquid over the same range of flow.")
    return pandas.concat(tables, ignore_index=True) if tables else pandas.DataFrame(columns=["fluid", "tpf"])
