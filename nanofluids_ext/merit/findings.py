"""What a comparison finds: the figures on each basis, their intervals, the verdict and the warnings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from ..errors import NanofluidError
from ..flow.performance import COOLANT, Performance
from ..fluid.base import Fluid
from ..fluid.mixture.intervals import rests_on_studies
from ..fluid.nanofluid import Nanofluid, ratios_of
from ..reportable import Reportable, in_words
from .bases import AS_WRITTEN, BASES, PUMP, SAME_DUTY, basis_label, basis_name, basis_names
from .figures import FIGURES, Merit, PropertyRatios, as_sheared_in, figure_name, property_ratios, shared_temperature
from .notes import (
    Caveat,
    ChanceAssumed,
    EqualFlowDiffers,
    EqualReFlatters,
    FlowLimits,
    Forbidden,
    GainCapped,
    IdealPump,
    Note,
    OnSamePump,
    PerformanceFactor,
    TemperatureAssumed,
    Unmet,
    ViscosityFromTheory,
)
from .payback import Payback, payback
from .trials.trial import Trial
from .uncertainty.estimates import CLASSICAL_SHARE
from .uncertainty.specification import Specification
from .uncertainty.variations import Spreads, all_spreads, combined
from .uncertainty.verdict import Judgement, variations_of

_FLOW_LIMITS_ABOVE = 0.85  # the share of the resistance that is 1 / (m Cp)
_CAPPED_BELOW = 0.5  # the coolant's share of the resistance; above it, the cap is over 100 %


class Findings(Reportable, Mapping[str, Merit]):
    """A Comparison without its reports. Bases and intervals are solved when they are first read."""

    def __init__(self, fluid: Fluid, trial: Trial, bases: Iterable[str], uncertainty: bool) -> None:
        self.fluid = fluid
        self.reference = trial.reference_fluid
        self.trial = trial
        self._uncertainty = uncertainty
        chosen = {"pumping_power", *basis_names(bases), *([PUMP] if trial.pump else [])}
        self._bases = [name for name in (*BASES, PUMP, AS_WRITTEN, SAME_DUTY) if name in chosen]
        self._merits: dict[str, Merit] = {}
        self._spreads: dict[str, Spreads] = {}
        self._warned: set[str] = set()
        self._warn(self.reference, trial.reference)
        if self["pumping_power"].reason:
            trial.rate(fluid, trial.reference.mass_flow)  # raises if the fluid cannot be rated at all
        if trial.pump:
            self._warn(self.reference, self[PUMP].reference)
        if trial.is_function:  # solved now: it may read variables that its owner goes on to change
            for basis in self:
                self._spreads_on(basis)
            _ = self.judgement.odds, self.judgement.specification, self._equal_flow_notes()

    def _warn(self, fluid: Fluid, rating: Performance | None) -> None:
        if rating is None:
            return
        for message in rating.warnings:
            if message not in self._warned:
                self._warned.add(message)
                fluid.warn(message)

    def __getitem__(self, basis: str) -> Merit:
        if basis not in self._merits:
            basis = basis_name(basis)
        if basis not in self._merits:
            self._merits[basis] = self.trial.meet(self.fluid, basis)
            self._warn(self.fluid, self._merits[basis].nanofluid)
        return self._merits[basis]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bases)

    def __len__(self) -> int:
        return len(self._bases)

    def __contains__(self, basis: object) -> bool:
        return basis in self._bases

    @cached_property
    def T(self) -> float:
        """The temperature of `ratios`: the reference's mean, [K]."""
        return shared_temperature(self.fluid, self.trial.reference)

    @cached_property
    def ratios(self) -> PropertyRatios:
        """R, C, M and K: density, heat capacity, viscosity and conductivity over the reference's, [-]."""
        merit = self["pumping_power"]
        both = as_sheared_in(merit.nanofluid, self.fluid), as_sheared_in(merit.reference, self.reference)
        return property_ratios(*both, self.T, merit.reference.P)

    def _spreads_on(self, basis: str) -> Spreads:
        if basis == "pumping_power":
            return self.judgement.spreads
        if basis not in self._spreads:
            variations = variations_of(self.trial, self.fluid, self[basis]) if self._uncertainty else []
            self._spreads[basis] = all_spreads(variations, for_verdict=False)
        return self._spreads[basis]

    def interval(self, figure: str, basis: str = "pumping_power") -> tuple[float, float] | None:
        """The figure's 90 % interval from the fluid's uncertain properties; None if it has none over their range.

        That of the verdict's figure also holds the error of the convection correlation.

        Parameters
        ----------
        figure : str
            The name of one of a Merit's figures.
        basis : str
            The basis on which it is taken.

        Examples
        --------
        >>> from nanofluids_ext import Tube, compare
        >>> c = compare("Al2O3[3vol%,40nm]/water", Tube(0.01, 2.0), T_in=298.15, T_wall=318.15, Re=3e4)
        >>> [round(end, 2) for end in c.interval("fom_h")]
        [0.64, 1.03]
        """
        figure, basis = figure_name(figure), basis_name(basis)
        if not self._uncertainty:
            raise NanofluidError("This comparison was made with uncertainty=False: drop that to get intervals.")
        value = self[basis].figure(figure)
        if value is None:
            return None
        if (figure, basis) == (self.judgement.figure, "pumping_power"):
            odds = self.judgement.odds
            return (odds.low, odds.high) if odds else None
        low, high = combined(value, [part[figure] for part in self._spreads_on(basis).values()])
        return (low, high) if math.isfinite(high - low) else None

    @cached_property
    def judgement(self) -> Judgement:
        """The parts from which the verdict is made."""
        return Judgement(self.trial, self.fluid, self["pumping_power"], self._uncertainty)

    @property
    def outcome(self) -> str:
        """One of "better", "worse" and "too close to call"; or "no verdict" if equal pumping power cannot be met."""
        return self.judgement.outcome

    @property
    def grade(self) -> str:
        """The verdict's first words, such as "probably worse" or "no useful difference"."""
        return self.judgement.grade

    @property
    def verdict(self) -> str:
        """The answer, its reason and what would change it, followed by a line for each caveat."""
        return in_words(self)

    def caveat_notes(self) -> list[Caveat]:
        """What the interval, the equipment and settling add to the verdict."""
        found, plain = self.judgement.caveats(), self.trial.reference
        if isinstance(self.fluid, Nanofluid) and self.fluid.phi and self.fluid._doubts:
            found.insert(0, Forbidden())
        if plain.caloric_share > _FLOW_LIMITS_ABOVE:
            found.append(FlowLimits(plain.caloric_share))
        elif (share := plain.resistance_shares.get(COOLANT, 1.0)) < _CAPPED_BELOW:
            found.append(GainCapped(share, plain.gain_ceiling))
        found += self._equal_flow_notes()
        if PUMP in self and self[PUMP].operating_point:
            found.append(OnSamePump(self[PUMP], self.interval("heat_ratio", PUMP) if self._uncertainty else None))
        return [*found, *self.settling_notes()]

    def _equal_flow_notes(self) -> list[Caveat]:
        """Where most of the pumping is spent outside the device, the two fluids flow at nearly one rate."""
        figure, value = self.judgement.figure, self.judgement.value
        if self.trial.counts_the_loop or not self.trial.has_our_correlations or not value:
            return []
        at_equal_flow = self["volume_flow"].figure(figure) or 1.0
        differs = (at_equal_flow - 1) * (value - 1) < 0 and abs(at_equal_flow - 1) > 1e-3
        return [EqualFlowDiffers(self["volume_flow"], figure)] if differs else []

    def settling_notes(self) -> list[Caveat]:
        """How it settles in a loop 1 m high that stands at room temperature, if that is a risk."""
        if not (isinstance(self.fluid, Nanofluid) and self.fluid.phi):
            return []
        standing = self.fluid.stability(self.fluid.source.usual_T())
        return [standing] if standing.is_risky else []

    @property
    def chance(self) -> float | None:
        """The probability of a gain at equal pumping power, from 0 to 1; None if there is no verdict or no interval."""
        return self.judgement.odds.chance if self._uncertainty and self.judgement.odds else None

    @property
    def specification(self) -> Specification | None:
        """The ratios to the base liquid at which it pays: `viscosity_under` and `conductivity_over`."""
        return self.judgement.specification

    @cached_property
    def payback(self) -> Payback | None:
        """The particles' mass and cost, the pump's yearly saving and the payback time; None unless `costs` is given."""
        if self.trial.costs is None:
            return None
        interval = self.interval if self._uncertainty and self.trial.has_known_units else lambda figure, basis: None
        return payback(self.trial, self.fluid, self["duty"], self["pumping_power"], interval)

    @property
    def warnings(self) -> list[str]:
        """The range warnings of every rating. One that arises on some bases only names them."""
        met = {basis: rating for basis in self if (rating := self[basis].nanofluid)}
        texts = list(self.trial.reference.warnings)
        for message in dict.fromkeys(message for result in met.values() for message in result.warnings):
            where = [
                basis_label(basis).removeprefix("equal ") for basis, result in met.items() if message in result.warnings
            ]
            if message not in texts:
                texts.append(message if len(where) == len(met) else f"{message} (at equal {', '.join(where)})")
        return texts

    @property
    def notes(self) -> list[str]:
        """The remarks under the report's table."""
        return [in_words(note) for note in self.typed_notes(list(self))]

    def typed_notes(self, bases: list[str]) -> list[Note]:
        """The notes that go with a table of these bases."""
        notes: list[Note] = [Unmet(self[basis]) for basis in bases if basis in self and self[basis].reason]
        if self.trial.reference.T_in is None:
            notes.append(TemperatureAssumed(self.T))
        notes += card_notes(self.fluid)
        if self._uncertainty and self.fluid.phi and rests_on_studies(ratios_of(self.fluid)["k"]):
            notes.append(ChanceAssumed(CLASSICAL_SHARE))
        if self.trial.pump and self.trial.pump.efficiency is None:
            notes.append(IdealPump())
        if "Re" in bases and self["Re"].tpf and self["pumping_power"].heat_ratio:
            notes.append(PerformanceFactor(self["Re"], self["pumping_power"]))
        return [*notes, EqualReFlatters()] if "Re" in bases else notes

    def intervals(self, basis: str) -> dict[str, tuple[float, float] | None]:
        """The `interval` of every figure on one basis."""
        return {figure: self.interval(figure, basis) for figure in FIGURES} if self._uncertainty else {}


def card_notes(fluid: Fluid) -> list[Note]:
    """The notes that a fluid's cards call for."""
    viscosity = ratios_of(fluid).get("mu")
    is_theory = viscosity and not viscosity.anchor and any(term.card.theory for term in viscosity.terms)
    return [ViscosityFromTheory()] if is_theory else []
