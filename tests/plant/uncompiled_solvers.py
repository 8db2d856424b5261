"""Runs every solver on a tiny plant. test_compiled_cache.py starts it with NUMBA_DISABLE_JIT=1."""

from dataclasses import replace
from datetime import datetime

from cells.families.solve import FamilySettings, group_parts
from cells.formation.settings import METHODS as CELL_METHODS
from cells.formation.settings import OBJECTIVES as CELL_OBJECTIVES
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import plan_staff
from plant.data import Machine, Operator, Order, Skill
from scheduling.engine.settings import METHODS as SCHEDULE_METHODS
from scheduling.engine.settings import OBJECTIVES, ScheduleSettings
from scheduling.engine.solve import schedule
from tests.helpers import TWO_LINES, plant_of

SECONDS = 0.1
START = datetime(2027, 1, 4)
DUE = datetime(2027, 1, 4, 0, 20)


def solve_everything():
    """Each solver checks its own answer, and raises if that is wrong."""
    plant = plant_of(TWO_LINES)
    for method in CELL_METHODS:
        form_cells(plant, CellSettings(method=method, cells=2, seconds=SECONDS))
    with_copies = plant_of(TWO_LINES, machines=[Machine("Mill", copies=2)])
    form_cells(with_copies, CellSettings(seconds=SECONDS))

    sharing = plant_of(
        {"P": "A B W", "Q": "A B W", "R": "C D W", "S": "C D W"}, machines=[Machine("W", copies=2)]
    )
    for aim in CELL_OBJECTIVES:
        apart = CellSettings(objective=aim, cells=2, apart=[["A", "C"]], seconds=SECONDS)
        assert len(form_cells(sharing, apart).layout.cells) == 2

    group_parts(plant, FamilySettings(), with_closure=True)
    assert len(group_parts(sharing, FamilySettings("closure")).centres) == 2

    people = ["Turner", "Miller"]
    staffed = replace(
        plant,
        operators=tuple(Operator(person) for person in people),
        skills=tuple(Skill(person, m.code) for person in people for m in plant.machines),
    )
    plan_staff(staffed, StaffSettings(cells=2, seconds=1))

    orders = tuple(Order(part, part, quantity=1, due=DUE) for part in TWO_LINES)
    for method in SCHEDULE_METHODS:
        objectives = OBJECTIVES if method == "auto" else ["makespan"]
        for objective in objectives:
            settings = ScheduleSettings(
                method=method, objective=objective, start=START, seconds=SECONDS
            )
            schedule(replace(plant, orders=orders), settings)


if __name__ == "__main__":
    solve_everything()
    print("All solved.")
