"""A made-up machine shop with five product lines, laid out by department. The period is a quarter."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random

from plant.data import (
    STEP_GAP,
    FeatureValue,
    Machine,
    Operator,
    Order,
    Part,
    PlantData,
    RoutingStep,
    Shift,
    Skill,
)
from plant.examples.demo_shop import (
    ALTERNATIVES,
    COPIES,
    FEATURES,
    LINES,
    MACHINES,
    SHARED,
    ProductLine,
)

# Thirteen weeks of two shifts, and twelve of one.
MACHINE_HOURS = 1040.0
OPERATOR_HOURS = 480.0
PARTS_PER_LINE = 30
STAFF = 24
CANDIDATES = 6
ORDERS = 60
# Parts that visit a machine of another line keep the cells from being perfect.
_SHARE_THAT_STRAYS = 0.2
_SHARE_WITH_ALTERNATIVE = 0.5
_ALTERNATIVE_SLOWER_BY = 1.15
_HIRING_COST = Decimal(2500)
_HOURS_PAID_ON_RELEASE = 160
# A machine that takes longer to set up takes longer to learn.
_LEAST_TRAINING_COST = 200
_TRAINING_COST_PER_SETUP_MINUTE = 15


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
        )
        for code, machine in MACHINES.items()
    ]


def _operator(number: int, department: str, random: Random) -> Operator:
    employed = number < STAFF
    salary = Decimal(random.randint(21, 34))
    return Operator(
        code=f"E{101 + number}" if employed else f"C{number - STAFF + 1}",
        name=f"{department} operator" if employed else f"{department} candidate",
        employed=employed,
        hiring_cost=_HIRING_COST,
        firing_cost=salary * _HOURS_PAID_ON_RELEASE,
        hourly_salary=salary,
        max_machines=4,
        hours=OPERATOR_HOURS,
    )


def _skills(operator: str, department: str, random: Random) -> list[Skill]:
    """They know their department's machines and two picked at random, and can learn the rest."""
    picked = random.sample(list(MACHINES), 2)
    skills = []
    for code, machine in MACHINES.items():
        qualified = machine.department == department or code in picked
        cost = 0
        if not qualified:
            cost = _LEAST_TRAINING_COST + _TRAINING_COST_PER_SETUP_MINUTE * machine.setup_minutes
        skills.append(Skill(operator, code, qualified=qualified, training_cost=Decimal(cost)))
    return skills


def _orders(parts: list[Part], today: date, random: Random) -> list[Order]:
    monday = datetime.combine(today + timedelta(days=7 - today.weekday()), time(6))
    orders = []
    for number, part in enumerate(random.sample(parts, ORDERS)):
        release = monday + timedelta(days=random.choice((0, 0, 0, 1, 2, 3)))
        due = release + timedelta(days=random.choice((1, 2, 3, 4, 7, 8, 9)), hours=10)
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

    machines = _machines()
    operators = []
    skills = []
    for number in range(STAFF + CANDIDATES):
        department = machines[number % len(machines)].cell
        operator = _operator(number, department, random)
        operators.append(operator)
        skills += _skills(operator.code, department, random)

    return PlantData(
        features=FEATURES,
        parts=tuple(parts),
        machines=tuple(machines),
        routings=tuple(routings),
        operators=tuple(operators),
        skills=tuple(skills),
        orders=tuple(_orders(parts, today, random)),
        shifts=(Shift("Mon-Fri", time(6), time(14)), Shift("Mon-Fri", time(14), time(22))),
    )
