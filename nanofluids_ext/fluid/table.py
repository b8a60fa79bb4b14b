"""A lazily built table that answers for a Source, to 1e-6 and about thirty times faster.

Each cell spans 1 K and one band of pressure, and is a pure function of its place, so results never depend on the
order of calls. A cell is fitted through the source's values on its edges, then checked against the source at other
points. One that fails the check (near the critical point, or across a kink) hands its states to the source.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import NanofluidError
from ..units import Values
from .source import Row, Source

BANDS = 128
MAX_CELLS = 8192  # about 30 MB; a full table is emptied
_TOLERANCE = 4e-7
_FLOORS = np.array([0, 0, 0, 0, 1e3, 10, 1e-4])  # H, S and the expansion coefficient pass through zero
_T_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_CHECKS = ((0.5, 0.5), (0.5, 0.98), (0.1, 0.22), (0.9, 0.78))


class _Cell(NamedTuple):
    """Polynomials in x = T - floor(T) and y = P - P0, each list led by P0, the cell's lowest pressure."""

    main: Row  # for each of rho, Cp, mu, k: a cubic in x, plus y times a line in x
    columns: dict[int, Row]  # for H, S and the expansion coefficient: cubic in x, quadratic in y


_NO_CELL = _Cell((math.inf,) + (0.0,) * 24, dict.fromkeys((4, 5, 6), (math.inf,) + (0.0,) * 12))


def _main_values(c: Row, x: float, y: float) -> list[float]:
    return [
        c[i] + x * (c[i + 1] + x * (c[i + 2] + x * c[i + 3])) + y * (c[i + 4] + x * c[i + 5]) for i in (1, 7, 13, 19)
    ]


def _value_and_slope(c: Any, x: Values, y: Values) -> tuple[Values, Values]:
    _, a0, a1, a2, b0, b1, b2, c0, c1, c2, d0, d1, d2 = c
    b = b0 + y * (b1 + y * b2)
    c = c0 + y * (c1 + y * c2)
    d = (d0 + y * (d1 + y * d2)) * x
    inner = c + d
    return a0 + y * (a1 + y * a2) + x * (b + x * inner), b + x * (inner + inner + d)


def _fit(source: Source, floor_T: int, band: int) -> _Cell:
    T0, T1 = max(float(floor_T), source.T_min), min(floor_T + 1.0, source.T_max)
    P1 = (band + 1) * source.pressure_band
    P0 = max(band * source.pressure_band, 1.001 * (source.Psat(T1) or 1.0))
    dT, dP = T1 - T0, P1 - P0
    if dT < 0.01 or dP < 1e3:
        return _NO_CELL
    T = np.minimum(T0 + dT * _T_NODES, T1)
    try:
        values = np.array([[source.row(t, p) for p in (P0, P0 + dP / 2, P1)] for t in T.tolist()])
        checks = [(T0 + u * dT, P0 + v * dP) for u, v in _CHECKS]
        expected = np.array([source.row(*point) for point in checks])
    except NanofluidError:
        return _NO_CELL
    x = T - floor_T
    low, middle, high = values.transpose(1, 0, 2)
    by_power_of_y = np.stack([low, (4 * middle - 3 * low - high) / dP, 2 * (low - 2 * middle + high) / dP**2], 1)
    terms = np.linalg.solve(np.vander(x, increasing=True), by_power_of_y.reshape(4, -1)).reshape(4, 3, 7)
    chord = (high - low)[:, :4] / dP
    tilt = (chord[3] - chord[0]) / dT
    main = np.vstack([terms[:, 0, :4], chord[0] - tilt * x[0], tilt]).T
    cell = _Cell((P0, *main.ravel().tolist()), {n: (P0, *terms[:, :, n].ravel().tolist()) for n in (4, 5, 6)})
    found = [
        _main_values(cell.main, t - floor_T, p - P0)
        + [_value_and_slope(column, t - floor_T, p - P0)[0] for column in cell.columns.values()]
        for t, p in checks
    ]
    return cell if np.all(abs(found - expected) <= _TOLERANCE * np.maximum(abs(expected), _FLOORS)) else _NO_CELL


