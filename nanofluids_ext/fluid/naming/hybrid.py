"""Several particles in set proportions, as papers give a hybrid: "Al2O3-Cu (90:10)"."""

import re
from dataclasses import dataclass
from typing import TypeAlias

from ...correlations import catalogue
from ...correlations.materials import Particle
from ...errors import NanofluidError

_SHARE = r"[0-9]+(?:\.[0-9]+)?"
RATIO = re.compile(
    rf"(?<![\w.])[(\[]? ?(?P<shares>{_SHARE} ?%?(?: ?[:/] ?{_SHARE} ?%?)+)"
    r"(?:,? ?(?:by )?(?P<basis>vol(?:ume)?|v/v|mass|weight|wt|w/w)\b\.?%?)? ?[)\]]?"
    r"(?: by (?P<after>volume|mass|weight))?",
    re.IGNORECASE,
)
_JOINT = re.compile(r"\+|/|:| and |(?<=[A-Za-z0-9]{2}) ?[-–] ?(?=[A-Za-z])")


@dataclass(frozen=True)
class Hybrid:
    """The `shares` of the particles' total are by volume if `measure` is "phi", and by mass if it is "w"."""

    particles: tuple[Particle, ...]
    shares: tuple[float, ...]
    measure: str

    @property
    def name(self) -> str:
        """As "Al2O3+Cu (90:10 by volume)", which `solids_in` reads back."""
        ratio = ":".join(f"{100 * share:.10g}" for share in self.shares)
        return (
            f"{'+'.join(one.name for one in self.particles)} ({ratio} by {'mass' if self.measure == 'w' else 'volume'})"
        )

    def __str__(self) -> str:
        return self.name

    def shares_by(self, measure: str) -> list[float]:
        """The same proportions by volume, for "phi", or by mass, for "w"."""
        power = 0 if measure == self.measure else 1 if measure == "w" else -1
        parts = [share * one.rho**power for share, one in zip(self.shares, self.particles, strict=True)]
        return [part / sum(parts) for part in parts]


Solids: TypeAlias = Particle | Hybrid


def particles_of(solids: Solids) -> tuple[Particle, ...]:
    """Those of a hybrid, or the one."""
    return solids.particles if isinstance(solids, Hybrid) else (solids,)


def shares_of(solids: Solids, measure: str) -> list[float]:
    """Each particle's, by volume for "phi" and by mass for "w"."""
    return solids.shares_by(measure) if isinstance(solids, Hybrid) else [1.0]


def hybrid_parts(text: str) -> list[Particle]:
    """The particles in "Al2O3+CuO" or "Al2O3-CuO"; none if it is not two or more of them."""
    found = [catalogue.particle_as_written(part.strip(" ,()")) for part in _JOINT.split(text)]
    particles = [one for one in found if one]
    return particles if len(particles) == len(found) > 1 and not catalogue.particle_as_written(text) else []


def solids_in(text: str, measure: str) -> Solids:
    """A particle or a hybrid. A ratio that names no basis has the `measure` of the total loading."""
    ratio = RATIO.search(text)
    names = (text.replace(ratio[0], " ") if ratio else text).strip()
    particles = hybrid_parts(names)
    if not particles:
        for part in names.split("+"):
            catalogue.particle(part.strip())
        return catalogue.particle(text)
    parts = [float(share) for share in re.findall(_SHARE, ratio["shares"])] if ratio else []
    if ratio is None or len(parts) != len(particles) or not any(parts):
        example = ":".join(["1"] * len(particles))
        raise NanofluidError(f"Give the share of each particle after its name, as '{names} ({example} by mass)'.")
    if basis := ratio["basis"] or ratio["after"]:
        measure = "phi" if basis.lower().startswith("v") else "w"
    return Hybrid(tuple(particles), tuple(part / sum(parts) for part in parts), measure)


def ratio_remark(text: str, solids: Solids) -> list[str]:
    """One, if the text gives a hybrid's ratio without its basis."""
    ratio = RATIO.search(text)
    if not (isinstance(solids, Hybrid) and ratio) or ratio["basis"] or ratio["after"]:
        return []
    other = "mass" if solids.measure == "phi" else "volume"
    return [f"The hybrid is taken as {solids.name}, as its loading is; add 'by {other}' to the ratio if that is meant."]
