import random
from itertools import permutations

from cells.formation.layout import Cell, Layout
from cells.formation.relocation import Arrival, sites_for
from plant.data import Machine


def layout_of(*groups):
    return Layout(tuple(Cell(f"Cell {n}", tuple(group), ()) for n, group in enumerate(groups, 1)))


def test_no_other_choice_of_places_moves_fewer_machines():
    draw = random.Random(0)
    for _ in range(40):
        machines = [
            Machine(f"M{n}", copies=draw.randint(1, 3), cell=draw.choice(["A", "B", "C", ""]))
            for n in range(9)
        ]
        groups = [machines[:2], machines[2:5], machines[5:7], machines[7:]]
        sites = sites_for(layout_of(*([m.code for m in group] for group in groups)), machines)
        fewest = min(
            sum(
                m.copies
                for group, at in zip(groups, places, strict=True)
                for m in group
                if m.cell != at
            )
            for places in permutations(["A", "B", "C", None])
        )
        assert sum(arrival.copies for site in sites for arrival in site.arrivals) == fewest


def test_a_pinned_machine_stays_though_more_others_must_move():
    machines = [
        Machine("Oven", cell="Bay"),
        Machine("Saw", cell="bay"),
        Machine("Mill", cell="BAY"),
    ]
    layout = layout_of(["Oven"], ["Saw", "Mill"])
    assert sites_for(layout, machines)[0].arrivals == [Arrival("Oven", 1, "Bay")]
    assert [site.place for site in sites_for(layout, machines, ["oven"])] == ["Bay", ""]


def test_only_the_copies_that_leave_are_moved():
    machines = [Machine("Saw", copies=3, cell="Bay")]
    layout = Layout((Cell("X", ("Saw",), (), {"Saw": 1}), Cell("Y", ("Saw",), (), {"Saw": 2})))
    assert [site.arrivals for site in sites_for(layout, machines)] == [
        [Arrival("Saw", 1, "Bay")],
        [],
    ]
