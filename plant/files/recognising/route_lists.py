"""Columns whose cells are lists: a route's machines, and a time for each."""

import re
from dataclasses import replace

from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.column_meanings import Header, Heading, sample_of
from plant.files.recognising.shape_words import caption_in, is_time, words_of

# A comma is left for last, as it may be decimal. A space parts two times, but not '2 min'.
_BETWEEN_TIMES = re.compile(r"\s*(?:[-=–]*>|[-–;|/+→⇒\n]|,\s)\s*|\s+(?=\d)")
_BETWEEN_MACHINES = re.compile(r"\w\s*[-–,;|\n]\s*\w|\d\s+\w*\d")
_MACHINE_WORDS = {"machine", "machines", "operations", "ops", "stations", "centers", "centres"}


def without_brackets(cell: Cell) -> str:
    """A list as programs print it, such as [2, 5, 7], without its brackets and quotes."""
    text = as_text(cell)
    if text[:1] + text[-1:] in ("[]", "{}", "()") and text[0] not in text[1:]:
        return re.sub("['\"]", "", text[1:-1]).strip()
    return text


def time_lists(cells: list[Cell]) -> list[list[Cell]]:
    """Each cell's times. Commas part them only in a column that has nothing else between them."""
    texts = [without_brackets(cell) for cell in cells]
    has_separator = any(_BETWEEN_TIMES.search(text) for text in texts)
    separator = _BETWEEN_TIMES if has_separator else re.compile(",")
    return [[word for word in separator.split(text) if word] for text in texts]


def _holds_time_lists(cells: list[Cell]) -> bool:
    # A column of single numbers such as 1,5 has one time for the whole route.
    if all(is_number(cell) for cell in cells):
        return False
    lists = time_lists(cells)
    of_times = [times for times in lists if all(is_time(time) for time in times)]
    return len(of_times) >= len(lists) / 2 and any(len(times) > 1 for times in of_times)


def time_list_headings(sheet: Sheet, header: Header, route: Heading) -> dict[str, Heading]:
    """The columns that list a time for each step, by the column of routings that each gives."""
    found: dict[str, Heading] = {}
    for heading in header.headings:
        caption = caption_in(heading.text)
        if heading.index == route.index or heading.is_left_out:
            continue
        if heading.column and heading.is_time:
            name, unit = heading.column.name, heading.unit
        elif caption.says_times:
            name, unit = "setup_minutes" if caption.says_setup else "run_minutes", caption.unit
        else:
            continue
        if _holds_time_lists(sample_of(sheet, header.first_row, heading.index)):
            found.setdefault(name, replace(heading, unit=unit))
    return found


def listed_route_heading(sheet: Sheet, header: Header, surely: bool) -> Heading | None:
    """A column of lists whose heading speaks of machines or of a sequence.

    Lists of times beside it make it a route. Otherwise the sheet must be `surely` of routings.
    """
    for heading in header.headings:
        caption = caption_in(heading.text)
        says_machines = not _MACHINE_WORDS.isdisjoint(words_of(heading.text))
        if caption.says_times or heading.is_left_out or not (caption.says_route or says_machines):
            continue
        cells = sample_of(sheet, header.first_row, heading.index)
        lists = [cell for cell in cells if _BETWEEN_MACHINES.search(without_brackets(cell))]
        if lists and time_list_headings(sheet, header, route=heading):
            return heading
        is_called_route = caption.says_route and says_machines and "machine" not in header.mapped
        if surely and is_called_route and len(lists) > len(cells) / 2:
            return heading
    return None
