"""The rig's validation: the base liquid's runs against correlations that can be checked by hand."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from fluids.friction import Blasius, Clamond
from ht.conv_internal import turbulent_Dittus_Boelter, turbulent_Gnielinski

from ...flow.correlations.convection import LAMINAR_END, TURBULENT_START
from .series import Series

if TYPE_CHECKING:
    import pandas

COLUMNS = ["fluid", "row", "Re", "quantity", "correlation", "measured", "u_measured", "classical", "deviation"]
_DITTUS_BOELTER_FROM = 1e4
_BLASIUS_UP_TO = 2e5


class _Textbook(NamedTuple):
    quantity: str
    correlation: str
    value: float


def against_correlations(series: list[Series]) -> "pandas.DataFrame":
    """A row for each of the base liquid's runs and each correlation that holds at its Re, in a smooth tube."""
    import pandas

    rows = []
    for one in (one for one in series if one.is_base):
        # A heated tube's mean h rests on the mean difference at its sensors, so the local values are averaged likewise.
        at_sensors = 1 / (1 / one.log.local["Nu_classical"]).groupby("row").mean() if one.log.rig.uniform_flux else {}
        for row, run in one.log.runs.to_dict("index").items():
            laminar_Nu = at_sensors.get(row, run["Nu_classical"])
            for quantity, name, value in _classical(run["Re"], run["Pr"], run["duty"] > 0, laminar_Nu):
                measured = run[quantity], run[f"u_{quantity}"]
                rows.append([one.label, row, run["Re"], quantity, name, *measured, value, measured[0] / value - 1])
    return pandas.DataFrame(rows, columns=COLUMNS).dropna(subset="measured")


def _classical(Re: float, Pr: float, heating: bool, laminar_Nu: float) -> Iterator[_Textbook]:
    if Re <= LAMINAR_END:
        yield _Textbook("Nu", "VDI, developing", laminar_Nu)
        yield _Textbook("fd", "64/Re", 64 / Re)
    if Re >= TURBULENT_START:
        yield _Textbook("Nu", "Gnielinski", turbulent_Gnielinski(Re, Pr, Clamond(Re, 0.0)))
        yield _Textbook("fd", "Colebrook", Clamond(Re, 0.0))
    if Re >= _DITTUS_BOELTER_FROM:
        yield _Textbook("Nu", "Dittus-Boelter", turbulent_Dittus_Boelter(Re, Pr, heating))
    if TURBULENT_START <= Re <= _BLASIUS_UP_TO:
        yield _Textbook("fd", "Blasius", Blasius(Re))
