"""The search with swaps, and with shares where work can move."""

import random
from dataclasses import replace
from itertools import product

import pytest

from cells.formation.check import faults_in, measure, shares_of
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout, Swap
from cells.formation.settings import OBJECTIVES, CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.errors import InputError

pytestmark = pytest.mark.usefixtures("counted_time")
SWAPPING = CellSettings(objective="moves", cells=2, swap_within_type=True, seconds=0.15)


def shop(routes, demand=None, **machines):
    """Each step takes an hour a piece. Machines whose codes start alike are of one type."""
    codes = sorted({code for route in routes.values() for code in route.split()} | set(machines))
    return PlantData(
        parts=tuple(Part(part, demand=(demand or {}).get(part, 1)) for part in routes),
        machines=tuple(Machine(c, machine_type=c[0], **machines.get(c, {})) for c in codes),
        routings=tuple(
            RoutingStep(part, step, code, run_minutes=60)
            for part, route in routes.items()
            for step, code in enumerate(route.split(), 1)
        ),
    )


def solved(plant, **changes):
    return form_cells(plant, replace(SWAPPING, **changes))


def shares(result):
    return sorted(shares_of(result.layout, result.elements))


HABIT = {"P": "L1 A", "Q": "L1 A", "R": "L2 B", "S": "L2 B", "T": "L1 B"}
# Keeps the two lathes' own customers apart, so that T has to cross or to change lathe.
TWO_LINES = {"apart": [["A", "B"], ["L1", "L2"]]}


def test_the_one_step_that_keeps_cells_apart_is_swapped():
    result = solved(shop(HABIT), max_machines=2)
    assert result.measures.moves == 0
    assert result.layout.swaps == (Swap("T", 1, "L1", "L2"),)
    assert not result.layout.routes


def test_no_swap_takes_a_machine_past_its_hours():
    result = solved(shop(HABIT, L1={"hours": 3}, L2={"hours": 2}), **TWO_LINES)
    assert result.measures.moves == 0
    assert len(result.layout.swaps) == 4  # The lathes trade places, since only L1 has 3 hours.
    tight = solved(shop(HABIT, {"P": 2}, L1={"hours": 4}, L2={"hours": 2}), **TWO_LINES)
    assert (tight.measures.moves, tight.layout.swaps) == (1, ())


def test_swaps_leave_the_hours_to_spare_that_are_asked_for():
    plant = shop(HABIT, L1={"hours": 3}, L2={"hours": 3})
    assert solved(plant, **TWO_LINES).measures.moves == 0
    spared = solved(plant, max_load=0.85, **TWO_LINES)
    on_second_lathe = 2 + sum(1 if swap.to_machine == "L2" else -1 for swap in spared.layout.swaps)
    assert on_second_lathe == 2
    with pytest.raises(InputError, match="most load"):
        solved(plant, max_load=85)


def test_a_machine_in_no_routing_joins_a_cell_only_if_it_gets_work():
    plant = shop({"P": "L1 A", "Q": "L1 A", "R": "L1 B"}, L2={}, L3={})
    result = solved(plant, max_machines=2)
    (swap,) = result.layout.swaps
    cells = {frozenset(cell.machines) for cell in result.layout.cells}
    assert cells == {frozenset({"L1", "A"}), frozenset({swap.to_machine, "B"})}


def test_work_is_not_hidden_on_a_shared_machine():
    plant = shop({"P": "L1 A", "Q": "L1 A", "R": "L1 B"}, L2={"shared": True})
    result = solved(plant, max_machines=2)
    assert (result.measures.moves, result.layout.swaps) == (1, ())
    assert "No two machines in cells are of one type" in result.notes[0]


def test_no_cell_is_left_without_work():
    result = solved(shop({"P": "L1 A", "Q": "L2 A"}))
    assert result.measures.moves == 1
    assert min(shares(result)) > 0


def test_a_machine_that_the_swaps_empty_is_named():
    routes = {"P": "L1 A", "Q": "L1 A", "R": "L2 A", "S": "B"}
    result = solved(shop(routes), max_machines=2)
    assert result.layout.swaps == (Swap("R", 1, "L2", "L1"),)
    assert "The swaps leave no work on L2." in result.notes


def test_a_swap_and_a_second_plan_go_together():
    plant = shop({**HABIT, "T": "A B"})
    second = (RoutingStep("T", 1, "L1", plan="new"), RoutingStep("T", 2, "B", plan="new"))
    result = solved(replace(plant, routings=plant.routings + second), **TWO_LINES)
    assert result.layout.swaps == (Swap("T", 1, "L1", "L2", plan="new"),)
    assert result.layout.routes["T"].machines == ("L2", "B")


