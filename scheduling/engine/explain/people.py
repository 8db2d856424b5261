"""What a finished schedule has its people do, and when nobody is free for a machine."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from cells.simulation.settings import Worker
from plant.calendars import Calendars, Span
from plant.data import PlantData
from scheduling.engine.explain.spans import reaching
from scheduling.engine.model.cells import cell_of
from scheduling.engine.operations import Operation, Stint
from scheduling.engine.settings import Situation
from scheduling.engine.staff import staff_of


def crew_names(op: Operation) -> list[str]:
    """In the order in which they first work on it."""
    return list(dict.fromkeys(stint.operator for stint in op.crew))


def stints_by_person(operations: Sequence[Operation]) -> dict[str, list[tuple[Stint, Operation]]]:
    """Each person's, in order of start."""
    by_person = defaultdict(list)
    for op in operations:
        for stint in op.crew:
            by_person[stint.operator].append((stint, op))
    for own in by_person.values():
        own.sort(key=lambda pair: (pair[0].start, pair[0].end))
    return by_person


class Workforce:
    """`staff` is empty if the schedule has no crews."""

    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        situation: Situation,
        calendars: Calendars,
        horizon: float,
    ) -> None:
        self.situation = situation
        self.stints = stints_by_person(operations)
        self.staff = staff_of(plant, situation) if self.stints else ()
        self.at_work = cache(lambda operator: calendars.time_at_work(operator, 0, horizon))
        self.free = cache(self._free)
        self.qualified = cache(self._qualified)

    def belongs_at(self, person: Worker, machine: str, copy: int) -> bool:
        cell = cell_of(self.situation, machine, copy)
        return person.cell is None or cell in (None, person.cell)

    def _qualified(self, machine: str, copy: int) -> list[str]:
        return [
            person.operator
            for person in self.staff
            if machine in person.machines and self.belongs_at(person, machine, copy)
        ]

    def _free(self, operator: str, share: float) -> list[Span]:
        """When they are at work with this share of themselves to spare."""
        given = [([(stint.start, stint.end)], -stint.share) for stint, _ in self.stints[operator]]
        return reaching(share, [(self.at_work(operator).spans, 1), *given])

    def last_work_before(self, op: Operation) -> tuple[Stint, Operation] | None:
        """What the person who starts this operation finishes last before it."""
        if not op.crew:
            return None
        own = self.stints[op.crew[0].operator]
        over = [(stint, other) for stint, other in own if stint.end <= op.crew[0].start]
        return max(over, key=lambda pair: pair[0].end, default=None)
