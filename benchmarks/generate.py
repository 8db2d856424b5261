"""Made-up plants with a known structure planted in them."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from decimal import Decimal

import numpy as np

from plant.data import (
    Closure,
    Machine,
    Obstacle,
    Operator,
    Order,
    Part,
    PlantData,
    RoutingStep,
    Shift,
    Skill,
)

MONDAY = datetime(2027, 1, 4, 6)
LONGEST_ROUTE = 8
# Two shifts from Monday to Friday.
OPEN_HOURS_A_WEEK = 80
HOURS_A_WEEK = 168
TARGET_LOAD = 0.85
MACHINES_IN_A_GROUP = 7
SHARE_WITH_ALTERNATIVE = 0.2
SHARE_EMPLOYED = 0.8
# The kinds of contract, as shares of full time, and how common each is.
CONTRACTS = {1.0: 0.75, 0.8: 0.1, 0.5: 0.15}
SHARE_WITH_OVERTIME = 0.6
MOST_OVERTIME = 0.12
# The shares of a person that machines need while they run, and how common each is.
ATTENDANCES = {1.0: 0.6, 0.5: 0.25, 0.25: 0.15}
MACHINES_OF_A_TYPE = 6
# Machines stand this many metres apart, which leaves a clearance between the largest.
PITCH = 7.0


@dataclass(frozen=True)
class Planted:
    """`pools[g]` are the machines of group g, and `groups[p]` is the group of part p."""

    plant: PlantData
    pools: list[list[str]]
    groups: list[int]


def planted_route(
    pool: list[str], machines: list[str], stray_share: float, random: np.random.Generator
) -> list[str]:
    """Between half and all of a pool's machines, up to 8, in order; a share go anywhere instead."""
    longest = min(len(pool), LONGEST_ROUTE)
    shortest = min(longest, max(3, longest // 2))
    count = random.integers(shortest, longest + 1)
    chosen = np.sort(random.choice(len(pool), count, replace=False))
    return [
        machines[random.integers(len(machines))] if random.random() < stray_share else pool[index]
        for index in chosen
    ]


def planted_plant(
    part_count: int,
    machine_count: int,
    group_count: int,
    stray_share: float = 0.12,
    seed: int = 0,
    pool_size: int | None = None,
) -> Planted:
    """The groups divide the machines between them or, with `pool_size`, draw pools that overlap."""
    random = np.random.default_rng(seed)
    machines = [f"M{number + 1}" for number in range(machine_count)]
    if pool_size:
        drawn = [random.choice(machines, pool_size, replace=False) for _ in range(group_count)]
    else:
        drawn = np.array_split(random.permutation(machines), group_count)
    pools = [pool.tolist() for pool in drawn]
    groups = random.integers(group_count, size=part_count).tolist()
    parts = []
    rows = []
    for number, group in enumerate(groups, start=1):
        parts.append(Part(f"P{number}", demand=float(random.integers(1, 200))))
        route = planted_route(pools[group], machines, stray_share, random)
        times = random.integers(low=(1, 5), high=(12, 60), size=(len(route), 2))
        for position, machine in enumerate(route):
            run, setup = times[position].astype(float).tolist()
            step = 10.0 * (position + 1)
            rows.append(
                RoutingStep(f"P{number}", step, machine, run_minutes=run, setup_minutes=setup)
            )
    plant = PlantData(
        parts=tuple(parts),
        machines=tuple(Machine(code) for code in machines),
        routings=tuple(rows),
    )
    return Planted(plant, pools, groups)


def with_operators(plant: PlantData, count: int, seed: int = 0, busy: float = 0.8) -> PlantData:
    """People whose hours the plant's work fills to `busy`. Each knows a few machines and can learn any."""
    random = np.random.default_rng(seed)
    parts = {part.code: part for part in plant.parts}
    work_hours = sum(row.hours(parts[row.part]) for row in plant.routings)
    hours = round(work_hours / count / busy, 1)
    # About three machines each, and more in a large plant.
    share_known = max(0.08, 3 / len(plant.machines))
    operators = []
    skills = []
    for number in range(1, count + 1):
        salary = int(random.integers(18, 36))
        operator = Operator(
            code=f"W{number}",
            employed=bool(random.random() < SHARE_EMPLOYED),
            hiring_cost=Decimal(int(hours * 2)),
            firing_cost=Decimal(int(hours * salary / 8)),
            hourly_salary=Decimal(salary),
            min_machines=1,
            max_machines=5,
            hours=hours,
        )
        operators.append(operator)
        for machine in plant.machines:
            known = bool(random.random() < share_known)
            training = Decimal(0 if known else int(hours * random.uniform(0.3, 2)))
            rate = Decimal(salary + int(random.integers(-2, 3)))
            skills.append(
                Skill(
                    operator.code,
                    machine.code,
                    qualified=known,
                    training_cost=training,
                    hourly_salary=rate,
                )
            )
    return replace(plant, operators=tuple(operators), skills=tuple(skills))


def with_contracts(plant: PlantData, seed: int = 0) -> PlantData:
    """A plant from `with_operators`, with part-timers, overtime and machines that partly run alone."""
    random = np.random.default_rng(seed)

    def drawn(chances: dict[float, float]) -> float:
        return float(random.choice(list(chances), p=list(chances.values())))

    machines = tuple(replace(machine, attendance=drawn(ATTENDANCES)) for machine in plant.machines)
    operators = []
    for operator in plant.operators:
        hours = round((operator.hours or 0) * drawn(CONTRACTS), 1)
        overtime = round(hours * MOST_OVERTIME) if random.random() < SHARE_WITH_OVERTIME else 0
        operators.append(replace(operator, hours=hours, overtime_hours=float(overtime)))
    return replace(plant, machines=machines, operators=tuple(operators))


def _alternatives(plant: PlantData, random: np.random.Generator) -> list[RoutingStep]:
    """A second machine for some of the steps."""
    machines = [machine.code for machine in plant.machines]
    alternatives = []
    for row in plant.routings:
        if random.random() < SHARE_WITH_ALTERNATIVE:
            machine = str(random.choice(machines))
            if machine != row.machine:
                alternatives.append(replace(row, machine=machine))
    return alternatives


def _orders(plant: PlantData, weeks: float, random: np.random.Generator) -> list[Order]:
    """One for each part, in lots that together come near `TARGET_LOAD`."""
    minutes_to_fill = TARGET_LOAD * len(plant.machines) * weeks * OPEN_HOURS_A_WEEK * 60
    setup_minutes = sum(row.setup_minutes or 0 for row in plant.routings)
    minutes_for_one_of_each = sum(row.run_minutes or 0 for row in plant.routings)
    mean_lot = (minutes_to_fill - setup_minutes) / minutes_for_one_of_each
    # Nothing is released in the last five days.
    release_days = max(1, round(weeks * 7) - 5)

    orders = []
    for part in plant.parts:
        quantity = float(max(1, round(mean_lot * random.uniform(0.3, 1.7))))
        work_minutes = sum(
            (row.run_minutes or 0) * quantity + (row.setup_minutes or 0)
            for row in plant.rows_by_part[part.code]
        )
        clock_minutes = work_minutes * HOURS_A_WEEK / OPEN_HOURS_A_WEEK
        release = MONDAY + timedelta(days=int(random.integers(release_days)))
        due = release + timedelta(minutes=round(clock_minutes * random.uniform(1.5, 3)))
        order = Order(
            code=part.code.replace("P", "O"),
            part=part.code,
            quantity=quantity,
            release=release,
            due=due,
            priority=float(random.choice([1, 1, 2, 4])),
        )
        orders.append(order)
    return orders


def weeks_plant(order_count: int, machine_count: int, seed: int = 0, weeks: float = 3) -> PlantData:
    """Orders that load a two-shift plant to about 85% for some weeks from `MONDAY`, with tight dates."""
    random = np.random.default_rng(seed)
    group_count = max(1, machine_count // MACHINES_IN_A_GROUP)
    plant = planted_plant(order_count, machine_count, group_count, seed=seed).plant
    alternatives = _alternatives(plant, random)
    orders = _orders(plant, weeks, random)
    shifts = (
        Shift("Mon-Fri", time(6), time(22)),
        Shift("Mon-Sat", time(22), time(14), machine=plant.machines[0].code),
    )
    holiday = Closure(MONDAY + timedelta(days=9), MONDAY + timedelta(days=10))
    return replace(
        plant,
        routings=(*plant.routings, *alternatives),
        orders=tuple(orders),
        shifts=shifts,
        closures=(holiday,),
    )


def with_types_and_places(planted: Planted, seed: int = 0) -> PlantData:
    """Machines of some types and many sizes. They stand and work today with no regard to the flow."""
    random = np.random.default_rng(seed)
    machines = planted.plant.machines
    in_a_row = math.ceil(math.sqrt(len(machines)))
    placed = tuple(
        replace(
            machine,
            machine_type=f"Type {at // MACHINES_OF_A_TYPE + 1}",
            cell=f"Bay {at // in_a_row + 1}",
            length=float(random.integers(4, 11) / 2),
            width=float(random.integers(3, 7) / 2),
            x=(at % in_a_row + 0.5) * PITCH,
            y=(at // in_a_row + 0.5) * PITCH,
            move_cost=Decimal(int(random.integers(500, 5000))),
        )
        for at, machine in enumerate(machines)
    )
    # Where four machines' corners meet.
    pillars = tuple(
        Obstacle(f"Pillar {at}", x=at * PITCH, y=at * PITCH, length=0.4, width=0.4)
        for at in range(1, in_a_row, 4)
    )
    return replace(planted.plant, machines=placed, obstacles=pillars)
