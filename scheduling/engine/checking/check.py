"""The independent check of a schedule, and its measures."""

from collections.abc import Sequence

from plant.calendars import Clock
from plant.data import PlantData
from plant.text import tidy
from scheduling.engine.checking import crew_rules, floor_rules, machine_rules, order_rules
from scheduling.engine.checking.case import Case, finish
from scheduling.engine.operations import Operation, grouped

ORDER_RULES = (
    order_rules.release_faults,
    order_rules.precedence_faults,
    order_rules.wait_faults,
    order_rules.travel_faults,
)
# These take it that every step is there, once.
SCHEDULE_RULES = (
    order_rules.assembly_faults,
    machine_rules.machine_faults,
    floor_rules.begun_faults,
    floor_rules.started_faults,
    floor_rules.pin_faults,
    crew_rules.crew_faults,
    crew_rules.overload_faults,
)


def measures(
    plant: PlantData, operations: Sequence[Operation], clock: Clock
) -> tuple[float, float]:
    """The makespan, and the lateness of the orders weighted by their priorities.

    An order is finished when its last wait is over.
    """
    by_order = grouped(operations, "order")
    tardiness = 0.0
    for order in plant.orders:
        own = by_order.get((order.code,))
        if own and order.due:
            tardiness += order.priority * max(0.0, finish(own) - clock.minutes(order.due))
    makespan = max([0, *(op.end + op.wait for op in operations)])
    return tidy(makespan), tidy(round(tardiness, 6))


class Checker(Case):
    """Holds a schedule against the plant's rules, with one function for each kind of rule.

    Work that has begun is a fact, so only planned work can break most of them.
    """

    def faults(self) -> list[str]:
        return self._order_faults() or [fault for rule in SCHEDULE_RULES for fault in rule(self)]

    def _order_faults(self) -> list[str]:
        unknown = sorted({op.order for op in self.operations} - self.orders.keys())
        faults = [f"{code} is not one of the plant's orders." for code in unknown]
        by_order = grouped(self.operations, "order")
        for order in self.plant.orders:
            own = by_order[order.code,]
            if not order_rules.follows_a_plan(self, order, own):
                faults.append(f"{order.code} does not follow one of its plans.")
                continue
            for rule in ORDER_RULES:
                faults += rule(self, order, own)
        return faults
