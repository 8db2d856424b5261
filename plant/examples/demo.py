"""A made-up machine shop with five product lines, laid out by department. The period is a quarter."""

from datetime import date, datetime, time, timedelta
from random import Random

from plant.data import (
    STEP_GAP,
    FeatureValue,
    Machine,
    Order,
    Part,
    PlantData,
    RoutingStep,
)
from plant.examples.demo_costs import with_unit_costs
from plant.examples.demo_floor import with_floor
from plant.examples.demo_flow import with_flow
from plant.examples.demo_people import SHIFTS, absence, demo_people, own_shifts
from plant.examples.demo_shop import (
    ALTERNATIVES,
    ATTENDANCE,
    COPIES,
    FEATURES,
    LINES,
    MACHINES,
    SHARED,
    ProductLine,
)

PERIOD_DAYS = 91
# Thirteen weeks of two shifts.
MACHINE_HOURS = 1040.0
PARTS_PER_LINE = 30
ORDERS = 60
# The orders are nearly three weeks' work for the staff, so a few are late once people count.
_DAYS_TO_DUE = (2, 3, 7, 8, 14, 15, 18)
# Parts that visit a machine of another line keep the cells from being perfect.
_SHARE_THAT_STRAYS = 0.2
_SHARE_WITH_ALTERNATIVE = 0.5
_ALTERNATIVE_SLOWER_BY = 1.15


def _route(line: ProductLine, random: Random) -> list[str]:
    route = [machine for machine, share in line.route.items() if random.random() < share]
    if random.random() < _SHARE_THAT_STRAYS:
        strays = [machine for machine in MACHINES if machine not in (*route, *SHARED)]
        route.insert(random.randint(1, len(route)), random.choice(strays))
    return [*route, "Inspection"]


def _steps(part: str, route: list[str], random: Random) -> list[RoutingStep]:
    steps = []
    for position, machine in enumerate(route, start=1):
        typical = MACHINES[machine]
        minutes = round(typical.run_minutes * random.uniform(0.6, 1.5), 1)
        minutes_on = {machine: minutes}
        if machine in ALTERNATIVES and random.random() < _SHARE_WITH_ALTERNATIVE:
            minutes_on[ALTERNATIVES[machine]] = round(minutes * _ALTERNATIVE_SLOWER_BY, 1)
        steps += [
            RoutingStep(
                part=part,
                step=float(STEP_GAP * position),
                machine=choice,
                run_minutes=run_minutes,
                setup_minutes=float(typical.setup_minutes),
            )
            for choice, run_minutes in minutes_on.items()
        ]
    return steps


def _part(code: str, line: ProductLine, route: list[str], random: Random) -> Part:
    # Most parts sell about a hundred, and a few several times that.
    tens = round(random.lognormvariate(2.2, 0.8))
    demand = 10.0 * max(1, min(80, tens))
    features: dict[str, FeatureValue] = {
        "Length": float(random.randint(*line.length)),
        "Width": float(random.randint(*line.width)),
        "Material": random.choice(line.materials),
        "Round": line.round,
        "Hardened": "Furnace" in route,
        "Toothed": "Hobber" in line.route,
    }
    lot_size = min(demand, random.choice((40.0, 60.0, 100.0)))
    name = random.choice(line.names)
    return Part(code, name, demand=demand, lot_size=lot_size, features=features)


def _machines() -> list[Machine]:
    return [
        Machine(
            code=code,
            name=machine.name,
            copies=COPIES.get(code, 1),
            shared=code in SHARED,
            cell=machine.department,
            hours=MACHINE_HOURS,
            attendance=ATTENDANCE.get(code),
        )
        for code, machine in MACHINES.items()
    ]


def _orders(parts: list[Part], monday: datetime, random: Random) -> list[Order]:
    orders = []
    for number, part in enumerate(random.sample(parts, ORDERS)):
        release = monday + timedelta(days=random.choice((0, 0, 0, 1, 2, 3)))
        due = release + timedelta(days=random.choice(_DAYS_TO_DUE), hours=10)
        order = Order(
            code=f"WO-{5001 + number}",
            part=part.code,
            quantity=part.lot_size or 1,
            release=release,
            due=due,
            priority=random.choice((1.0, 1.0, 1.0, 2.0)),
        )
        orders.append(order)
    return orders


def demo_plant(today: date, seed: int = 1) -> PlantData:
    """The demo shop, with its orders released in the week after `today`."""
    random = Random(seed)
    parts = []
    routings = []
    for line in LINES:
        for number in range(PARTS_PER_LINE):
            code = f"{line.prefix}-{1001 + number}"
            route = _route(line, random)
            routings += _steps(code, route, random)
            parts.append(_part(code, line, route, random))

    operators, skills = demo_people(random)
    monday = datetime.combine(today + timedelta(days=7 - today.weekday()), time(6))
    plant = PlantData(
        features=FEATURES,
        parts=tuple(parts),
        machines=tuple(_machines()),
        routings=tuple(routings),
        operators=tuple(operators),
        skills=tuple(skills),
        orders=tuple(_orders(parts, monday, random)),
        shifts=(*SHIFTS, *own_shifts(operators)),
        closures=(absence(operators, monday),),
    )
    return with_unit_costs(with_floor(with_flow(plant)))
