"""Samples that are told apart by a label: in a column of their names, in a sheet's name, or in its title."""

import re

from ..cells import Cell, Row, is_summary
from ..grid import Headed
from ..numbers import is_number
from ..quantities import LOADINGS, settled
from ..request import ColumnRequest
from ..titles import Meaning
from .labels import Label, kind_of, label_in, with_one_unit


def with_named_samples(headed: Headed, request: ColumnRequest, is_one_of_several: bool) -> Headed:
    """A table that has no column for its loading or its temperature gets one from such labels."""
    for kind in ("loading", "T"):
        if kind not in request.wanted or any(kind_of(one.quantity) == kind for one in headed.meanings.values()):
            continue
        if found := _in_a_column(headed, kind):
            place, labels = found
            rest = {other: meaning for other, meaning in headed.meanings.items() if other != place}
            titles = [title * (other != place) for other, title in enumerate(headed.titles)]
            headed = _with_column(headed._replace(meanings=rest, titles=titles), headed.titles[place], labels, request)
        elif label := _of_the_sheet(headed, kind, is_one_of_several):
            headed = _with_column(headed, "the sheet's name", [label] * len(headed.body), request)
            headed = headed._replace(label=headed.grid.sheet)
    return headed


def _is_data(row: Row, headed: Headed) -> bool:
    return not is_summary(row) and any(is_number(row.cells[n]) for n in headed.numeric if n < len(row.cells))


def _in_a_column(headed: Headed, kind: str) -> tuple[int, list[Label | None]] | None:
    """One such as "Sample", each of whose cells is a label of this kind."""
    for place in range(len(headed.titles)):
        if place in headed.numeric:
            continue
        labels: list[Label | None] = []
        for row in headed.body:
            text = str(row.cells[place]) if place < len(row.cells) and _is_data(row, headed) else ""
            labels.append(label_in(text) if text else None)
            if text and not (labels[-1] and kind_of(labels[-1].quantity) == kind):
                break
        else:
            if any(label and not label.is_blank for label in labels):
                return place, labels
    return None


def _of_the_sheet(headed: Headed, kind: str, is_one_of_several: bool) -> Label | None:
    """Only among several sheets is a title, or a bare number, taken for a loading."""
    found = [label_in(headed.grid.sheet)]
    if is_one_of_several and kind == "loading":
        in_titles = {label_in(cell) for row in headed.above for cell in row.cells if isinstance(cell, str)} - {None}
        found += list(in_titles) if len(in_titles) == 1 else []
        found += [Label(kind, headed.grid.sheet, "")] if re.fullmatch(r"[0-9]+([.,][0-9]+)?", headed.grid.sheet) else []
    return next((label for label in found if label and kind_of(label.quantity) == kind), None)


def _with_column(headed: Headed, title: str, labels: list[Label | None], request: ColumnRequest) -> Headed:
    """The labels' values, and their particles if they name any, are put before the other columns."""
    known = with_one_unit([label for label in labels if label], headed.above)
    first = next(iter(known.values()))
    unit = "vol%" if all(label.is_blank for label in known) else first.unit
    if first.quantity != "T":
        unit = next((request.units[name] for name in LOADINGS if name in request.units), unit)
    is_mixed = len({label.unit for label in known.values()}) > 1  # then each cell keeps its own
    added: dict[Meaning, list[Cell]] = {
        Meaning(settled(first.quantity, unit), unit): [
            "" if not one else f"{one.value} {known[one].unit}" if is_mixed else one.number for one in labels
        ]
    }
    lacks_particle = "particle" in set(request.wanted) - {one.quantity for one in headed.meanings.values()}
    if lacks_particle and any(label.particle for label in known):
        added[Meaning("particle", "")] = [label.particle if label else "" for label in labels]
    rows = zip(headed.body, zip(*added.values(), strict=True), strict=True)
    return headed._replace(
        titles=[*([title] * len(added)), *headed.titles],
        meanings=dict(enumerate(added)) | {place + len(added): one for place, one in headed.meanings.items()},
        body=[Row(row.number, [*(own if _is_data(row, headed) else [""] * len(own)), *row.cells]) for row, own in rows],
    )