class Table:
    """The evaluating methods of Source, with the same refusals."""

    def __init__(self, source: Source) -> None:
        self._source, self._T_min, self._T_max = source, source.T_min, source.T_max
        self._per_band, self._P_top = 1 / source.pressure_band, source.pressure_band * BANDS
        self._cells: dict[int, _Cell] = {}
        self._last: tuple[Any, Any] = (None, None)  # the chunks of a large array mostly use the same cells

    def _build(self, key: int) -> _Cell:
        if len(self._cells) >= MAX_CELLS:
            self._cells.clear()
        cell = self._cells[key] = _fit(self._source, *divmod(key, BANDS))
        return cell

    def properties(self, T: float, P: float) -> Row:
        if self._T_min <= T <= self._T_max and 0.0 < P < self._P_top:
            floor_T = math.floor(T)
            key = floor_T * BANDS + math.floor(P * self._per_band)
            # _main_values written out: this is the inner loop of users' scripts.
            P0, a0, a1, a2, a3, a4, a5, b0, b1, b2, b3, b4, b5, c0, c1, c2, c3, c4, c5, d0, d1, d2, d3, d4, d5 = (
                self._cells.get(key) or self._build(key)
            )[0]
            if P0 <= P:
                x, y = T - floor_T, P - P0
                return (
                    a0 + x * (a1 + x * (a2 + x * a3)) + y * (a4 + x * a5),
                    b0 + x * (b1 + x * (b2 + x * b3)) + y * (b4 + x * b5),
                    c0 + x * (c1 + x * (c2 + x * c3)) + y * (c4 + x * c5),
                    d0 + x * (d1 + x * (d2 + x * d3)) + y * (d4 + x * d5),
                )
        return self._source.properties(T, P)

    def with_slope(self, column: int, T: float, P: float) -> tuple[float, float]:
        if self._T_min <= T <= self._T_max and 0.0 < P < self._P_top:
            floor_T = math.floor(T)
            key = floor_T * BANDS + math.floor(P * self._per_band)
            terms = (self._cells.get(key) or self._build(key))[1][column]
            if terms[0] <= P:
                return _value_and_slope(terms, T - floor_T, P - terms[0])
        return self._source.with_slope(column, T, P)

    def _locate(self, column: int | None, T: Values, P: Values) -> tuple[Values, Values, Values, Values, Values]:
        """The used cells' terms, a row each; each point's row, x and y; and the points that no cell covers."""
        if not (self._T_min <= T.min() and T.max() <= self._T_max and P.min() > 0 and P.max() < self._P_top):
            inside = (self._T_min <= T) & (self._T_max >= T) & (P > 0) & (self._P_top > P)
            *found, missed = self._locate(column, np.where(inside, T, self._T_min), np.where(inside, P, 1.0))
            return found[0], found[1], found[2], found[3], np.union1d(missed, np.flatnonzero(~inside))
        floor_T = np.floor(T)
        keys = (floor_T * BANDS + np.floor(P * self._per_band)).astype(np.intp)
        first = int(keys.min())
        keys -= first
        slots = np.zeros(keys.max() + 1, np.intp)
        slots[keys] = 1
        used = np.flatnonzero(slots != 0)
        slots[used] = np.arange(len(used))
        wanted, last = (column, (used + first).tobytes()), self._last
        if last[0] != wanted:
            cells = [self._cells.get(key) or self._build(key) for key in (used + first).tolist()]
            last = self._last = wanted, np.array([c.main if column is None else c.columns[column] for c in cells])
        rows = slots.take(keys, mode="clip")
        y = P - last[1][:, 0].take(rows, mode="clip")
        missed = np.flatnonzero(y < 0)
        y[missed] = 0.0
        return last[1], rows, T - floor_T, y, missed

    def many_properties(self, T: Values, P: Values) -> Values:
        terms, rows, x, y, missed = self._locate(None, T, P)
        # The four properties side by side, so that each lookup fetches four terms at once.
        blocks = np.ascontiguousarray(terms[:, 1:].reshape(-1, 4, 6).transpose(2, 0, 1))
        x, y, term = x.repeat(4).reshape(-1, 4), y.repeat(4).reshape(-1, 4), np.empty((len(rows), 4))
        level, tilt = blocks[3].take(rows, 0, mode="clip"), blocks[5].take(rows, 0, mode="clip")
        for total, n in ((level, 2), (level, 1), (level, 0), (tilt, 4)):
            total *= x
            total += blocks[n].take(rows, 0, term, "clip")
        tilt *= y
        level += tilt
        return _patched(level.T.copy(), missed, self._source.many_properties(T[missed], P[missed]))

    def many_with_slope(self, column: int, T: Values, P: Values) -> Values:
        terms, rows, x, y, missed = self._locate(column, T, P)
        exact = self._source.many_with_slope(column, T[missed], P[missed])
        return _patched(_value_and_slope(terms.T.take(rows, 1, mode="clip"), x, y), missed, exact)


def _patched(columns: Any, missed: Values, exact: Values) -> Any:
    for column, values in zip(columns, exact, strict=False):
        column[missed] = values
    return columns
