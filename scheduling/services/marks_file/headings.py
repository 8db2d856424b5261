"""Which column of a file of marks holds what."""

import re
from collections import defaultdict

from plant.errors import InputError
from plant.files.columns import header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, as_text
from plant.files.recognising.heading_words import ideas_in, spaced
from plant.text import listed

COLUMNS = ("order", "step", "state", "start", "end", "at", "machine", "pieces")
MOMENTS = ("start", "end", "at")
# A title may stand above the headings.
ROWS_SEARCHED = 20

# Each column's headings, the surest first. "Quantity" is not among them: it is often the order's.
_HEADINGS = {
    "order": "order aufnr",
    "step": "step vornr",
    "state": "state status operationstatus opstatus stepstatus event zustand etat statut estado stato",
    "start": "start started startedat startedon begun",
    "end": "end ended endedat finished finishedat finishedon completedat completedon doneat "
    "completedate completiondate completetimestamp completiontime",
    "at": "at when reportedat reported zeitpunkt",
    "machine": "machine machineused arbpl",
    "pieces": "pieces piecesdone piecessofar qtydone quantitydone doneqty qtycompleted "
    "quantitycompleted completedqty completedquantity qtycomplete goodqty qtygood goodquantity "
    "goodpieces qtyproduced quantityproduced producedqty confirmedqty yield gutmenge",
}
# Failing those, the ideas that a heading's words stand for in any language, the surest first.
_IDEAS = {
    "order": [{"order"}, {"work", "order"}, {"job"}],
    "step": [
        {"step"},
        {"operation", "id"},
        {"operation", "sequence"},
        {"sequence"},
        {"operation"},
    ],
    "start": [{"start"}],
    "end": [{"end"}],
    "machine": [{"machine"}, {"machine", "name"}],
    "pieces": [{"piece"}],
}
_ACTUAL = re.compile(r"\b(actual|act|ist|real|reel)\b")
_WHEN = {"date", "time"}


def _meaning(heading: str) -> tuple[str, int] | None:
    """The column that a heading names, and the doubt about that."""
    for column, spellings in _HEADINGS.items():
        if header_key(heading) in spellings.split():
            return column, 0
    words, actuals = _ACTUAL.subn("", spaced(heading))
    ideas = set(ideas_in(words))
    if ideas and ideas <= _WHEN:
        return "at", 1
    for column, choices in _IDEAS.items():
        spare = _WHEN if column in MOMENTS else {"id"}
        for doubt, wanted in enumerate(choices, start=1):
            if wanted <= ideas <= wanted | spare:
                # Beside "Actual start", a plain "Start" is the planned one.
                return column, -1 if actuals else doubt
    return None


def _date_then_time(headings: list[str], indexes: list[int]) -> list[int] | None:
    """If the two columns are the halves of one moment."""
    halves = {frozenset(ideas_in(spaced(headings[index])) & _WHEN): index for index in indexes}
    date = halves.get(frozenset({"date"}))
    time = halves.get(frozenset({"time"}))
    if len(indexes) != 2 or date is None or time is None:
        return None
    return [date, time]


def _candidates(cells: list[Cell]) -> dict[str, list[int]]:
    """For each column, the headings that fit it best."""
    by_doubt: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, cell in enumerate(cells):
        if meaning := _meaning(as_text(cell)):
            column, doubt = meaning
            by_doubt[column][doubt].append(index)
    return {column: found[min(found)] for column, found in by_doubt.items()}


def find_header(sheet: Sheet) -> tuple[int, dict[str, list[int]]] | None:
    """The header's position among the rows, and where each column is. A moment may take two."""
    for position, (_, cells) in enumerate(sheet.rows[:ROWS_SEARCHED]):
        columns = _candidates(cells)
        if not {"order", "step"} <= columns.keys():
            continue
        if not {"state", "start", "end"} & columns.keys():
            raise InputError("Marks need a column for state, start or end.")
        headings = [as_text(cell) for cell in cells]
        for column, indexes in columns.items():
            if len(indexes) == 1:
                continue
            halves = _date_then_time(headings, indexes) if column in MOMENTS else None
            if halves is None:
                names = listed(f"'{headings[index]}'" for index in indexes)
                raise InputError(
                    f"{names} could each be the column '{column}'. Rename all but one."
                )
            columns[column] = halves
        return position, columns
    return None
