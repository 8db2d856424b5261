"""Small random plants, with any choice of the simulation's features."""

import random
from dataclasses import replace
from datetime import time

from cells.formation.layout import Cell, Layout, Swap
from cells.simulation.settings import Scenario, SimulationSettings, Worker
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Shift, Skill

FEATURES = (
    "copies",
    "pools",
    "setup savings",
    "shifts",
    "hours",
    "no work",
    "only setups",
    "outside",
    "waits",
    "transfers",
    "loads",
    "part lots",
    "people",
    "attendance",
    "people's shifts",
    "layout",
    "staff",
)
NEED_PEOPLE = {"people", "attendance", "people's shifts", "staff"}
MACHINES = ("M1", "M2", "M3", "M4")
PARTS = ("P1", "P2", "P3", "P4")
CELLS = ("A", "B")
MACHINE_SHIFTS = (("Mon-Fri", 6, 22), ("Mon-Sat", 20, 12), ("Mon-Sun", 5, 19))
PEOPLE_SHIFTS = (("Mon-Sun", 4, 16), ("Mon-Sat", 10, 2), ("Tue-Sun", 13, 9))
# The busiest machine's share of the clock. Queues form, yet nothing is overloaded.
LOAD = 0.7
LOAD_WITH_SHIFTS_OR_PEOPLE = 0.3
DAYS = 14


def random_case(features, seed):
    """A plant, settings and a scenario."""
    features = set(features)
    draw = random.Random(seed)
    parts = tuple(
        Part(code, demand=draw.randint(200, 400), lot_size=draw.randint(4, 9)) for code in PARTS
    )
    plant = PlantData(
        parts=parts,
        machines=_machines(features, draw),
        routings=tuple(row for part in PARTS for row in _route(part, features, draw)),
        shifts=_shifts(features, draw),
    )
    if features & NEED_PEOPLE:
        plant = _with_people(plant, draw)
    period_days = _period_days(plant, features)
    if "hours" in features:
        machines = (
            replace(machine, hours=draw.choice([0.625, 0.875]) * 24 * period_days)
            for machine in plant.machines
        )
        plant = replace(plant, machines=tuple(machines))
    settings = SimulationSettings(
        days=DAYS,
        replications=2,
        variation=draw.choice([0.3, 0.5, 1.0]),
        pool_types="pools" in features,
        period_days=period_days,
        setup_saving=0.6 if "setup savings" in features else 0.0,
        setup_cut=0.25 if "setup savings" in features else 0.0,
        transfer_minutes=45.0 if features & {"transfers", "layout"} else 0.0,
        seed=seed,
    )
    scenario = Scenario(
        layout=_layout(plant) if "layout" in features else None,
        families={"P1": "F1", "P2": "F1", "P3": "F2"},
        staff=_staff() if "staff" in features else None,
    )
    return plant, settings, scenario


def _machines(features, draw):
    machines = [
        Machine(
            code,
            copies=draw.randint(1, 3) if "copies" in features else 1,
            cell=CELLS[number % 2],
            machine_type="lathe" if number < 2 else "",
            attendance=draw.choice([0, 0.25, 0.5, 0.5]) if "attendance" in features else None,
        )
        for number, code in enumerate(MACHINES)
    ]
    if "transfers" in features:
        machines[3] = replace(machines[3], shared=True, cell="")
    if "layout" in features:
        machines[2] = replace(machines[2], copies=3)
    return (*machines, Machine("Plater", outside=True))


def _route(part, features, draw):
    def sometimes(feature, value):
        return value if feature in features and draw.random() < 0.5 else None

    rows = [
        RoutingStep(
            part,
            step=0,
            machine=draw.choice(MACHINES),
            run_minutes=draw.uniform(5, 25),
            setup_minutes=draw.choice([0, 30, 60, 90]),
            wait_minutes=sometimes("waits", draw.uniform(10, 200)),
            load_size=sometimes("loads", draw.randint(2, 4)),
            transfer_size=sometimes("part lots", draw.randint(1, 3)),
        )
        for _ in range(draw.randint(2, 4))
    ]
    if "only setups" in features:
        rows[1] = replace(rows[1], run_minutes=None, setup_minutes=40)
    if "no work" in features:
        rows.insert(draw.randint(0, len(rows)), RoutingStep(part, 0, draw.choice(MACHINES)))
    if "outside" in features:
        plating = RoutingStep(part, 0, "Plater", run_minutes=20, setup_minutes=300)
        rows.insert(draw.randint(0, len(rows)), plating)
    return [replace(row, step=number) for number, row in enumerate(rows, start=1)]


def _shifts(features, draw):
    def shift(choices, **owner):
        days, start, end = draw.choice(choices)
        return Shift(days, time(start), time(end), **owner)

    shifts = []
    if "shifts" in features:
        shifts += [shift(MACHINE_SHIFTS), shift(MACHINE_SHIFTS, machine="M3")]
    if "people's shifts" in features:
        shifts += [shift(PEOPLE_SHIFTS, operator=operator) for operator in ("W1", "W2")]
    return tuple(shifts)


def _with_people(plant, draw):
    """Each knows a different number of machines, so the least versatile is never in doubt."""
    known = {"W1": MACHINES, "W2": draw.sample(MACHINES, 2), "W3": draw.sample(MACHINES, 3)}
    return replace(
        plant,
        operators=tuple(Operator(code) for code in known),
        skills=tuple(Skill(code, machine) for code in known for machine in known[code]),
    )


def _layout(plant):
    """Other cells than the machines' own, with the copies of M3 spread over both, and a swap."""
    shared = {machine.code for machine in plant.machines if machine.shared}
    second = tuple(code for code in ("M3", "M4") if code not in shared)
    cells = (
        Cell("A", ("M1", "M2", "M3"), ("P1", "P3"), copies={"M3": 1}),
        Cell("B", second, ("P2", "P4"), copies={"M3": 2}),
    )
    swaps = [Swap(row.part, row.step, "M1", "M2") for row in plant.routings if row.machine == "M1"]
    return Layout(cells, swaps=tuple(swaps[:1]))


def _staff():
    return (
        Worker("W1", frozenset(MACHINES)),
        Worker("W2", frozenset({"M1", "M3"}), cell="A"),
        Worker("W3", frozenset({"M2", "M3", "M4"}), cell="B"),
    )


def _period_days(plant, features):
    parts = {part.code: part for part in plant.parts}
    hours = dict.fromkeys(MACHINES, 0.0)
    for row in plant.routings:
        if row.machine in hours:
            hours[row.machine] += row.hours(parts[row.part])
    if "layout" in features or "pools" in features:
        # A swap or a pool may bring both lathes' work to one.
        hours["M2"] += hours["M1"]
    slowed = features & {"shifts", "hours", *NEED_PEOPLE}
    return max(hours.values()) / 24 / (LOAD_WITH_SHIFTS_OR_PEOPLE if slowed else LOAD)