def test_rules_hold_while_steps_are_swapped():
    result = solved(shop(HABIT), together=[["L1", "B"]], pin=[["A", "East"], ["B", "West"]])
    cells = {cell.name: set(cell.machines) for cell in result.layout.cells}
    assert cells == {"East": {"A", "L2"}, "West": {"B", "L1"}}
    assert result.measures.moves == 0


def test_shares_hold_where_copies_are_spread():
    # Spreading W would end all moves, and leave one cell with a fifth of the work.
    routes = {"P": "A W", "Q": "A W", "R": "C W", "S": "C W", "T": "B W"}
    plant = shop(routes, W={"copies": 2})
    result = solved(plant, swap_within_type=False, together=[["A", "C"]], max_share=0.6)
    assert max(shares(result)) <= 0.6
    assert result.measures.moves == 2


def test_a_share_that_only_swaps_can_reach_is_reached():
    result = solved(shop({"P": "L1", "Q": "L1", "R": "L1", "S": "L2"}), max_share=0.5)
    assert shares(result) == [0.5, 0.5]
    assert len(result.layout.swaps) == 1


def test_a_share_that_no_swap_can_reach_is_refused_before_the_search():
    plant = shop({"P": "L1", "Q": "L1", "R": "L2", "S": "A", "T": "B"}, {"P": 4, "Q": 4, "R": 4})
    with pytest.raises(InputError, match=r"L1 and L2 is routed, one cell has at least 42\.86%"):
        solved(plant, cells=3, max_share=0.4)


def test_a_plant_without_types_and_a_method_without_swaps_say_so():
    plant = shop(HABIT)
    untyped = replace(plant, machines=tuple(Machine(m.code) for m in plant.machines))
    assert "No machine has a type" in solved(untyped).notes[0]
    assert any("cannot swap" in note for note in solved(plant, method="k-means").notes)


def small_case(seed):
    """Four machines and three parts, with hours that forbid some swaps."""
    chance = random.Random(seed)
    routes = {"P": "L1 A", "Q": "L2 B", "R": " ".join(chance.sample(["L1", "L2", "A", "B"], 3))}
    demand = {part: chance.randint(1, 5) for part in routes}
    hours = {code: {"hours": chance.randint(8, 14)} for code in ("L1", "L2")}
    return shop(routes, demand, **hours)


def brute_force(plant, settings):
    """The best merit, and the fewest swaps that reach it, by the checker's own measures."""
    other = {"L1": "L2", "L2": "L1"}
    rows = [row for row in plant.routings if row.machine in other]
    swaps = [Swap(row.part, row.step, row.machine, other[row.machine]) for row in rows]
    found = []
    for made, sides, homes in product(
        product((0, 1), repeat=len(swaps)), product((0, 1), repeat=3), product((0, 1), repeat=3)
    ):
        cells = tuple(
            Cell(
                str(side),
                tuple(
                    m.code for m, s in zip(plant.machines, (0, *sides), strict=True) if s == side
                ),
                tuple(p.code for p, s in zip(plant.parts, homes, strict=True) if s == side),
            )
            for side in (0, 1)
        )
        if all(cell.parts and len(cell.machines) == 2 for cell in cells):
            layout = Layout(cells, swaps=tuple(s for s, m in zip(swaps, made, strict=True) if m))
            elements = elements_of(plant, layout)
            if not faults_in(plant, layout, elements, settings):
                merit = measure(layout, elements).merit(settings.objective)
                found.append((round(merit, 9), -sum(made)))
    return max(found)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_small_cases_equal_brute_force_in_objective_and_in_swaps(objective, seed):
    plant = small_case(seed)
    settings = replace(SWAPPING, objective=objective, max_machines=2, min_share=0.1)
    result = form_cells(plant, settings)
    reached = (round(result.measures.merit(objective), 9), -len(result.layout.swaps))
    assert reached == brute_force(plant, settings)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_swap_is_needed_however_short_the_search(objective):
    chance = random.Random(1)
    codes = [f"{kind}{number}" for kind in "LMG" for number in (1, 2, 3)]
    routes = {f"P{number}": " ".join(chance.sample(codes, 3)) for number in range(30)}
    plant = shop(routes, **{code: {"hours": 16} for code in codes})
    settings = replace(SWAPPING, objective=objective, max_machines=5, min_share=0.3, seconds=0.03)
    result = form_cells(plant, settings)
    assert result.layout.swaps
    for swap in result.layout.swaps:
        undone = replace(result.layout, swaps=tuple(set(result.layout.swaps) - {swap}))
        elements = elements_of(plant, undone)
        is_worse = measure(undone, elements).merit(objective) < result.measures.merit(objective)
        assert is_worse or faults_in(plant, undone, elements, settings)
