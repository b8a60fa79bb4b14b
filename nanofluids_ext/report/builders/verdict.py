"""A verdict that can be read aloud: the answer in the user's own quantity, the reason, and what would change it."""

import math
from collections.abc import Callable, Iterable
from functools import singledispatch
from typing import NamedTuple

from ...fluid.base import Fluid
from ...merit import notes
from ...merit.bases import EQUAL_RE_CAVEAT, PUMP, basis_label
from ...merit.figures import Merit, ratio_of
from ...merit.findings import Findings
from ...merit.payback import Payback
from ...merit.uncertainty.estimates import NAMES
from ...merit.uncertainty.specification import Specification
from ...merit.uncertainty.verdict import NO_DIFFERENCE
from ...units import ZERO_CELSIUS
from .. import phrases
from ..document import Bar, Chart, Lead, in_words
from ..phrases import SAME, changed, figures, name_of, percent


class Wording(NamedTuple):
    """How to speak of a ratio that is good above 1. `change` turns it into that of the user's quantity, in `unit`."""

    claim: Callable[[float], str]
    change: Callable[[float], float]
    quantity: str
    unit: str = "%"
    conditions: str = ""  # a clause between commas, to follow the basis

    def span(self, ratios: Iterable[float]) -> str:
        """Write the changes at two ratios."""
        return phrases.span([self.change(ratio) for ratio in ratios], self.unit)


def wording_for(merit: Merit, figure: str, reference: Fluid | None, *, wall_is_set: bool = False) -> Wording:
    """Speak of the hottest temperature under a set load, and otherwise of the heat or of h."""
    plain, liquid = merit.reference, name_of(reference)
    if figure == "heat_ratio" and not wall_is_set and (rise := merit.rise_at_set_load):
        return _wall_wording(liquid, rise, plain.heat_source)

    def claim(ratio: float) -> str:
        if abs(ratio - 1) < SAME:
            return f"it performs the same as {liquid}"
        if figure == "fom_h":
            return f"its h is {changed(ratio, 'above', 'below')} that of {liquid}"
        size, word = f"{100 * abs(ratio - 1):.1f} %", "more" if ratio > 1 else "less"
        size = f"{phrases.power(abs(plain.duty * (ratio - 1)))} ({size})" if plain.duty else size
        return f"it moves {size} {word} heat than {liquid} between the same temperatures"

    return Wording(claim, lambda ratio: 100 * (ratio - 1), "h" if figure == "fom_h" else "the heat moved")


def _wall_wording(liquid: str, rise: float, source: str) -> Wording:
    def change(ratio: float) -> float:
        return rise * (1 / ratio - 1)

    def claim(ratio: float) -> str:
        if abs(1 / ratio - 1) < SAME:
            return f"it performs the same as {liquid}"
        return f"{source} runs {phrases.warming(change(ratio))} than with {liquid}"

    return Wording(claim, change, f"the temperature of {source}", "K")


@singledispatch
def wording_of(c: Findings) -> Wording:
    """How a comparison speaks of its figure. It must have a figure."""
    side, wall_is_set = c["pumping_power"].sides[0], c.trial.conditions.get("T_wall") is not None
    return wording_for(side, c.judgement.figure, c.reference, wall_is_set=wall_is_set)


@singledispatch
def lead_of(c: Findings) -> Lead:
    """The verdict of a comparison."""
    return at_equal_pumping_power(c)


@in_words.register
def _verdict(c: Findings) -> str:
    return str(lead_of(c))


def at_equal_pumping_power(c: Findings) -> Lead:
    """The usual verdict."""
    judgement, merit, caveats = c.judgement, c["pumping_power"], [in_words(one) for one in c.caveat_notes()]
    if judgement.value is None:
        reason = merit.reason or "the device gives neither h nor a duty that depends on the fluid"
        return Lead(f"No verdict, as equal pumping power cannot be judged: {reason.rstrip('.')}.", (), caveats)
    wording, odds = wording_of(c), judgement.odds
    claim = f"at equal pumping power{wording.conditions} {wording.claim(judgement.value)}"
    if merit.reason:
        claim = (
            f"equal pumping power cannot be met exactly, as it falls in a step. Midway across it{wording.conditions} "
            f"{wording.claim(judgement.value)}, and its two sides give {wording.span(judgement.values)}"
        )
    sureness = None
    if odds and odds.high - odds.low > 2 * SAME:
        interval = wording.span([odds.low, odds.high])
        sureness = f"The 90 % interval is {interval}, and the chance of a gain is {phrases.chance(odds.chance)}."
    explanation = [sureness, _reason(c, merit.sides[0]), _what_would_change_it(c)]
    if odds and judgement.grade == NO_DIFFERENCE:
        least = f"{100 * c.trial.worthwhile:g} %"
        if wording.unit == "K":
            least = f"{abs(wording.change(1 + c.trial.worthwhile)):.2g} K ({least})"
        chance = phrases.chance(odds.chance_near)
        small = f"The chance is {chance} that the change is under {least}, the least worth having."
        explanation = [small, *explanation[:2]]
    return Lead(f"{judgement.grade.capitalize()}: {claim}.", list(filter(None, explanation)), caveats)


