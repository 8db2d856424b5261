from dataclasses import replace
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.generate import planted_plant
from cells.formation.bounds import simple_bound
from cells.formation.check import measure
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout
from cells.formation.problem import Assignment, Problem
from cells.formation.published import colouring
from cells.formation.settings import METHODS, OBJECTIVES, CellSettings
from cells.formation.solve import assess, form_cells
from plant.data import Machine, RoutingStep
from plant.errors import InputError
from tests.helpers import partitions, plant_of

pytestmark = pytest.mark.usefixtures("counted_time")


@st.composite
def plants(draw, machines="ABCDE", most_parts=4):
    route = st.lists(st.sampled_from(machines), min_size=1, max_size=4).map(" ".join)
    routes = dict(enumerate(draw(st.lists(route, min_size=2, max_size=most_parts))))
    return plant_of(
        {f"P{n}": route for n, route in routes.items()},
        {f"P{n}": draw(st.integers(0, 9)) for n in routes},
    )


def every_layout(plant, largest):
    parts = [part.code for part in plant.parts]
    for groups in partitions([machine.code for machine in plant.machines]):
        for homes in product(range(len(groups)), repeat=len(parts)):
            if len(set(homes)) == len(groups) and max(map(len, groups)) <= largest:
                members = [
                    tuple(p for p, h in zip(parts, homes, strict=True) if h == n)
                    for n in range(len(groups))
                ]
                yield Layout(
                    tuple(Cell("", tuple(g), m) for g, m in zip(groups, members, strict=True))
                )


def every_measure(plant):
    return (measure(layout, elements_of(plant, layout)) for layout in every_layout(plant, 3))


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(plant=plants())
@settings(max_examples=12)
def test_search_and_exact_equal_brute_force(plant, objective):
    best = max(every_measure(plant), key=lambda found: found.merit(objective))
    limits = CellSettings(objective=objective, max_machines=3, seconds=0.1)
    exact = form_cells(plant, replace(limits, method="exact", seconds=60))
    assert form_cells(plant, limits).measures.of(objective) == pytest.approx(best.of(objective))
    assert (exact.status, exact.bound) == ("optimal", pytest.approx(best.of(objective)))
    sign = 1 if objective in ("efficacy", "flow") else -1
    assert sign * simple_bound(Problem(plant, limits)) >= best.merit(objective) - 1e-9


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_proof_does_not_lean_on_the_search(monkeypatch, objective):
    plant = plant_of({"P": "A B C", "Q": "A B", "R": "C D E", "S": "D E A"}, {"P": 5, "R": 2})
    limits = CellSettings("exact", objective, max_machines=3)
    poor = Assignment(np.array([0, 1, 2, 0, 1]), np.array([2, 2, 1, 0]))
    monkeypatch.setattr("cells.formation.exact.search", lambda *_: poor)
    best = max(found.merit(objective) for found in every_measure(plant))
    assert form_cells(plant, limits).measures.merit(objective) == pytest.approx(best)


@pytest.mark.parametrize("method", METHODS)
@given(
    plant=plants("ABCDEFG", 8),
    cells=st.none() | st.integers(1, 3),
    sizes=st.sampled_from([(1, 7), (2, 4), (1, 3), (3, 5)]),
    min_parts=st.integers(0, 2),
)
@settings(max_examples=20)
def test_every_method_keeps_its_limits(method, plant, cells, sizes, min_parts):
    limits = CellSettings(
        method, cells=cells, min_machines=sizes[0], max_machines=sizes[1], min_parts=min_parts
    )
    try:
        found = form_cells(plant, replace(limits, seconds=0.05)).layout.cells
    except InputError as refusal:
        assert "cannot" in str(refusal) or "a part for each cell" in str(refusal)
        return
    assert sorted(m for cell in found for m in cell.machines) == sorted(
        m.code for m in plant.machines
    )
    assert sorted(p for cell in found for p in cell.parts) == [part.code for part in plant.parts]
    assert all(
        sizes[0] <= len(cell.machines) <= sizes[1] and len(cell.parts) >= min_parts
        for cell in found
    )
    assert len(found) == (cells or len(found))


@given(plant=plants(most_parts=6), objective=st.sampled_from(OBJECTIVES), data=st.data())
def test_freedom_never_makes_a_layout_worse(plant, objective, data):
    codes = [machine.code for machine in plant.machines]
    extra = {replace(row, machine=data.draw(st.sampled_from(codes))) for row in plant.routings[::2]}
    extra |= {RoutingStep("P0", 1, codes[-1], "other", run_minutes=6)}
    machines = tuple(
        Machine(code, copies=2, hours=data.draw(st.sampled_from([None, 1, 2]))) for code in codes
    )
    rows = sorted(extra - set(plant.routings), key=str)
    freer = replace(plant, machines=machines, routings=(*plant.routings, *rows))
    limits = CellSettings(objective=objective, max_machines=3, seconds=0.1)
    merits = [form_cells(p, limits).measures.merit(objective) for p in (plant, freer)]
    assert merits[1] >= merits[0] - 1e-9


