"""A campaign's logs, reduced as series: one fluid at one inlet temperature."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from ...errors import NanofluidError, collect_warnings
from ...fluid.base import Fluid
from ...fluid.nanofluid import Nanofluid
from ...tables.table import Table
from ...units import ZERO_CELSIUS
from ..rig_logs.instruments import Instruments
from ..rig_logs.reduction import Reduction, reduce_table
from .plan import Logged, Plan, in_the_files_words

_GAP = 3.0  # K between inlet temperatures, from which runs belong to different series
_SAME_INLET = 5.0  # K


class Series(NamedTuple):
    """`label` is what tables and figures call it, and `T_in` is its mean inlet temperature in K."""

    label: str
    log: Reduction
    T_in: float

    @property
    def is_base(self) -> bool:
        """Whether its fluid is the plain liquid."""
        return self.log.fluid.is_plain


def reduced(plan: Plan, notes: list[str]) -> list[Series]:
    """In order of loading. Each remark on a log joins the `notes`, with its source unless every log has it."""
    found, remarks = [], []
    recipes = {_recipe(log.fluid) for log in plan.logs if not log.fluid.is_plain}
    bases = {log.fluid.base for log in plan.logs}
    for logged in sorted(plan.logs, key=lambda log: (not log.fluid.is_plain, log.fluid.phi)):
        for table in _by_inlet(logged.table):
            with collect_warnings() as warnings:
                log = _reduction(logged._replace(table=table), plan)
            is_alone = len(recipes) <= 1 and (len(bases) == 1 or not log.fluid.is_plain)
            label = _loading(log.fluid) if is_alone else str(log.fluid).partition(";")[0]
            found.append(Series(label, log, float(log.trials.as_read["T_in"].mean())))
            remarks.append(dict.fromkeys([*log.notes, *warnings], logged.source))
    for text in dict.fromkeys(text for own in remarks for text in own):
        sources = [own[text] for own in remarks if text in own]
        where = "" if len(sources) == len(remarks) else f"{'; '.join(dict.fromkeys(sources))}: "
        notes.append(in_the_files_words(f"{where}{text}"))
    return _told_apart(found)


def _recipe(fluid: Fluid) -> object:
    """What sets a family of loadings apart."""
    if not isinstance(fluid, Nanofluid) or not fluid.phi:
        return fluid
    shares = [round(phi / fluid.phi, 3) for phi in fluid.volume_fractions]
    return fluid.base, *((one.particle, one.d_p, share) for one, share in zip(fluid.loadings, shares, strict=True))


def _loading(fluid: Fluid) -> str:
    if not isinstance(fluid, Nanofluid) or not fluid.phi:
        return "base liquid" if fluid.is_plain else str(fluid)
    return f"{100 * fluid.w:.4g} wt%" if fluid.loadings[0].w else f"{100 * fluid.phi:.4g} vol%"


def _by_inlet(table: Table) -> list[Table]:
    """Split at the gaps between its inlet temperatures, if each part then has two or more runs."""
    T_in = table.numbers("T_in")
    ordered = np.sort(T_in[~np.isnan(T_in)])
    group = np.searchsorted(ordered[1:][np.diff(ordered) > _GAP], T_in, side="right")
    names, counts = np.unique(group, return_counts=True)
    return [table.where(group == name) for name in names] if len(names) > 1 and counts.min() > 1 else [table]


def _reduction(logged: Logged, plan: Plan) -> Reduction:
    fluid, table, source = logged
    try:
        table.need("T_in")
        low, high = fluid.source.limits(plan.rig.P)
        T = float(np.clip(np.nanmedian(table.columns["T_in"]), low + 0.1, high - 0.1))
        return reduce_table(table, fluid, plan.rig, _with_own_interval(plan.instruments, fluid, T, plan.rig.P))
    except NanofluidError as error:
        raise NanofluidError(in_the_files_words(f"{source}: {error}")) from None


def _with_own_interval(instruments: Instruments, fluid: Fluid, T: float, P: float) -> Instruments:
    """A nanofluid's k and viscosity are as unsure as the instruments, and as its cards besides."""
    state, sizes = fluid.at(T, P), {}
    for name in ("k", "mu"):
        low, high, _ = state.interval(name)
        sizes[name] = min(math.hypot(getattr(instruments, name), (high - low) / 2 / getattr(state, name)), 0.49)
    return dataclasses.replace(instruments, k=sizes["k"], mu=sizes["mu"])


def _told_apart(series: list[Series]) -> list[Series]:
    if np.ptp([one.T_in for one in series]) > _SAME_INLET:
        series = [one._replace(label=f"{one.label}, {one.T_in - ZERO_CELSIUS:.0f} °C") for one in series]
    labels = [one.label for one in series]
    return [
        one._replace(label=f"{one.label} ({labels[: n + 1].count(one.label)})") if labels.count(one.label) > 1 else one
        for n, one in enumerate(series)
    ]


def reference_of(one: Series, series: list[Series]) -> Series | None:
    """The series of its own base liquid that is nearest to it in inlet temperature, if that is near."""
    plain = [other for other in series if other.is_base and other.log.fluid.base == one.log.fluid.base]
    near = [other for other in plain if abs(other.T_in - one.T_in) <= _SAME_INLET]
    return min(near, key=lambda other: abs(other.T_in - one.T_in), default=None)


def families(series: list[Series]) -> list[list[Series]]:
    """The series that one correlation in loading can hold: those of one recipe, and of its base liquid."""
    loaded: dict[object, list[Series]] = {}
    for one in series:
        if not one.is_base:
            loaded.setdefault(_recipe(one.log.fluid), []).append(one)
    plain = [one for one in series if one.is_base]
    whole = [[*(one for one in plain if one.log.fluid.base == own[0].log.fluid.base), *own] for own in loaded.values()]
    return whole or [plain]