def _reason(c: Findings, merit: Merit) -> str | None:
    _, _, M, K = c.ratios
    if max(abs(M - 1), abs(K - 1)) < SAME:
        return None
    conducts, viscous = changed(K, "better", "worse", "as well"), changed(M, same="as")
    text = f"It conducts {conducts} {'but' if (K - 1) * (M - 1) > 0 else 'and'} is {viscous} viscous"
    own, plain = merit.rated, merit.reference
    h, capacity = ratio_of(own, plain, "h"), ratio_of(own, plain, "mass_flow") * ratio_of(own, plain, "Cp")
    effects = [f"its h is {changed(h, 'higher', 'lower', 'the same')}"] if h > 0 else []
    effects += [f"its flow carries {changed(capacity)} heat for each kelvin"] if capacity > 0 else []
    return f"{text}. At that power {', and '.join(effects)}." if effects else f"{text}."


def _what_would_change_it(c: Findings) -> str | None:
    parts = [_pays_if(c.specification, name_of(c.fluid.base))] if c.specification else []
    if wanted := c.judgement.to_measure:
        sources = " and ".join(wanted.sources)
        parts.append(
            f"{'measuring' if parts else 'Measuring'} {sources} would {'settle' if wanted.settles else 'narrow'} it"
        )
    return f"{'; '.join(parts)}." if parts else None


def _pays_if(limits: Specification, liquid: str) -> str:
    def times(ratio: float) -> str:
        return f"{ratio:.3f} times" if abs(ratio - 1) < 0.1 else f"{ratio:.2f} times"

    M, K = limits
    if not M:
        if not K:
            return "No viscosity or conductivity within reach would change that"
        return f"It pays if its conductivity is over {times(K)} {liquid}'s"
    beyond = " (thinner than the plain liquid, which is out of reach)" if M < 1 else ""
    or_else = f", or its conductivity over {times(K)}" if K else ""
    return f"It pays if its viscosity is under {times(M)} {liquid}'s{beyond}{or_else}"


def chart_of(c: Findings, bases: Iterable[str] = ("pumping_power", "volume_flow", PUMP)) -> Chart | None:
    """The verdict's quantity on the bases on which a user might run the fluid."""
    if not c.judgement.values:
        return None
    wording, figure = wording_of(c), c.judgement.figure

    def bar(basis: str, value: float) -> Bar:
        low, high = c.intervals(basis).get(figure) or (0.0, 0.0)
        interval = (wording.change(low), wording.change(high)) if low > 0 else None
        return Bar(basis_label(basis), wording.change(value), interval)

    def bars() -> list[Bar]:
        values = {basis: c[basis].figure(figure) for basis in bases if basis in c} | {
            "pumping_power": c.judgement.value
        }
        return [bar(basis, value) for basis, value in values.items() if value]

    return Chart(f"Change in {wording.quantity}, {wording.unit}", bars, wording.change(1.1) > 0)


@in_words.register
def _transition(note: notes.InTransition) -> str:
    covered = ", and the interval allows for the models' disagreement there" if note.is_covered else ""
    return f"The flow is {'in' if note.is_between else 'near the'} transition between laminar and turbulent{covered}."


@in_words.register
def _exact(note: notes.TakenAsExact) -> str:
    names, (last, ratio) = " and ".join(NAMES[name] for name in note.ratios), list(note.ratios.items())[-1]
    verb = "are" if len(note.ratios) > 1 else "is"
    return f"The {names} that you gave {verb} taken as exact: to allow for an error, write {last}={ratio:g}+-2%."


@in_words.register
def _carbon(note: notes.CarbonGuessed) -> str:
    names = " and ".join(NAMES[name] for name in note.names)
    return f"For carbon the default {names} can only be a guess, since shape and dispersion decide: measure yours."


@in_words.register
def _chance(note: notes.ChanceAssumed) -> str:
    share = percent(note.classical_share)
    return f"The chance gives classical theory a share of {share}, and takes k and viscosity as independent."


@in_words.register
def _forbidden(note: notes.Forbidden) -> str:
    return "This rests on a ratio that physics forbids for these particles, so do not rely on it: see the warning."


@in_words.register
def _flow_limits(note: notes.FlowLimits) -> str:
    return (
        f"The flow's heat capacity, m cp, limits the duty: it is {percent(note.share)} of the resistance. So "
        f"conductivity cannot help by more than {percent(1 / note.share - 1)}, where more flow would."
    )


