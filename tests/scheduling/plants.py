from dataclasses import replace
from datetime import datetime, time, timedelta

from hypothesis import strategies as st

from plant.data import Closure, Machine, Order, Part, PlantData, RoutingStep, Shift
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import schedule

MONDAY = datetime(2027, 1, 4, 6)


def job_shop(routes, setup=None, **changes):
    """From {order: 'A:3 B:2/C:4'}: each step is machine:minutes, with / between alternatives.

    'A:' has a blank time.
    """
    rows = tuple(
        RoutingStep(
            order,
            number,
            option.split(":")[0],
            run_minutes=float(option.split(":")[1]) if option[-1] != ":" else None,
            setup_minutes=setup,
        )
        for order, route in routes.items()
        for number, step in enumerate(route.split(), start=1)
        for option in step.split("/")
    )
    machines = tuple(map(Machine, sorted({row.machine for row in rows})))
    orders = tuple(Order(order, order, 1) for order in routes)
    return replace(
        PlantData((), tuple(map(Part, routes)), machines, rows, orders=orders), **changes
    )


def shop(routes, quantity=1, setup=None, rows=None, **changes):
    """`rows` has more columns for the routing rows, by machine."""
    plant = job_shop(routes, setup, orders=tuple(Order(code, code, quantity) for code in routes))
    routings = tuple(replace(row, **(rows or {}).get(row.machine, {})) for row in plant.routings)
    return replace(plant, routings=routings, **changes)


def with_plans(**routes):
    """One order, X, whose part has these plans."""
    plants = {name: job_shop({"X": route}) for name, route in routes.items()}
    rows = tuple(replace(row, plan=name) for name in plants for row in plants[name].routings)
    machines = tuple(map(Machine, sorted({row.machine for row in rows})))
    return replace(job_shop({"X": "A:1"}), routings=rows, machines=machines)


def scheduled(plant, situation=None, **settings):
    chosen = ScheduleSettings(**{"start": MONDAY, "iterations": 3000, **settings})
    return schedule(plant, chosen, situation=situation or Situation())


def later(minutes):
    return MONDAY + timedelta(minutes=minutes)


@st.composite
def random_plants(draw, most_orders=5, most_steps=4, real=False):
    """With alternatives, plans, free order, repeated visits, copies and steps that take no time."""
    rows, orders = [], []
    minutes = st.sampled_from([0, 45, 130.5, 400] if real else [0, 1, 2, 3, 5])
    for number in range(draw(st.integers(1, most_orders))):
        for plan in "12"[: draw(st.integers(1, 2))]:
            for step in range(1, draw(st.integers(1, most_steps)) + 1):
                after = draw(st.sampled_from(["", "", "none", "1" if step > 1 else ""]))
                for machine in draw(
                    st.lists(st.sampled_from("ABC"), min_size=1, max_size=2, unique=True)
                ):
                    setup = draw(st.sampled_from([0, 30])) if real else None
                    rows.append(
                        RoutingStep(
                            f"P{number}", step, machine, plan, "", after, draw(minutes), setup
                        )
                    )
        release, due = (later(draw(minutes) * factor) for factor in (1, 2))
        orders.append(Order(f"O{number}", f"P{number}", 1, release, due, draw(st.integers(1, 3))))
    machines = Machine("A"), Machine("B"), Machine("C", copies=draw(st.integers(1, 2)))
    plant = PlantData(
        (), tuple(Part(order.part) for order in orders), machines, tuple(rows), orders=tuple(orders)
    )
    if not real:
        return plant
    hours, machine = st.integers(0, 23).map(time), st.sampled_from([None, "A", "C"])
    shifts = st.builds(
        Shift, st.sampled_from(["Mon-Fri", "Tue Thu", "Sat-Sun"]), hours, hours, machine
    )
    closures = st.builds(
        lambda at, m: Closure(later(at), later(at + 300), m), st.integers(-100, 3000), machine
    )
    return replace(
        plant,
        shifts=tuple(draw(st.lists(shifts, max_size=3))),
        closures=tuple(draw(st.lists(closures, max_size=3))),
    )
