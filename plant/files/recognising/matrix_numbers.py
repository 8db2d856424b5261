"""Whether the numbers in a matrix are steps or times, and how each reading would look."""

from collections.abc import Iterable
from itertools import islice

from plant.files.parsing.unit_names import Unit
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.matrix_grid import (
    NO_VISIT,
    USUAL_SHARE,
    Grid,
    Visits,
    are_routes,
    visits_in,
)
from plant.files.recognising.shape_words import Caption, is_time
from plant.text import listed

# Answers to the question what a matrix holds. The others are units of time.
STEPS = "steps"
FEATURES = "features"
# Steps count in these, and a step that is added later goes halfway between two tens.
_GAPS = (1, 5, 10, 100)
_HALF_GAP = 5
# So many routes that start alike and repeat no number are no accident, however they go on.
_ROUTES_BEYOND_CHANCE = 5
_PARTS_SHOWN = 3
_MACHINES_SHOWN = 6


def holds_times(rows: list[list[Cell]]) -> bool:
    """Whether the filled cells could be times, apart from a few slips."""
    filled = [cell for row in rows for cell in row if visits_in(cell) != NO_VISIT]
    times = [cell for cell in filled if is_time(cell)]
    has_more_than_marks = any(visits_in(cell) != (1,) for cell in times)
    return has_more_than_marks and len(times) > USUAL_SHARE * len(filled)


def _counts_up(route: list[int]) -> bool:
    """1, 2, 3 or 10, 20, 30, where machines may share a step; or tens with gaps and halves."""
    steps = sorted(set(route))
    if len(steps) <= len(route) / 2 and len(route) > 2:
        return False
    if any(steps == list(range(gap, gap * len(steps) + 1, gap)) for gap in _GAPS):
        return True
    are_round = all(step % _HALF_GAP == 0 for step in steps)
    return are_round and steps[0] == 2 * _HALF_GAP and len(steps) == len(route)


def _are_steps(lines: Iterable[Iterable[Visits | None]]) -> bool:
    entries = [list(line) for line in lines]
    routes = [[step for visits in line if visits for step in visits] for line in entries]
    routes = [route for route in routes if route]
    if len(routes) >= _ROUTES_BEYOND_CHANCE and are_routes(entries):
        return True
    return sum(_counts_up(route) for route in routes) >= USUAL_SHARE * len(routes) > 0


def look_like_steps(grid: Grid, role_of_rows: str) -> bool:
    # '1, 3' is two visits, and no number.
    cells = (cell for row in grid.first_cells for cell in row)
    if any(len(visits_in(cell) or ()) > 1 and not is_time(cell) for cell in cells):
        return True
    if role_of_rows != "machine" and _are_steps(grid.entries):
        return True
    return role_of_rows != "part" and _are_steps(zip(*grid.entries, strict=True))


def unit_of_times(grid: Grid, caption: Caption) -> Unit | None:
    """The unit, if the caption or the cells themselves name one and so say that they are times."""
    if caption.unit.name:
        return caption.unit
    filled = [cell for row in grid.first_cells for cell in row if visits_in(cell) != NO_VISIT]
    return None if any(is_number(cell) for cell in filled) else Unit()


def _in_words(answer: str, visits: list[tuple[str, Cell]]) -> str:
    if answer == "machines":
        return f"visits {listed([machine for machine, _ in visits], most=_MACHINES_SHOWN)}"
    if answer == STEPS:
        visits = sorted(visits, key=lambda visit: visits_in(visit[1]) or ())
    shown = [(code, as_text(cell)) for code, cell in visits[:_MACHINES_SHOWN]]
    more = " …" if len(visits) > len(shown) else ""
    if answer == FEATURES:
        return "has " + ", ".join(f"{code} = {value}" for code, value in shown) + more
    if answer == STEPS:
        return "goes " + " › ".join(f"{code} (step {value})" for code, value in shown) + more
    return "goes " + " › ".join(f"{code} ({value} {answer})" for code, value in shown) + more


def examples_of(grid: Grid, answers: list[str], parts_in_rows: bool) -> dict[str, list[str]]:
    """The first parts, as each answer would read them."""
    if parts_in_rows:
        parts, machines, lines = grid.codes_down, grid.codes_across, grid.first_cells
    else:
        parts, machines = grid.codes_across, grid.codes_down
        lines = [
            [cells[index] for _, cells in grid.rows] for index in grid.step_columns[:_PARTS_SHOWN]
        ]
    examples: dict[str, list[str]] = {answer: [] for answer in answers}
    for part, line in islice(zip(parts, lines, strict=False), _PARTS_SHOWN):
        pairs = zip(machines, line, strict=True)
        visits = [(machine, cell) for machine, cell in pairs if visits_in(cell) != NO_VISIT]
        for answer in answers:
            words = _in_words(answer, visits) if visits else "has no entry"
            examples[answer].append(f"{part} {words}")
    return examples
