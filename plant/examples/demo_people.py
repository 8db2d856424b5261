"""The demo shop's people, with contracts for its period of a quarter."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from random import Random

from plant.data import Closure, Operator, Shift, Skill
from plant.examples.demo_shop import MACHINES

# Twelve working weeks of 35 hours, with up to three hours a week of overtime.
FULL_TIME = 420.0
HALF_TIME = 210.0
OVERTIME_HOURS = 36.0

SHIFTS = (Shift("Mon-Fri", time(6), time(14)), Shift("Mon-Fri", time(14), time(22)))
_HALF_SHIFTS = (Shift("Mon-Fri", time(10), time(14)), Shift("Mon-Fri", time(14), time(18)))

# Each person's department and hours. The staffing of a department follows its work.
STAFF = (
    ("Cutting", FULL_TIME),
    ("Turning", FULL_TIME),
    ("Turning", FULL_TIME),
    ("Turning", FULL_TIME),
    ("Turning", HALF_TIME),
    ("Milling", FULL_TIME),
    ("Milling", FULL_TIME),
    ("Milling", FULL_TIME),
    ("Milling", FULL_TIME),
    ("Drilling", HALF_TIME),
    ("Drilling", HALF_TIME),
    ("Gear cutting", FULL_TIME),
    ("Gear cutting", HALF_TIME),
    ("Grinding", FULL_TIME),
    ("Grinding", FULL_TIME),
    ("Fabrication", FULL_TIME),
    ("Fabrication", HALF_TIME),
    ("Finishing", HALF_TIME),
    ("Heat treatment", HALF_TIME),
    ("Quality", FULL_TIME),
)
CANDIDATES = (
    ("Turning", FULL_TIME),
    ("Milling", FULL_TIME),
    ("Gear cutting", FULL_TIME),
    ("Grinding", HALF_TIME),
    ("Quality", HALF_TIME),
)
# Orders are drawn after people. Drawing for this many lets the head count change without them.
_PEOPLE_DRAWN = 30
_HIRING_COST = Decimal(4000)
_MOST_MACHINES = 4
# About two months' pay, of the quarter's three.
_SHARE_OF_PAY_ON_RELEASE = Decimal("0.7")
# A machine that takes longer to set up takes longer to learn.
_LEAST_TRAINING_COST = 200
_TRAINING_COST_PER_SETUP_MINUTE = 15


@dataclass(frozen=True)
class _Background:
    salary: Decimal
    other_machines: list[str]


def _background(random: Random) -> _Background:
    salary = Decimal(random.randint(21, 34))
    return _Background(salary, other_machines=random.sample(list(MACHINES), 2))


def _operator(number: int, department: str, hours: float, salary: Decimal) -> Operator:
    employed = number < len(STAFF)
    return Operator(
        code=f"E{101 + number}" if employed else f"C{number - len(STAFF) + 1}",
        name=f"{department} operator" if employed else f"{department} candidate",
        employed=employed,
        hiring_cost=_HIRING_COST,
        firing_cost=Decimal(round(salary * Decimal(hours) * _SHARE_OF_PAY_ON_RELEASE)),
        hourly_salary=salary,
        max_machines=_MOST_MACHINES,
        hours=hours,
        overtime_hours=OVERTIME_HOURS if hours == FULL_TIME else 0.0,
    )


def _skills(operator: str, department: str, other_machines: list[str]) -> list[Skill]:
    """They know their department's machines and a few others, and can learn the rest."""
    skills = []
    for code, machine in MACHINES.items():
        qualified = machine.department == department or code in other_machines
        cost = 0
        if not qualified:
            cost = _LEAST_TRAINING_COST + _TRAINING_COST_PER_SETUP_MINUTE * machine.setup_minutes
        skills.append(Skill(operator, code, qualified=qualified, training_cost=Decimal(cost)))
    return skills


def demo_people(random: Random) -> tuple[list[Operator], list[Skill]]:
    backgrounds = [_background(random) for _ in range(_PEOPLE_DRAWN)]
    operators = []
    skills = []
    for number, (department, hours) in enumerate((*STAFF, *CANDIDATES)):
        background = backgrounds[number]
        operator = _operator(number, department, hours, background.salary)
        operators.append(operator)
        skills += _skills(operator.code, department, background.other_machines)
    return operators, skills


def own_shifts(operators: list[Operator]) -> list[Shift]:
    """A department's people take the early and the late shift in turn."""
    placed: Counter[str] = Counter()
    shifts = []
    for operator, (department, hours) in zip(operators, (*STAFF, *CANDIDATES), strict=True):
        choices = SHIFTS if hours == FULL_TIME else _HALF_SHIFTS
        shifts.append(replace(choices[placed[department] % len(choices)], operator=operator.code))
        placed[department] += 1
    return shifts


def absence(operators: list[Operator], monday: datetime) -> Closure:
    """The first turner is away on the Tuesday and Wednesday of the orders' week."""
    turner = operators[[department for department, _ in STAFF].index("Turning")]
    tuesday = datetime.combine(monday + timedelta(days=1), time(0))
    return Closure(tuesday, tuesday + timedelta(days=2), reason="Course", operator=turner.code)
