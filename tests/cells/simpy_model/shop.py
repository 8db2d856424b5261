"""Machines, people and queues: who gets which copy and which person, and when."""

from collections import deque
from dataclasses import dataclass, field

import simpy

from plant.data import Machine
from tests.cells.simpy_model.week import Week

# Shares of a person that add up to 1 may be a hair over in binary.
ROUNDING = 1e-9


@dataclass(eq=False)
class Person:
    week: Week
    machines: frozenset[str]
    cell: str | None
    room: float = 1.0


@dataclass(eq=False)
class Copy:
    machine: Machine
    cell: str | None
    week: Week
    crew: list[Person]
    taken: bool = False
    last_family: object = None
    worked: list[tuple[float, float]] = field(default_factory=list)

    @property
    def attendance(self):
        return 1.0 if self.machine.attendance is None else self.machine.attendance


@dataclass(eq=False)
class Claim:
    """A wish for one of `copies`, and for the share of a person that `share_on(copy)` gives."""

    since: float
    copies: tuple[Copy, ...]
    share_on: object
    granted: simpy.Event
    holds_copy: bool = False


class Shop:
    def __init__(self, env, plant, settings, scenario):
        self.env = env
        self.period_days = settings.period_days
        self.pool_types = settings.pool_types
        self.layout = scenario.layout
        self.people = _people(plant, scenario)
        self.copies = [copy for machine in plant.machines for copy in self._copies(plant, machine)]
        self.queues = {}
        self.changed = {}
        self.crewed_queues = []
        for owner in [*self.people, *self.copies]:
            if owner.week.spans:
                env.process(self._openings(owner))

    def _copies(self, plant, machine):
        if machine.outside:
            return
        shifts = [shift for shift in plant.shifts if not shift.operator]
        own = [shift for shift in shifts if shift.machine == machine.code]
        week = Week.of_shifts(own or [shift for shift in shifts if shift.machine is None])
        if not week.spans and machine.hours is not None:
            week = Week.of_share(machine.hours / 24 / self.period_days, plant.shifts)
        for cell in self._cells_of_copies(machine):
            crew = [
                person
                for person in self.people
                if machine.code in person.machines and (cell is None or person.cell in (None, cell))
            ]
            crew.sort(key=lambda person: len(person.machines))
            yield Copy(machine, cell, week, crew)

    def _cells_of_copies(self, machine):
        if machine.shared:
            return [None] * machine.copies
        if self.layout is None:
            return [machine.cell or None] * machine.copies
        homes = [cell for cell in self.layout.cells if machine.code in cell.machines]
        if len(homes) > 1:
            return [cell.name for cell in homes for _ in range(cell.copies[machine.code])]
        return [homes[0].name if homes else None] * machine.copies

    def copies_for(self, part, machine):
        """Those that may do a part's step that is routed to this machine."""
        if self.pool_types and machine.machine_type:
            kind = machine.machine_type
            return tuple(copy for copy in self.copies if copy.machine.machine_type == kind)
        copies = tuple(copy for copy in self.copies if copy.machine is machine)
        cell = self.cell_for(part, machine)
        return tuple(copy for copy in copies if self.pool_types or copy.cell == cell)

    def cell_for(self, part, machine):
        """Where the part meets the machine: in the part's own cell if it can, or else the first."""
        if machine.outside:
            return None
        cells = self._cells_of_copies(machine)
        homes = self.layout.cells if self.layout else ()
        home = next((cell.name for cell in homes if part in cell.parts), None)
        return home if home in cells else cells[0]

    def claim(self, since, copies, share_on, holds_copy=False):
        """An event whose value is the copy, and the person or None."""
        claim = Claim(since, copies, share_on, self.env.event(), holds_copy)
        key = (copies, holds_copy)
        if key not in self.queues:
            self.queues[key] = deque()
            if any(copy.crew for copy in copies):
                self.crewed_queues.append(self.queues[key])
        self.queues[key].append(claim)
        self.serve(copies)
        return claim.granted

    def serve(self, copies=None):
        """Something has changed, at these copies or among the people."""
        if not self.changed:
            self.env.process(self._hand_out())
        self.changed[copies] = self.queues.get((copies, False))

    def _hand_out(self):
        """Once all that happens at this moment has happened, the longest wait goes first."""
        while self.env.peek() == self.env.now:
            yield self.env.timeout(0)
        queues = [*self.changed.values(), *self.crewed_queues]
        self.changed = {}
        while queues := [queue for queue in queues if queue]:
            queue = min(queues, key=lambda queue: queue[0].since)
            if self._grant(queue[0]):
                queue.popleft()
            else:
                queues = [other for other in queues if other is not queue]

    def _grant(self, claim):
        now = self.env.now
        for copy in claim.copies:
            if (copy.taken and not claim.holds_copy) or not copy.week.is_open(now):
                continue
            share = claim.share_on(copy)
            person = None
            if copy.crew and share:
                at_work = (person for person in copy.crew if person.week.is_open(now))
                person = next((one for one in at_work if one.room + ROUNDING >= share), None)
                if person is None:
                    continue
                person.room -= share
            copy.taken = True
            claim.granted.succeed((copy, person))
            return True
        return False

    def _openings(self, owner):
        while True:
            yield self.env.timeout(owner.week.next_opening(self.env.now) - self.env.now)
            self.serve()
            for copies, _ in self.queues:
                if owner in copies:
                    self.serve(copies)


def _people(plant, scenario):
    def week_of(operator):
        return Week.of_shifts(shift for shift in plant.shifts if shift.operator == operator)

    if scenario.staff is not None:
        return [Person(week_of(one.operator), one.machines, one.cell) for one in scenario.staff]
    people = []
    for operator in plant.operators:
        if operator.employed is not False:
            skills = [skill for skill in plant.skills if skill.operator == operator.code]
            machines = frozenset(skill.machine for skill in skills if skill.qualified)
            people.append(Person(week_of(operator.code), machines, cell=None))
    return people
