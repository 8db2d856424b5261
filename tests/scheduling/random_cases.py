"""Seeded plants with any mix of features. At their default size they suit `brute_force`."""

from dataclasses import replace
from random import Random

from plant.data import Closure, Machine, Operator, Order, Part, PlantData, RoutingStep, Shift, Skill
from scheduling.engine.operations import DONE, STARTED, Operation, Pin
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, later

FEATURES = ("loads", "waits", "outside", "part lots", "assemblies", "people")
CIRCUMSTANCES = ("shifts", "setups", "cells", "plans", "pins", "replanning")
TINY = ((2, 2), (3, 1), (2, 1, 1))
# Pauses and handovers multiply the schedules that there are to try.
TINY_WITH_BREAKS = ((2, 1), (1, 2))


class _Maker:
    def __init__(self, seed, features, unit):
        self.draw = Random(seed)
        self.features = features
        self.unit = unit

    def has(self, feature, chance=1.0):
        return feature in self.features and self.draw.random() < chance

    def minutes(self, least, most):
        return self.draw.randint(least, most) * self.unit

    def moment(self, least, most):
        return later(round(self.minutes(least, most)))

    def machines(self):
        return tuple(
            Machine(
                code,
                copies=2 if code == "B" and self.has("plans", 0.3) else 1,
                attendance=self.draw.choice([None, None, 0.5, 0.5, 0]),
                outside=code == "C" and self.has("outside"),
            )
            for code in "ABC"
        )

    def rows(self, part, steps):
        for plan in "12" if self.has("plans", 0.3) else "1":
            for step in range(1, steps + 1):
                after = "none" if self.has("plans", 0.2) else ""
                for machine in self.draw.sample("ABC", 2 if self.has("plans", 0.3) else 1):
                    yield RoutingStep(
                        part,
                        step,
                        machine,
                        plan,
                        after=after,
                        run_minutes=self.minutes(1, 3),
                        setup_minutes=2 * self.unit if self.has("setups", 0.6) else None,
                        wait_minutes=self.minutes(1, 5) if self.has("waits", 0.5) else None,
                        load_size=self.draw.randint(2, 3) if self.has("loads", 0.5) else None,
                        transfer_size=self.draw.randint(1, 2)
                        if self.has("part lots", 0.7)
                        else None,
                    )

    def orders(self, codes):
        for number, code in enumerate(codes):
            components = [
                other for other in codes[:number] if self.has("assemblies", 1.5 / len(codes))
            ]
            yield Order(
                code,
                code,
                quantity=self.draw.randint(
                    1, 4 if self.has("part lots") or self.has("loads") else 2
                ),
                release=self.moment(0, 2),
                due=self.moment(2, 15),
                priority=self.draw.randint(1, 3),
                after=";".join(components),
            )

    def closure(self, **whose):
        start = self.moment(1, 10)
        return Closure(start, start + (self.moment(1, 4) - MONDAY), **whose)

    def shifts(self, **whose):
        """All day, but for one break."""
        pause = self.closure()
        return [
            Shift("Mon-Fri", later(-120).time(), pause.start.time(), **whose),
            Shift("Mon-Fri", pause.end.time(), later(1000).time(), **whose),
        ]

    def plant(self, steps):
        codes = [f"O{number}" for number in range(len(steps))]
        shifts = self.shifts() if self.has("shifts", 0.6) else []
        closures = [self.closure(machine=code) for code in "ABC" if self.has("shifts", 0.4)]
        people = ["Ann", "Bob"] if self.has("people") else []
        skills = []
        for machine in "ABC" if people else "":
            qualified = self.draw.sample(people, self.draw.choice([1, 1, 2]))
            skills += [Skill(who, machine) for who in qualified]
        for who in people:
            if self.has("shifts", 0.4):
                shifts += self.shifts(operator=who)
            elif self.has("people", 0.3):
                closures.append(self.closure(operator=who))
        return PlantData(
            parts=tuple(map(Part, codes)),
            machines=self.machines(),
            routings=tuple(
                row for pair in zip(codes, steps, strict=True) for row in self.rows(*pair)
            ),
            operators=tuple(map(Operator, people)),
            skills=tuple(skills),
            orders=tuple(self.orders(codes)),
            shifts=tuple(shifts),
            closures=tuple(closures),
        )

    def begun(self, plant):
        """First steps, each on a machine of its own."""
        by_machine = {}
        for order in plant.orders[:-1]:
            row = plant.rows_by_part[order.part][0]
            if not self.has("replanning", 0.7):
                continue
            setup = row.setup_minutes or 0
            start = -self.minutes(1, 4)
            end = start + setup + row.run_for(order.quantity)
            op = Operation(order.code, row.plan, row.step, row.machine, start, end, setup=setup)
            state = DONE if end <= 0 else STARTED
            by_machine[row.machine] = replace(op, state=state, wait=row.wait_minutes or 0)
        return list(by_machine.values())

    def situation(self, plant):
        pins = []
        if self.has("pins"):
            order = plant.orders[-1]
            row = self.draw.choice(plant.rows_by_part[order.part])
            start = self.draw.choice([None, self.minutes(5, 25)])
            pins.append(Pin(order.code, row.plan, row.step, row.machine, start))
        return Situation(
            families={part.code: self.draw.choice("FFG") for part in plant.parts},
            cells={"A": ["1"], "B": ["2"], "C": ["1"]} if self.has("cells") else {},
            previous=self.begun(plant),
            pins=pins,
        )


def random_case(seed, features, objective="makespan", steps=None, unit=1):
    """A plant, its settings and its situation.

    `steps` says how many each order has, and all times are multiples of `unit` minutes.
    """
    maker = _Maker(seed, features, unit)
    sizes = TINY_WITH_BREAKS if {"people", "shifts"} <= set(features) else TINY
    plant = maker.plant(steps or maker.draw.choice(sizes))
    settings = ScheduleSettings(
        objective=objective,
        start=MONDAY,
        setup_saving=0.5 if maker.has("setups") else 0,
        transfer_minutes=maker.minutes(1, 2) if maker.has("cells") else 0,
        iterations=600,
        operators="people" in features,
    )
    return plant, settings, maker.situation(plant)
