"""Random small shops, and each written out in every shape that a file can have."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

MACHINE_NAMES = (
    ["Saw", "Lathe", "Mill", "Drill", "Grinder", "Wash", "Press"],
    [f"M{number}" for number in range(1, 8)],
    [f"WC-{number}0" for number in range(11, 18)],
    ["Big lathe", "Band saw", "Mill 1", "Mill 2", "Paint booth", "Oven A", "Oven B"],
)
PART_NAMES = ("P{}", "BR-1{}", "Bracket {}", "4070{}")
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]
MONDAY = datetime(2027, 1, 4)


@dataclass
class Shop:
    machines: list[str]
    # Each part's minutes on each of its machines, in the order of its steps.
    routes: dict[str, dict[str, float]]
    skills: dict[str, list[str]]
    # The hours at which work starts and ends, from Monday to Friday.
    hours: dict[str, tuple[int, int]]

    @property
    def longest(self):
        return max(map(len, self.routes.values()))


def random_shop(random):
    machines = random.sample(random.choice(MACHINE_NAMES), random.randint(3, 7))
    name = random.choice(PART_NAMES)
    fraction = random.choice([0, 0.5])
    routes = {
        name.format(number): {
            machine: random.randint(2, 60) + random.choice([0, fraction])
            for machine in random.sample(machines, random.randint(2, len(machines)))
        }
        for number in range(1, random.randint(4, 9))
    }
    return Shop(
        machines=machines,
        routes=routes,
        skills={f"E{number}": random.sample(machines, 2) for number in range(1, 5)},
        hours={machine: (random.randint(5, 9), random.randint(13, 22)) for machine in machines},
    )


def _numbered(word, shop):
    return [word.format(number + 1) for number in range(shop.longest)]


def _padded(cells, length):
    return [*cells, *[""] * (length - len(cells))]


def row_for_each_step(shop):
    rows = [
        [part, 10 * number, machine, minutes]
        for part, route in shop.routes.items()
        for number, (machine, minutes) in enumerate(route.items(), start=1)
    ]
    return {"a": [["Item", "Op No", "Work Centre", "Run (min)"], *rows]}


def with_tables_around(shop):
    below = [[], ["Supplier", "Days", "Miles"], ["Acme", 4, 20], ["Bolt", 6, 30]]
    side = [["Item", "Location", "Qty"], ["Bar", "North", 4], ["Plate", "South", 2]]
    return {"a": [["Our routings"], [], *row_for_each_step(shop)["a"], *below], "stock": side}


def route_in_one_cell(shop):
    rows = [[part, " > ".join(route)] for part, route in shop.routes.items()]
    return {"a": [["Part", "Route"], *rows]}


def route_and_times_in_cells(shop):
    rows = [
        [part, ", ".join(route), "-".join(f"{minutes:g}" for minutes in route.values())]
        for part, route in shop.routes.items()
    ]
    return {"a": [["Part", "Machine sequence", "Times (min)"], *rows]}


def column_for_each_step(shop):
    rows = [[part, *_padded(route, shop.longest)] for part, route in shop.routes.items()]
    return {"a": [["Part", *_numbered("Op {}", shop)], *rows]}


def sequences_and_times(shop):
    [header, *rows] = column_for_each_step(shop)["a"]
    times = [[part, *_padded(route.values(), shop.longest)] for part, route in shop.routes.items()]
    return {"sequence": [header, *rows], "times": [header, *times]}


def _matrix(shop, entry, blank=""):
    rows = [
        [part, *(entry(route, machine) if machine in route else blank for machine in shop.machines)]
        for part, route in shop.routes.items()
    ]
    return [["Part", *shop.machines], *rows]


def matrix_of_steps(shop):
    return {"a": _matrix(shop, lambda route, machine: list(route).index(machine) + 1)}


def turned_matrix_of_steps(shop):
    [header, *rows] = zip(*matrix_of_steps(shop)["a"], strict=True)
    return {"a": [["Machine", *header[1:]], *rows]}


def matrix_of_marks(shop):
    return {"a": _matrix(shop, lambda route, machine: "x")}


def matrix_of_yes_and_no(shop):
    return {"a": _matrix(shop, lambda route, machine: "Y", blank="N")}


def matrix_of_times(shop):
    return {"a": _matrix(shop, dict.get)}


def shop_floor_log(shop):
    pieces = 2
    rows = [["Order", "Part", "Machine", "Start", "End", "Quantity"]]
    start = MONDAY
    for number, (part, route) in enumerate(shop.routes.items()):
        for machine, minutes in route.items():
            end = start + timedelta(minutes=pieces * minutes)
            rows.append([f"W{number}", part, machine, str(start), str(end), pieces])
            start = end
    return {"a": rows}


def _beside_machines(shop, rows, name="a"):
    return {"machines": [["Machine"], *([machine] for machine in shop.machines)], name: rows}


def _skills_grid(shop):
    rows = [
        [person, *("x" if machine in known else "" for machine in shop.machines)]
        for person, known in shop.skills.items()
    ]
    return [["Operator", *shop.machines], *rows]


def skills_by_person(shop):
    return _beside_machines(shop, _skills_grid(shop))


def skills_by_machine(shop):
    [header, *rows] = zip(*_skills_grid(shop), strict=True)
    people = [["Operator"], *([person] for person in shop.skills)]
    return {**_beside_machines(shop, [["Machine", *header[1:]], *rows]), "operators": people}


def shifts_by_weekday(shop):
    rows = [
        [machine, *[f"{start:02}:00-{end}:00"] * len(WEEKDAYS)]
        for machine, (start, end) in shop.hours.items()
    ]
    return _beside_machines(shop, [["Machine", *WEEKDAYS], *rows])


def dated_shifts(shop):
    rows = [
        [machine, str(MONDAY.date() + timedelta(days=day)), f"{start:02}:00", f"{end}:00"]
        for machine, (start, end) in shop.hours.items()
        for day in range(len(WEEKDAYS))
    ]
    return _beside_machines(shop, [["Machine", "Date", "Start", "End"], *rows], name="shifts")


class Form(NamedTuple):
    """`keeps` says what survives this shape, and `answers` are the true ones to its questions."""

    write: Callable
    keeps: str
    answers: dict


_PARTS_DOWN = {"shape": "matrix", "matrix": "parts-in-rows", "matrix_marks": "machines"}
_MINUTES = {"time_unit": "minutes"}
FORMS = [
    Form(row_for_each_step, "timed routes", {}),
    Form(with_tables_around, "timed routes", {}),
    Form(route_in_one_cell, "routes", {}),
    Form(route_and_times_in_cells, "timed routes", {}),
    Form(column_for_each_step, "routes", {}),
    Form(sequences_and_times, "timed routes", {**_MINUTES, "times_by": "step"}),
    Form(matrix_of_steps, "routes", {**_PARTS_DOWN, "matrix_numbers": "steps"}),
    Form(turned_matrix_of_steps, "routes", {"shape": "matrix", "matrix_numbers": "steps"}),
    Form(matrix_of_marks, "visits", _PARTS_DOWN),
    Form(matrix_of_yes_and_no, "visits", _PARTS_DOWN),
    Form(matrix_of_times, "timed visits", {**_PARTS_DOWN, "matrix_numbers": "minutes", **_MINUTES}),
    Form(shop_floor_log, "timed routes", {"shape": "log"}),
    Form(skills_by_person, "skills", {"shape": "skills-by-person"}),
    Form(skills_by_machine, "skills", {"shape": "skills-by-machine"}),
    Form(shifts_by_weekday, "hours", {"shape": "weekdays"}),
    Form(dated_shifts, "hours", {"shape": "dated-shifts"}),
]
