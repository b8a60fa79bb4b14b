"""Samples that are told apart by a label: in a column, over a block of rows, in a sheet's name or in its title."""

import re

from ..blocks import are_merged
from ..cells import NO_VALUE, Cell, Row, is_summary
from ..grid import Headed
from ..numbers import is_number
from ..quantities import LOADINGS, settled
from ..request import ColumnRequest
from ..titles import Meaning
from .labels import Label, kind_of, label_of, stated_in, with_one_unit


def with_named_samples(headed: Headed, request: ColumnRequest, is_one_of_several: bool) -> Headed:
    """A table that has no column for its loading or its temperature gets one from such labels."""
    held = {kind_of(one.quantity) for one in headed.meanings.values()}
    lacking = [kind for kind in ("loading", "T") if kind in request.wanted and kind not in held and headed.body]
    headed, in_blocks = _in_blocks(headed, lacking)
    in_columns = {kind: found for kind in lacking if (found := _in_a_column(headed, kind))}
    places = {place for place, _ in in_columns.values()}
    titles = headed.titles
    headed = headed._replace(
        meanings={place: meaning for place, meaning in headed.meanings.items() if place not in places},
        titles=["" if place in places else title for place, title in enumerate(titles)],
    )
    for kind in lacking:
        if kind in in_columns:
            place, labels = in_columns[kind]
            headed = _with_column(headed, titles[place], labels, request)
        elif kind in in_blocks:
            headed = _with_column(headed, "the blocks' titles", in_blocks[kind], request)
        elif label := _of_the_sheet(headed, kind, is_one_of_several, is_given=kind in request.given):
            headed = _with_column(headed, "the sheet's name or title", [label] * len(headed.body), request)
            headed = headed._replace(label=f"{headed.label} {label.number:g}")
            if not is_one_of_several:
                note = f"The sheet's name or title gives the {kind} as {label.value} {label.unit}".rstrip()
                headed = headed._replace(grid=headed.grid._replace(notes=[*headed.grid.notes, f"{note}."]))
    return headed


def _in_blocks(headed: Headed, kinds: list[str]) -> tuple[Headed, dict[str, list[Label | None]]]:
    """Where a row such as "0.5 vol%" stands over each block: the table without such rows, and each row's labels.

    Under a title that gives no label, none is carried on.
    """

    def is_a_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell != ""]
        has_values = sum(map(is_number, filled)) > 1 or re.fullmatch(r"[-+0-9.,eE]+", str(filled[0]))
        return len(filled) <= 3 and not has_values and not is_summary(row) and not _is_the_header(row, headed)

    titles = [row for row in headed.body if is_a_title(row)] if kinds else []
    kinds = [kind for kind in kinds if any(stated_in([row], kind) for row in titles)]
    if not kinds:
        return headed, {}
    body: list[Row] = []
    labels: dict[str, list[Label | None]] = {kind: [] for kind in kinds}
    over = [row for row in headed.above if any(stated_in([row], kind) for kind in kinds)][-1:]
    current: dict[str, Label | None] = {}
    for row in headed.body:
        if is_a_title(row):
            over, current = [row] if current else [*over, row], {}
        elif not _is_the_header(row, headed):
            current = current or {kind: _nearest(over, kind) for kind in kinds}
            body.append(row)
            for kind in kinds:
                labels[kind].append(current[kind])
    labels = {kind: own for kind, own in labels.items() if any(own)}
    return (headed._replace(body=body) if labels else headed), labels


def _nearest(titles: list[Row], kind: str) -> Label | None:
    return next((label for row in reversed(titles) if (label := stated_in([row], kind))), None)


def _is_the_header(row: Row, headed: Headed) -> bool:
    return all(row.at(place) == headed.titles[place] for place in headed.meanings)


def _is_data(row: Row, headed: Headed) -> bool:
    return not is_summary(row) and any(is_number(row.at(place)) for place in headed.numeric)


def _in_a_column(headed: Headed, kind: str) -> tuple[int, list[Label | None]] | None:
    """One such as "Sample", each of whose cells is a label of this kind."""
    of_words = sorted(set(range(len(headed.titles))) - set(headed.numeric))
    data = [row for row in headed.body if _is_data(row, headed)] if of_words else []
    if not data:
        return None
    for place in of_words:
        texts = [str(row.at(place)) for row in data]
        if not all(label_of(kind, text) for text in dict.fromkeys(texts) if text):
            continue
        for n in range(1, len(texts)) if are_merged(texts) else ():
            texts[n] = texts[n] or texts[n - 1]
        labels = {text: label_of(kind, text) for text in set(texts)}
        if any(label and not label.is_blank for label in labels.values()):
            by_row = {id(row): labels[text] for row, text in zip(data, texts, strict=True)}
            return place, [by_row.get(id(row)) for row in headed.body]
    return None


def _of_the_sheet(headed: Headed, kind: str, is_one_of_several: bool, is_given: bool) -> Label | None:
    """Only among several sheets is a bare number taken for a loading, or a title for that of a blank."""
    name = headed.grid.sheet
    if label := label_of(kind, name):
        return label
    stated = None if is_given else stated_in(headed.above, kind)
    if stated and (is_one_of_several or not stated.is_blank):
        return stated
    is_a_number = is_one_of_several and kind == "loading" and re.fullmatch(r"[0-9]+([.,][0-9]+)?", name)
    return Label(kind, name, "") if is_a_number else None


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
            NO_VALUE if not one else f"{one.value} {known[one].unit}" if is_mixed else one.number for one in labels
        ]
    }
    lacks_particle = "particle" in set(request.wanted) - {one.quantity for one in headed.meanings.values()}
    if lacks_particle and any(label.particle for label in known):
        added[Meaning("particle", "")] = [(label and label.particle) or NO_VALUE for label in labels]
    if "blank" in request.wanted and any(label.is_water for label in known):
        added[Meaning("blank", "")] = ["water" if label and label.is_water else "" for label in labels]
    rows = zip(headed.body, zip(*added.values(), strict=True), strict=True)
    return headed._replace(
        titles=[*([title] * len(added)), *headed.titles],
        meanings=dict(enumerate(added)) | {place + len(added): one for place, one in headed.meanings.items()},
        body=[Row(row.number, [*(own if _is_data(row, headed) else [""] * len(own)), *row.cells]) for row, own in rows],
    )