@given(plant=plants("ABCDEF", 7), count=st.integers(1, 3), c=st.sampled_from([0, -1]))
def test_the_colouring_lists_every_partition_of_least_diameter(plant, count, c):
    count = min(count, len(plant.parts), len(plant.machines))
    visits = [{row.machine for row in route} for route in plant.usual_routes.values()]

    def diameter(groups):
        pairs = (pair for group in groups for pair in combinations(group, 2))
        return max((len(p ^ q) + c * len(p & q) for p, q in pairs), default=None)

    diameters = [diameter(groups) for groups in partitions(visits) if len(groups) == count]
    least = min(diameters) if len(visits) > count else None
    trace = form_cells(plant, CellSettings("colouring", cells=count, c=c, max_partitions=500)).trace
    assert (trace["diameter"], len(trace["partitions"])) == (least, diameters.count(least))


@pytest.mark.parametrize("seed", range(5))
def test_dsatur_agrees_with_networkx(seed):
    graph = nx.gnp_random_graph(30, 0.4, seed)
    colours, _ = colouring.dsatur(nx.to_numpy_array(graph, dtype=bool), 30)
    assert dict(enumerate(colours.tolist())) == nx.greedy_color(graph, "DSATUR")


def test_out_of_time_the_colouring_returns_the_dsatur_answer():
    stop_at_once = lambda progress: True  # noqa: E731
    result = form_cells(
        planted_plant(300, 40, 8, 0.3).plant, CellSettings("colouring", cells=9), stop_at_once
    )
    assert "This is the DSATUR answer" in result.notes[0]
    assert result.trace["diameter"] == result.trace["dsatur_diameter"]


@pytest.mark.parametrize("method", ["colouring", "p-median"])
def test_a_plant_too_large_for_a_method_is_refused_by_naming_another(method):
    with pytest.raises(InputError, match="Use search"):
        form_cells(planted_plant(3100, 160, 20).plant, CellSettings(method))


def test_exact_gives_a_bound_where_it_cannot_prove():
    result = form_cells(planted_plant(300, 60, 8).plant, CellSettings("exact", seconds=0.2))
    assert result.status == "feasible"
    assert result.measures.efficacy < result.bound < 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "plant",
    [
        plant_of({"P": "A B"}),
        plant_of({"P": "A", "Q": "A"}),
        plant_of(dict.fromkeys("PQRS", "A B C")),
        plant_of({"P": "A B", "Q": ""}),
        plant_of({"P": "A B", "Q": "C D"}, machines=[Machine("Idle")]),
        plant_of({"P": "A B", "Q": "C D"}, {"P": 0, "Q": 0}),
    ],
    ids=["one part", "one machine", "identical parts", "no steps", "unused machine", "zero demand"],
)
def test_odd_plants_get_a_sensible_answer(method, plant):
    result = form_cells(plant, CellSettings(method, seconds=0.1))
    assert sum(len(cell.parts) for cell in result.layout.cells) == len(plant.parts)
    assert result.measures.efficacy > 0.3


@given(plant=plants(most_parts=6))
def test_the_saving_of_one_more_machine_is_what_buying_it_would_save(plant):
    result = form_cells(plant, CellSettings("k-means", cells=min(2, len(plant.machines))))
    for remedy in result.report["remedies"]:
        moves = 0
        for cell in result.layout.cells:
            where = {
                machine: other.name for other in result.layout.cells for machine in other.machines
            }
            where |= {remedy["machine"]: cell.name} if cell.name == remedy["cell"] else {}
            for part in (part for part in plant.parts if part.code in cell.parts):
                stops = [where[row.machine] for row in plant.usual_routes[part.code]]
                moves += part.demand * sum(first != second for first, second in pairwise(stops))
        assert remedy["copy_saves"] == result.measures.moves - moves


def test_bottlenecks_of_both_types():
    plant = plant_of({"P": "A B", "Q": "A C", "R": "C", "S": "B"}, {"S": 5})
    layout = Layout((Cell("1", ("A", "B"), ("P", "Q")), Cell("2", ("C",), ("R", "S"))))
    found = assess(plant, layout).report["bottlenecks"]
    assert {(row["code"], row["type"]) for row in found["machines"]} == {("B", "I"), ("C", "II")}
    assert {(row["code"], row["type"]) for row in found["parts"]} == {("S", "I"), ("Q", "II")}
