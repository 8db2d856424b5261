"""People as the arrays that the crew kernels read, and the way back to each operation's crew."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from plant.calendars import DAY
from plant.errors import InputError
from plant.text import listed, tidy
from scheduling.engine.kernels import crew_placing as c
from scheduling.engine.kernels import crew_roster as r
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import NOBODY, WHOLE, Roster
from scheduling.engine.kernels.crew_stints import NO_TIME, WISHES
from scheduling.engine.kernels.shop import NEVER, Sequence, Shop
from scheduling.engine.model.people import People
from scheduling.engine.model.workload import Workload
from scheduling.engine.operations import DONE, NO_COPY, STARTED, Operation, Stint

# A roster begins with this many rows of stints for each task, and doubles when they run out.
ROWS_FOR_A_TASK = 4
SPARE_ROWS = 64


class Crews:
    """Tasks are the workload's operations, and then its `started` work, as places in `begun`.

    Teams are those of its resources, and then one for each piece of started work.
    `fixed` is the work that is booked before any list, and `wishes` give it its people.
    """

    def __init__(self, workload: Workload, people: People) -> None:
        self.workload = workload
        self.people = people
        self.numbers = {person.operator: number for number, person in enumerate(people.staff)}
        self.started = [
            place
            for place, op in enumerate(workload.begun)
            if op.state == STARTED and self._takes_people(op.machine, op.copy)
        ]
        self.earlier = self._earlier_operations()
        self.tasks = len(self.earlier)
        self.teams, self.members = self._teams()
        self.hours, self.first_hours = self._hours()
        self.had = np.zeros((self.tasks, len(people.staff)), np.uint8)
        for task, old in enumerate(self.earlier):
            self.had[task, [self.numbers[stint.operator] for stint in self.stints_ahead(old)]] = 1
        self.fixed = np.zeros((0, c.FIXED_COLUMNS), np.int64)
        self.wishes = np.full(WISHES * self.tasks, NOBODY, np.int64)
        self.rows = ROWS_FOR_A_TASK * self.tasks + SPARE_ROWS

    def _takes_people(self, machine: str, copy: int) -> bool:
        return copy != NO_COPY and not self.people.is_outside(machine)

    def _earlier_operations(self) -> list[Operation | None]:
        """Each task as the last schedule had it."""
        workload = self.workload
        previous = {(op.order, op.plan, op.step): op for op in workload.situation.previous}
        planned = [
            previous.get((workload.jobs[job].order.code, row.plan, row.step))
            for job, step in workload.steps
            for row in step.options[:1]
        ]
        return planned + [workload.begun[place] for place in self.started]

    def stints_ahead(self, op: Operation | None) -> list[Stint]:
        """Of people who are still on the staff. If it has run out, the last one."""
        known = [stint for stint in op.crew if stint.operator in self.numbers] if op else []
        return [stint for stint in known if stint.end > 0] or known[-1:]

    def _teams(self) -> tuple[np.ndarray, np.ndarray]:
        workload = self.workload
        need = self.people.days_needed(workload.jobs)
        skills = [len(person.machines) for person in self.people.staff]
        under_way = [workload.begun[place] for place in self.started]
        teams = []
        members: list[int] = []
        for machine, copy in [*workload.resources, *((op.machine, op.copy) for op in under_way)]:
            first = len(members)
            attendance = r.UNMANNED
            if self._takes_people(machine, copy):
                team = self.people.team(machine, copy)
                members += sorted(team, key=lambda person: (need[person], skills[person]))
                # Rounded down, so that three thirds fit one person, but never to nothing.
                share = self.people.attendance(machine)
                attendance = max(1, int(share * WHOLE + 1e-3)) if share else 0
            teams.append([first, len(members), attendance])
        return np.array(teams, np.int64).reshape(-1, r.TEAM_COLUMNS), np.array(members, np.int64)

    def _hours(self) -> tuple[np.ndarray, np.ndarray]:
        """People with the same hours share their rows."""
        workload = self.workload
        blocks: list[np.ndarray] = []
        first_rows: dict[bytes, int] = {}
        first_hours = []
        for person in range(len(self.people.staff)):
            own = self.people.at_work(person, workload.horizon_days)
            if own.tobytes() not in first_rows:
                first_rows[own.tobytes()] = sum(len(block) for block in blocks)
                blocks.append(np.minimum(own * workload.scale, NEVER).round().astype(np.int64))
            first_hours.append(first_rows[own.tobytes()])
        return np.concatenate(blocks), np.array(first_hours, np.int64)

    def can_work(self, team: np.ndarray, setup: np.ndarray, run: np.ndarray) -> np.ndarray:
        """Whether each such piece of work has people, or needs none."""
        first, last, attendance = self.teams[team].T
        needs_people = (attendance != r.UNMANNED) & ((setup > 0) | ((attendance > 0) & (run > 0)))
        return (last > first) | ~needs_people

    def without_unstaffed_copies(self, shop: Shop) -> Shop:
        """A copy may stand in a cell where nobody can run it."""
        options = shop.options
        kept = self.can_work(options[:, k.RESOURCE], options[:, k.SETUP], options[:, k.RUN])
        new_number = np.append(0, np.cumsum(kept))
        columns = [k.FIRST_OPTION, k.LAST_OPTION]
        shop.operations[:, columns] = new_number[shop.operations[:, columns]]
        lots = np.delete(shop.lots, np.flatnonzero(~kept), axis=0) if len(shop.lots) else shop.lots
        return shop._replace(options=options[kept], lots=lots)

    def empty_roster(self, rows: int) -> Roster:
        count = len(self.first_hours)
        marks = np.empty((2 * rows + 2 * count, r.MARK_COLUMNS), np.int64)
        heads = 2 * rows + np.arange(count)
        tails = heads + count
        marks[2 * rows :] = 0
        marks[2 * rows :, r.MADE_BY] = NOBODY
        marks[heads, r.TIME] = -1
        marks[heads, r.NEXT] = tails
        marks[tails, r.TIME] = NO_TIME
        marks[tails, r.PREVIOUS] = heads
        return Roster(
            teams=self.teams,
            members=self.members,
            hours=self.hours,
            had=self.had,
            people=np.column_stack([self.first_hours, self.first_hours, heads]),
            stints=np.empty((rows, r.STINT_COLUMNS), np.int64),
            marks=marks,
            booked=np.zeros(1, np.int64),
        )

    def booked(
        self,
        wishes: np.ndarray,
        fixed: np.ndarray,
        fill: Callable[[Roster], bool] | None = None,
        room: int = 1,
    ) -> Roster:
        """A roster with the fixed work and whatever `fill` books, with `room` times enough rows."""
        while True:
            roster = self.empty_roster(room * self.rows)
            fits = c.book_fixed(roster, self.workload.spans, fixed, wishes)
            if fits and (fill is None or fill(roster)):
                return roster
            self.rows *= 2

    def decode(self, shop: Shop, sequence: Sequence, room: int = 1) -> tuple[Roster, np.ndarray]:
        """Time the list. Returns its roster and its table of fixed work."""
        fixed = self.fixed.copy()
        wishes = sequence.choice[self.workload.count :]

        def fill(roster: Roster) -> bool:
            return c.decode_crewed(shop, sequence, roster, fixed)

        return self.booked(wishes, fixed, fill, room), fixed

    def crew_of(self, rows: np.ndarray) -> tuple[Stint, ...]:
        """A setup and a run make one stint if they have the same person and share."""
        minutes = self.workload.minutes
        crew: list[Stint] = []
        for start, end, person, parts, _, _ in rows.tolist():
            if person == NOBODY:
                continue
            operator = self.people.staff[person].operator
            stint = Stint(operator, minutes(start), minutes(end), tidy(parts / WHOLE))
            if crew and replace(crew[-1], start=crew[-1].end, end=stint.end) == stint:
                crew[-1] = replace(crew[-1], end=stint.end)
            else:
                crew.append(stint)
        return tuple(crew)

    def begun_with(self, roster: Roster, fixed: np.ndarray) -> list[Operation]:
        """The work that had begun, with the crews that this roster gives what is left of it."""
        workload = self.workload
        begun = [op if op.state == DONE else replace(op, crew=()) for op in workload.begun]
        for own in fixed[fixed[:, c.FIXED_TASK] >= workload.count]:
            place = self.started[own[c.FIXED_TASK] - workload.count]
            rows = roster.stints[own[c.FIRST_ROW] : own[c.LAST_ROW]]
            end = workload.minutes(int(rows[-1, r.TO]))
            begun[place] = replace(begun[place], end=end, crew=self.crew_of(rows))
        return begun

    def of_schedule(
        self, shop: Shop, sequence: Sequence
    ) -> tuple[list[Operation], dict[int, tuple[Stint, ...]]]:
        """The work that had begun, and each listed operation's crew. The list is timed anew."""
        roster, fixed = self.decode(shop, sequence)
        crews = {}
        for op in sequence.order[: sequence.length[0]].tolist():
            first, last = sequence.placed[op, [c.FIRST_STINT, c.LAST_STINT]]
            crews[op] = self.crew_of(roster.stints[first:last])
        return self.begun_with(roster, fixed), crews

    def refuse_endless_waits(self, operations: list[Operation]) -> None:
        """Work gets past the calendars' horizon only by waiting for people who leave for good."""
        horizon = self.workload.horizon_days * DAY
        for op in sorted(operations, key=lambda op: op.end):
            beyond = {stint.operator for stint in op.crew if stint.end > horizon}
            with_hours = [
                operator
                for operator in sorted(beyond)
                if self.hours[self.first_hours[self.numbers[operator]]].tolist() != [0, NEVER]
            ]
            if with_hours:
                raise InputError(
                    f"Nobody is left at work to finish order {op.order} on {op.machine}. "
                    f"Check the shifts and absences of {listed(with_hours)}."
                )
