"""Cards fitted to a user's measurements."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..correlations import schema
from ..correlations.card import PROPERTIES, Card
from ..correlations.conformance import check
from ..errors import NanofluidError
from ..files import FilePath
from ..fluid.nanofluid import Nanofluid
from ..units import Values
from . import card_file
from .measurements import read_measurements
from .tables import add_note
from .validation import score

if TYPE_CHECKING:
    import pandas

_SIGNIFICANCE = 0.02  # a term beyond the first is kept only if it differs from zero at this level
_MIN_SPAN = 5.0  # K; data over less say nothing about temperature
_MAX_SCATTER = 0.15


@dataclass(frozen=True)
class Fit:
    """ratio = 1 + sum(a_i phi^i) + (T - T0) sum(b_i phi^i), for "k", "mu" or both.

    `points` holds the data with `k_fit`, `k_residual` (relative) and the like; `coefficients` their values and
    standard errors; `scores` how the catalogue's cards do on the same points, as in Validation.
    """

    cards: dict[str, Card]
    points: "pandas.DataFrame"
    coefficients: "pandas.DataFrame"
    scores: "pandas.DataFrame"
    notes: list[str]
    _tables: list[dict[str, Any]]
    _named: bool

    def fluid(self, phi: float) -> Nanofluid:
        """The measured nanofluid at this loading, on the fitted cards."""
        first, sizes = self.points.iloc[0], self.points["d_p"].dropna()
        models: dict[str, Any] = {f"{name}_model": card for name, card in self.cards.items()}
        return Nanofluid(first["particle"], first["base"], phi, sizes.median() if len(sizes) else None, **models)

    def save(self, path: FilePath, *, force: bool = False) -> str:
        """Write the card file and return the cards' name: the file's, unless `fit` was given one."""
        name = self._tables[0]["name"] if self._named else card_file.name_after(path, "fitted")
        card_file.save(path, "card", [{**table, "name": name} for table in self._tables], force)
        return name


class _Model(NamedTuple):
    degree: int
    values: Values
    covariance: Values
    scatter: float
    freedom: int
    fitted: Values


def fit(source: Any, particle: Any = None, base: Any = None, *, name: str | None = None, **options: Any) -> Fit:
    """Fit conductivity and viscosity against loading and, where the data show it, temperature.

    `source` is a file, a DataFrame or a dict of columns. Other arguments are read_measurements'.
    """
    import pandas

    points = read_measurements(source, particle, base, **options)
    notes = list(points.attrs["notes"])
    for column in ("particle", "base"):
        if len(names := dict.fromkeys(one.name for one in points[column])) > 1:
            raise NanofluidError(f"The table mixes {', '.join(names)}: choose one with --{column}.")
    if points["d_p"].nunique() > 1:
        add_note(notes, "The table holds several particle sizes, which the fit pools: their effect is in its scatter.")
    tables, refusals = [], []
    terms: list[tuple[Any, ...]] = []
    for prop in ("k", "mu"):
        measured = points[points[f"{prop}_ratio"].notna()]
        if not len(measured):
            continue
        try:
            table, model = _fitted_card(measured, prop, name or card_file.name_after(source, "fitted"))
        except NanofluidError as error:
            refusals.append(f"The {PROPERTIES[prop]} cannot be fitted: {error}")
            continue
        tables.append(table)
        points[f"{prop}_fit"] = pandas.Series(model.fitted, measured.index[measured["phi"] > 0])
        points[f"{prop}_residual"] = points[f"{prop}_ratio"] / points[f"{prop}_fit"] - 1
        labels = [f"{key}{i}" for key in "ab" for i, _ in enumerate(table["coefficients"].get(key, ()), 1)]
        terms += zip(itertools.repeat(prop), labels, model.values, np.sqrt(np.diag(model.covariance)))
    if not tables:
        raise NanofluidError(" ".join(refusals))
    for text in refusals:
        add_note(notes, text)
    cards = {table["property"]: schema.card(table) for table in tables}
    coefficients = pandas.DataFrame(terms, columns=["property", "term", "value", "standard_error"])
    return Fit(cards, points, coefficients, score(points)[0], notes, tables, name is not None)


def _fitted_card(measured: "pandas.DataFrame", prop: str, name: str) -> tuple[dict[str, Any], _Model]:
    loaded = measured[measured["phi"] > 0]
    phi, T, ratio = (loaded[column].to_numpy() for column in ("phi", "T", f"{prop}_ratio"))
    loadings = len(np.unique(np.round(np.log(phi) / 0.02)))  # those within about 2 % count as one
    spans_T = len(T) > 0 and np.ptp(T) >= _MIN_SPAN
    if len(phi) < 3 or (loadings < 2 and not spans_T):
        raise NanofluidError(
            f"it has {len(phi)} points with particles, at {loadings} loadings, and needs 3 or more over two loadings "
            f"or temperatures. Measure more, or give a single ratio in the fluid's name, as ;{prop}=1.1."
        )
    T0 = round(float(T.mean()), 2)
    degrees = itertools.product(range(1, min(3, max(loadings - 1, 1)) + 1), range(3 if spans_T else 1))
    models = [model for a, b in degrees if b <= a and (model := _least_squares(phi, T - T0, ratio, a, b))]
    model = min(models, key=_information)
    if model.scatter > _MAX_SCATTER:
        raise NanofluidError(
            f"the points scatter by {100 * model.scatter:.0f} % about the best curve. Look for mixed samples or units."
        )
    a, b = model.values[: model.degree].tolist(), model.values[model.degree :].tolist()
    table = {
        **{"name": name, "property": prop, "form": "polynomial"},
        "coefficients": {"a": a, **({"b": b, "T0": T0} if b else {})},
        **{"particles": [loaded["particle"].iloc[0].name], "liquids": [loaded["base"].iloc[0].source.substance]},
        "range": {
            "phi": [measured["phi"].min(), phi.max()],
            **({"T": [T.min(), T.max()]} if spans_T else {}),
            **({"d_p": [loaded["d_p"].min(), loaded["d_p"].max()]} if loaded["d_p"].count() else {}),
        },
        "source": f"Fitted to {len(phi)} measurements at {T.min():.5g}-{T.max():.5g} K",
        "check": {"value": model.fitted[-1], "phi": phi[-1], "T": T[-1]},
        "uncertainty": {
            "covariance": model.covariance.ravel().tolist(),
            **{"scatter": model.scatter, "t90": stdtrit(model.freedom, 0.95)},
        },
    }
    check(schema.card(table))
    return table, model


def _least_squares(phi: Values, warming: Values, ratio: Values, degree: int, T_degree: int) -> _Model | None:
    """In relative error. None if the points cannot tell the terms apart, or a higher term is not significant."""
    terms = [phi**i for i in range(1, degree + 1)] + [warming * phi**i for i in range(1, T_degree + 1)]
    design = np.column_stack(terms)
    weighted = design / ratio[:, None]
    scale, freedom = np.linalg.norm(weighted, axis=0), len(phi) - len(terms)
    if freedom < (1 if len(terms) <= 2 else 2) or np.linalg.cond(weighted / scale) > 1e3:
        return None
    inverse = np.linalg.pinv(weighted / scale) / scale[:, None]
    values = inverse @ (1 - 1 / ratio)
    fitted = 1 + design @ values
    scatter = max(math.sqrt(np.sum((fitted / ratio - 1) ** 2) / freedom), 1e-7)
    covariance = scatter**2 * inverse @ inverse.T
    t = abs(values) / np.sqrt(np.diag(covariance))
    highest = [t[degree - 1]] * (degree > 1) + [t[-1]] * (T_degree > 0)
    if min(highest, default=math.inf) < stdtrit(freedom, 1 - _SIGNIFICANCE / 2):
        return None
    return _Model(degree, values, covariance, scatter, freedom, fitted)


def _information(model: _Model) -> float:
    """Schwarz's criterion."""
    count = len(model.fitted)
    return count * math.log(model.scatter**2 * model.freedom / count) + len(model.values) * math.log(count)