@in_words.register
def _equal_flow(note: notes.EqualFlowDiffers) -> str:
    claim = wording_for(note.merit, note.figure, note.merit.reference.fluid).claim(note.merit.require(note.figure))
    return (
        f"At equal flow the sign is the other: {claim}. That is nearer the truth if the rest of your loop loses far "
        "more pressure than this device, so describe the pump and the loop."
    )


@in_words.register
def _capped(note: notes.GainCapped) -> str:
    cause = f"The coolant is {percent(note.share)} of the resistance"
    return f"{cause}, so no coolant gains more than {percent(note.gain)} by a better h."


@in_words.register
def _same_pump(note: notes.OnSamePump) -> str:
    merit, ratio = note.merit, note.merit.heat_ratio
    own, other = merit.points
    flow, power = changed(own.volume_flow / other.volume_flow), changed(own.shaft_power / other.shaft_power)
    text = f"On the same pump it flows {flow} and takes {power} shaft power"
    if ratio is None:
        return f"{text}."
    wording = wording_for(merit, "heat_ratio", merit.reference.fluid)
    if wording.unit == "K":
        text += f", and {merit.reference.heat_source} runs {phrases.warming(wording.change(ratio))}"
    else:
        text += f", and it moves {changed(ratio)} heat"
    is_wide = note.interval and note.interval[0] > 0 and note.interval[1] - note.interval[0] > 2 * SAME
    return f"{text} (90 % interval {wording.span(note.interval or ())})." if is_wide else f"{text}."


@in_words.register
def _unmet(note: notes.Unmet) -> str:
    return f"{basis_label(str(note.merit.basis)).capitalize()} cannot be met: {str(note.merit.reason).rstrip('.')}."


@in_words.register
def _temperature(note: notes.TemperatureAssumed) -> str:
    return f"Flows and property ratios are taken at {note.T - ZERO_CELSIUS:.4g} °C: give T_in to change that."


@in_words.register
def _theory(note: notes.ViscosityFromTheory) -> str:
    return "The viscosity is from theory, which flatters a nanofluid: measured values usually lie well above it."


@in_words.register
def _ideal_pump(note: notes.IdealPump) -> str:
    return "The pump's efficiency is not given, so its shaft power is taken as the hydraulic power."


@in_words.register
def _equal_Re(note: notes.EqualReFlatters) -> str:
    return f"{EQUAL_RE_CAVEAT} The verdict rests on equal pumping power."


@in_words.register
def _performance_factor(note: notes.PerformanceFactor) -> str:
    at_Re, at_power = note
    return (
        f"The thermal performance factor that papers print (tpf) is {at_Re.tpf:.3f}. It is taken at equal Re, with "
        f"{at_Re.pumping_power_ratio:.2f} times the pumping power; at equal power the heat ratio is "
        f"{at_power.heat_ratio:.3f}."
    )


@in_words.register
def _payback(found: Payback) -> str:
    litres = f"In {figures(1e3 * found.volume)} L" if found.volume else ""
    if found.cost is None:
        remedy = (
            "the price of a kg of particles or of a litre" if found.particle_mass else "its extra price for a litre"
        )
        text, subject = f"The fluid's cost is not known: give the system's volume and {remedy}.", "it pays"
    elif found.particle_mass:
        text = f"{litres} the particles weigh {figures(found.particle_mass)} kg and cost {figures(found.cost)}."
        subject = "they pay"
    else:
        text, subject = f"{litres} the fluid costs {figures(found.cost)} more.", "it pays"
    if found.is_by_heat and (heat := found.heat_gained) is not None:
        text += f" At equal pumping power it moves {figures(abs(heat))} kWh {'more' if heat > 0 else 'less'} a year"
    elif (energy := found.energy_saved) is not None:
        text += f" At equal duty the pump uses {figures(abs(energy))} kWh {'less' if energy > 0 else 'more'} in a year"
        text += ", if it loses nothing" * found.is_ideal_pump
    else:
        return f"{text} Equal duty cannot be weighed: {str(found.reason).rstrip('.')}."
    if found.years == math.inf:
        text += f", so {subject.replace(' ', ' never ')} back."
    elif found.money_saved is None:
        text += ". Give the price of a kWh for the payback time."
    else:
        when = "" if found.years is None else f", so {subject} back in {figures(found.years)} years"
        text += f", which is worth {figures(found.money_saved)}{when}."
    if found.saving and found.saving[0] < 0 < found.saving[1]:
        low, high = (f"{100 * end:+.2g}" if abs(end) < 0.1 else f"{100 * end:+.0f}" for end in found.saving)
        what = "gain" if found.is_by_heat else "saving"
        text += f" That is unsure: the 90 % interval of the {what} is {low} to {high} %."
    return text
