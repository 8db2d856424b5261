"""A made-up machine shop with five product lines, laid out by department. The period is a quarter."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random

from plant.data import (
    Feature,
    FeatureKind,
    Machine,
    Operator,
    Order,
    Part,
    PlantData,
    RoutingStep,
    Shift,
    Skill,
)

# Code: (description, department, minutes a piece, minutes a setup)
MACHINES = {
    "Band saw": ("Automatic band saw", "Cutting", 1.5, 10),
    "Plate saw": ("Plate saw", "Cutting", 2.5, 15),
    "Laser": ("Fibre laser, 4 kW", "Cutting", 1.2, 15),
    "Lathe 1": ("CNC lathe with tailstock", "Turning", 7, 50),
    "Lathe 2": ("CNC chucker", "Turning", 5, 45),
    "Lathe 3": ("CNC chucker, large", "Turning", 6, 45),
    "Swiss lathe": ("Sliding-head lathe", "Turning", 2, 80),
    "Keyway mill": ("Keyway milling machine", "Milling", 3, 25),
    "VMC 1": ("Vertical machining centre", "Milling", 9, 60),
    "VMC 2": ("Vertical machining centre", "Milling", 9, 60),
    "HMC": ("Horizontal machining centre", "Milling", 12, 90),
    "Jig borer": ("Jig boring machine", "Milling", 7, 40),
    "Radial drill": ("Radial arm drill", "Drilling", 4, 20),
    "Cross drill": ("Multi-spindle drill", "Drilling", 1, 30),
    "Thread roller": ("Thread rolling machine", "Turning", 0.6, 35),
    "Hobber": ("Gear hobbing machine", "Gear cutting", 8, 70),
    "Broach": ("Vertical broach", "Gear cutting", 1.5, 30),
    "Gear grinder": ("Profile grinder", "Grinding", 9, 60),
    "OD grinder": ("Cylindrical grinder", "Grinding", 5, 35),
    "Centreless grinder": ("Centreless grinder", "Grinding", 0.8, 40),
    "Press brake": ("Press brake, 100 t", "Fabrication", 2, 30),
    "Welder": ("MIG welding bay", "Fabrication", 6, 20),
    "Deburr": ("Deburring bench", "Finishing", 1.5, 5),
    "Furnace": ("Hardening furnace", "Heat treatment", 0.5, 90),
    "Inspection": ("Measuring machine", "Quality", 0.7, 15),
}
SHARED = ("Furnace", "Inspection")
COPIES = {"Deburr": 2, "Inspection": 2}
ALTERNATIVES = {"VMC 1": "VMC 2", "VMC 2": "VMC 1", "Lathe 2": "Lathe 3", "Lathe 3": "Lathe 2"}
MACHINE_HOURS, OPERATOR_HOURS = 1040.0, 480.0
PARTS_PER_LINE, STAFF, CANDIDATES, ORDERS = 30, 24, 6, 60


@dataclass(frozen=True)
class ProductLine:
    prefix: str
    names: tuple[str, ...]
    # Each machine with the share of the line's parts that visit it.
    route: dict[str, float]
    materials: tuple[str, ...]
    length: tuple[int, int]
    width: tuple[int, int]
    round: bool


# fmt: off
LINES = (
    ProductLine(
        "SH", ("Drive shaft", "Spindle", "Axle"),
        {"Band saw": 1, "Lathe 1": 1, "Keyway mill": 0.8, "Furnace": 0.6, "OD grinder": 0.9},
        ("Alloy steel", "Stainless steel"), (250, 900), (20, 70), True,
    ),
    ProductLine(
        "GR", ("Spur gear", "Helical gear", "Sprocket"),
        {"Lathe 2": 0.9, "Lathe 3": 0.7, "Hobber": 1, "Broach": 0.8, "Furnace": 0.8,
         "Gear grinder": 0.7},
        ("Alloy steel",), (15, 70), (80, 260), True,
    ),
    ProductLine(
        "HS", ("Gearbox housing", "Bearing block", "Valve body"),
        {"Plate saw": 0.6, "VMC 1": 0.9, "HMC": 0.8, "VMC 2": 0.6, "Jig borer": 0.7, "Deburr": 0.8},
        ("Cast iron", "Aluminium"), (150, 450), (120, 320), False,
    ),
    ProductLine(
        "BR", ("Bracket", "Guard", "Mounting plate"),
        {"Laser": 1, "Deburr": 0.7, "Press brake": 0.9, "Welder": 0.7, "Radial drill": 0.7},
        ("Mild steel", "Stainless steel"), (100, 600), (60, 300), False,
    ),
    ProductLine(
        "PN", ("Pin", "Stud", "Bush"),
        {"Swiss lathe": 1, "Cross drill": 0.7, "Thread roller": 0.7, "Centreless grinder": 0.8},
        ("Brass", "Stainless steel"), (15, 90), (5, 24), True,
    ),
)
# fmt: on
FEATURES = (
    Feature("Length", FeatureKind.NUMBER, "mm"),
    Feature("Width", FeatureKind.NUMBER, "mm"),
    Feature("Material", FeatureKind.CATEGORY),
    Feature("Round", FeatureKind.YES_NO),
    Feature("Hardened", FeatureKind.YES_NO),
    Feature("Toothed", FeatureKind.YES_NO),
)


def _part(line: ProductLine, number: int, random: Random) -> tuple[Part, list[RoutingStep]]:
    code = f"{line.prefix}-{1001 + number}"
    route = [machine for machine, share in line.route.items() if random.random() < share]
    if random.random() < 0.2:
        strays = [machine for machine in MACHINES if machine not in (*route, *SHARED)]
        route.insert(random.randint(1, len(route)), random.choice(strays))
    route.append("Inspection")
    steps = []
    for position, machine in enumerate(route, start=1):
        _, _, run, setup = MACHINES[machine]
        minutes = round(run * random.uniform(0.6, 1.5), 1)
        choices = [(machine, minutes)]
        if machine in ALTERNATIVES and random.random() < 0.5:
            choices.append((ALTERNATIVES[machine], round(minutes * 1.15, 1)))
        steps += [
            RoutingStep(code, 10.0 * position, name, run_minutes=run, setup_minutes=float(setup))
            for name, run in choices
        ]
    demand = 10.0 * max(1, min(80, round(random.lognormvariate(2.2, 0.8))))
    features = {
        "Length": float(random.randint(*line.length)),
        "Width": float(random.randint(*line.width)),
        "Material": random.choice(line.materials),
        "Round": line.round,
        "Hardened": "Furnace" in route,
        "Toothed": "Hobber" in line.route,
    }
    lot_size = min(demand, random.choice((40.0, 60.0, 100.0)))
    return Part(code, random.choice(line.names), demand, lot_size, features), steps  # type: ignore[arg-type]


def _operator(number: int, random: Random) -> tuple[Operator, list[Skill]]:
    employed = number < STAFF
    code = f"E{101 + number}" if employed else f"C{number - STAFF + 1}"
    own = list(MACHINES)[number % len(MACHINES)]
    department, salary = MACHINES[own][1], Decimal(random.randint(21, 34))
    known = {name for name, (_, other, *_) in MACHINES.items() if other == department}
    known |= set(random.sample(list(MACHINES), 2))
    skills = [
        Skill(code, machine, machine in known, Decimal(0 if machine in known else 200 + 15 * setup))
        for machine, (*_, setup) in MACHINES.items()
    ]
    costs = Decimal(2500), salary * 160, salary
    title = f"{department} {'operator' if employed else 'candidate'}"
    return Operator(code, title, employed, *costs, max_machines=4, hours=OPERATOR_HOURS), skills


def _orders(parts: list[Part], today: date, random: Random) -> list[Order]:
    monday = datetime.combine(today + timedelta(days=7 - today.weekday()), time(6))
    orders = []
    for number, part in enumerate(random.sample(parts, ORDERS)):
        release = monday + timedelta(days=random.choice((0, 0, 0, 1, 2, 3)))
        due = release + timedelta(days=random.choice((1, 2, 3, 4, 7, 8, 9)), hours=10)
        priority = random.choice((1.0, 1.0, 1.0, 2.0))
        orders.append(
            Order(f"WO-{5001 + number}", part.code, part.lot_size or 1, release, due, priority)
        )
    return orders


def demo_plant(today: date, seed: int = 1) -> PlantData:
    """The orders are released in the week after `today`."""
    random = Random(seed)
    made = [_part(line, number, random) for line in LINES for number in range(PARTS_PER_LINE)]
    people = [_operator(number, random) for number in range(STAFF + CANDIDATES)]
    parts = [part for part, _ in made]
    return PlantData(
        features=FEATURES,
        parts=tuple(parts),
        machines=tuple(
            Machine(code, name, COPIES.get(code, 1), code in SHARED, department, MACHINE_HOURS)
            for code, (name, department, *_) in MACHINES.items()
        ),
        routings=tuple(step for _, steps in made for step in steps),
        operators=tuple(operator for operator, _ in people),
        skills=tuple(skill for _, skills in people for skill in skills),
        orders=tuple(_orders(parts, today, random)),
        shifts=(Shift("Mon-Fri", time(6), time(14)), Shift("Mon-Fri", time(14), time(22))),
    )
