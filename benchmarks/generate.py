"""Made-up plants with a known structure planted in them."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from decimal import Decimal

import numpy as np

from plant.data import Closure, Machine, Operator, Order, Part, PlantData, RoutingStep, Shift, Skill

MONDAY = datetime(2027, 1, 4, 6)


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
    longest = min(len(pool), 8)
    count = random.integers(min(longest, max(3, longest // 2)), longest + 1)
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
        pools = [random.choice(machines, pool_size, False).tolist() for _ in range(group_count)]
    else:
        pools = [p.tolist() for p in np.array_split(random.permutation(machines), group_count)]
    groups = random.integers(group_count, size=part_count).tolist()
    parts, rows = [], []
    for number, group in enumerate(groups, start=1):
        parts.append(Part(f"P{number}", demand=float(random.integers(1, 200))))
        route = planted_route(pools[group], machines, stray_share, random)
        times = random.integers((1, 5), (12, 60), (len(route), 2)).astype(float).tolist()
        rows += [
            RoutingStep(f"P{number}", 10.0 * step, machine, run_minutes=run, setup_minutes=setup)
            for step, (machine, (run, setup)) in enumerate(zip(route, times, strict=True), start=1)
        ]
    plant = PlantData((), tuple(parts), tuple(map(Machine, machines)), tuple(rows))
    return Planted(plant, pools, groups)


def with_operators(plant: PlantData, count: int, seed: int = 0, busy: float = 0.8) -> PlantData:
    """People whose hours the plant's work fills to `busy`. Each knows a few machines and can learn any."""
    random = np.random.default_rng(seed)
    parts = {part.code: part for part in plant.parts}
    hours = round(sum(row.hours(parts[row.part]) for row in plant.routings) / count / busy, 1)
    operators, skills = [], []
    for number in range(1, count + 1):
        salary = int(random.integers(18, 36))
        costs = Decimal(int(hours * 2)), Decimal(int(hours * salary / 8)), Decimal(salary)
        operators.append(
            Operator(f"W{number}", "", bool(random.random() < 0.8), *costs, 1, 5, hours)
        )
        for machine in plant.machines:
            known = bool(random.random() < max(0.08, 3 / len(plant.machines)))
            training = Decimal(0 if known else int(hours * random.uniform(0.3, 2)))
            rate = Decimal(salary + int(random.integers(-2, 3)))
            skills.append(Skill(f"W{number}", machine.code, known, training, rate))
    return replace(plant, operators=tuple(operators), skills=tuple(skills))


def weeks_plant(order_count: int, machine_count: int, seed: int = 0, weeks: float = 3) -> PlantData:
    """Orders that load a two-shift plant to about 85% for some weeks from `MONDAY`, with tight dates."""
    random = np.random.default_rng(seed)
    plant = planted_plant(order_count, machine_count, max(1, machine_count // 7), seed=seed).plant
    machines = [machine.code for machine in plant.machines]
    spare = [
        replace(row, machine=str(random.choice(machines)))
        for row in plant.routings
        if random.random() < 0.2
    ]
    usual = {(row.part, row.step, row.machine) for row in plant.routings}
    rows = (
        *plant.routings,
        *(row for row in spare if (row.part, row.step, row.machine) not in usual),
    )
    setups, pieces = (
        sum(getattr(row, name) for row in plant.routings)
        for name in ("setup_minutes", "run_minutes")
    )
    lot = (0.85 * machine_count * weeks * 80 * 60 - setups) / pieces
    orders = []
    for part in plant.parts:
        quantity = float(max(1, round(lot * random.uniform(0.3, 1.7))))
        work = sum(
            (r.run_minutes or 0) * quantity + (r.setup_minutes or 0)
            for r in plant.rows_by_part[part.code]
        )
        release = MONDAY + timedelta(days=int(random.integers(max(1, round(weeks * 7) - 5))))
        due = release + timedelta(minutes=round(work * 168 / 80 * random.uniform(1.5, 3)))
        orders.append(
            Order(
                f"O{part.code[1:]}",
                part.code,
                quantity,
                release,
                due,
                float(random.choice([1, 1, 2, 4])),
            )
        )
    shifts = (
        Shift("Mon-Fri", time(6), time(22)),
        Shift("Mon-Sat", time(22), time(14), machines[0]),
    )
    holiday = Closure(MONDAY + timedelta(days=9), MONDAY + timedelta(days=10))
    return replace(plant, routings=rows, orders=tuple(orders), shifts=shifts, closures=(holiday,))
