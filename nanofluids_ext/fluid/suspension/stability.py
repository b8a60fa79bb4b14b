"""Whether a nanofluid stays suspended: the clusters to consider."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...correlations.forms import USUAL_SIZE
from ...errors import NanofluidError
from ...reportable import Reportable, in_words
from ..mixture.loading import Loading
from .settling import Settling, Standing, settling
from .slip import Slip

_JAMMED = 0.605  # the fraction of clusters at which Krieger and Dougherty's viscosity has no bound
RISKY = 30 * 86400.0  # s


@dataclass(frozen=True)
class Stability(Reportable):
    """What `Nanofluid.stability` returns. `print` gives the report.

    Attributes
    ----------
    cases : tuple of Settling
        One for each size of cluster and kind of particle.
    velocity, gravitational_length, time, deposit_velocity : float
        Those of the case that settles soonest, [m/s], [m], [s] and [m/s]. `time` is infinite for never.
    is_assumed : bool
        Whether the clusters' size is assumed, and not measured.
    slip : Slip or None
        The slip mechanisms, if a device was given.

    Examples
    --------
    >>> from nanofluids_ext import Nanofluid
    >>> found = Nanofluid.parse("Cu[1vol%,100nm]/water").stability()
    >>> [round(1e9 * case.size) for case in found.cases], found.is_assumed, found.is_risky
    ([100, 251], True, True)
    """

    fluid: str
    standing: Standing
    cases: tuple[Settling, ...]
    notes: tuple[str, ...]
    slip: Slip | None = None

    @property
    def fastest(self) -> Settling:
        """The case that settles soonest."""
        return min(self.cases, key=lambda case: (case.time, -case.stokes_velocity))

    velocity = property(lambda self: self.fastest.velocity)
    gravitational_length = property(lambda self: self.fastest.gravitational_length)
    time = property(lambda self: self.fastest.time)
    deposit_velocity = property(lambda self: self.fastest.deposit_velocity)

    @property
    def is_assumed(self) -> bool:
        """Whether the clusters' size is assumed, and not measured."""
        return self.standing.cluster_size is None

    @property
    def is_risky(self) -> bool:
        """Whether a tenth of the particles may be lost within 30 days."""
        return self.fastest.time < RISKY

    def summary(self) -> str:
        """The finding, in a sentence."""
        return in_words(self)


def stability_of(name: str, loadings: Sequence[Loading], phi: float, mu_ratio: float, standing: Standing) -> Stability:
    """For these particles, which together take up `phi` of the volume, and thicken the liquid by `mu_ratio`."""
    if not 1 < standing.fractal_dimension <= 3:
        raise NanofluidError("fractal_dimension lies between 1 and 3: it is 1.8 for loose clusters, and 3 for solids.")
    if (standing.cluster_size or 0.0) > 1e-4:
        raise NanofluidError(
            f"cluster_size={standing.cluster_size:g} m is no cluster. It is in metres: 200 nm is 2e-7."
        )
    cases, notes, growth = [], [], implied_growth(mu_ratio, phi, standing.fractal_dimension)
    for one in loadings:
        primary = _sphere_of_equal_volume(one)
        if one.d_p is None:
            notes.append(
                f"The size of the {one.particle.name} particles is not given: {1e9 * USUAL_SIZE:g} nm is assumed."
            )
        if one.usual_shape().aspect_ratio != 1:
            notes.append(f"{one.particle.name} is taken as spheres of equal volume, which fall faster than it does.")
        if standing.cluster_size and standing.cluster_size < (one.d_p or 0.0):
            raise NanofluidError(
                f"A cluster cannot be smaller than its particles, which are {1e9 * (one.d_p or 0):g} nm."
            )
        sizes = [standing.cluster_size] if standing.cluster_size else sorted({primary, growth * primary})
        cases += [settling(one.particle, min(primary, size), size, phi, standing) for size in sizes]
    if standing.cluster_size is None:
        notes.append(
            f"Clusters of {growth:.2g} times the particles' size are assumed, since those would give its viscosity "
            f"ratio of {mu_ratio:.3g}. Measure yours, and give their size."
        )
    notes.append(
        "No chemistry is modelled. Zeta potential and ageing are left out, and clusters that grow settle sooner."
    )
    return Stability(name, standing, tuple(cases), tuple(notes))


def implied_growth(mu_ratio: float, phi: float, fractal_dimension: float) -> float:
    """A cluster's diameter over a particle's, from mu_ratio = (1 - phi_c / 0.605)^(-2.5 * 0.605).

    The clusters take up phi_c = phi growth^(3 - fractal_dimension) of the volume. The growth is held within 1 to 100.
    """
    of_clusters = _JAMMED * (1 - math.pow(mu_ratio, -1 / (2.5 * _JAMMED)))
    if of_clusters <= phi or fractal_dimension == 3:
        return 1.0
    return math.exp(min(math.log(of_clusters / phi) / (3 - fractal_dimension), math.log(100)))


def _sphere_of_equal_volume(loading: Loading) -> float:
    p = loading.usual_shape().aspect_ratio
    return (loading.d_p or USUAL_SIZE) * math.pow(p, 1 / 3 if p > 1 else -2 / 3)
