"""Lots on their way through the shop."""

import math
from dataclasses import dataclass, field, replace

import simpy

from tests.cells.simpy_model.shop import ROUNDING, Shop
from tests.cells.simpy_model.week import DAY


@dataclass(eq=False)
class Lot:
    """`waits` has the machine and the minutes in its queue, for each step that needed one."""

    part: str
    number: int
    pieces: float
    arrival: float
    end: float | None = None
    waits: list[tuple[str, float]] = field(default_factory=list)


@dataclass
class Job:
    """A step's hold on a copy, and on `share` of a person."""

    queued: float
    copy: object
    person: object
    share: float


class Flow:
    """One replication. `chance` gives `arrivals(part, mean_gap)` and `factor(part, lot, step)`."""

    def __init__(self, plant, settings, scenario, chance):
        self.env = simpy.Environment()
        self.shop = Shop(self.env, plant, settings, scenario)
        self.settings = settings
        self.families = scenario.families
        self.chance = chance
        self.routes = _routes(plant, scenario.layout)
        self.machines = {machine.code: machine for machine in plant.machines}
        self.copies = {
            row: self.shop.copies_for(row.part, self.machines[row.machine])
            for route in self.routes.values()
            for row in route
            if not self.machines[row.machine].outside
        }
        self.lots = []
        for part in plant.parts:
            if part.lots and self.routes[part.code]:
                self.env.process(self._arrivals(part))

    def measure(self, start, end):
        """Runs until the lots that arrive between two moments have ended, and gives those."""
        self.env.run(until=end)
        measured = [lot for lot in self.lots if lot.arrival >= start]
        for lot in measured:
            while lot.end is None:
                self.env.step()
        return measured

    def _arrivals(self, part):
        mean_gap = self.settings.period_days * DAY / part.lots
        for number, moment in enumerate(self.chance.arrivals(part.code, mean_gap)):
            yield self.env.timeout(moment - self.env.now)
            lot = Lot(part.code, number, part.demand / part.lots, arrival=moment)
            self.lots.append(lot)
            self.env.process(self._step(lot, 0, [(lot.pieces, self.env.timeout(0))]))

    def _step(self, lot, position, incoming):
        """`incoming` has, for each batch, the pieces up to its last and the event of its arrival."""
        env = self.env
        route = self.routes[lot.part]
        if position == len(route):
            yield env.all_of([arrived for _, arrived in incoming])
            lot.end = env.now
            return
        yield incoming[0][1]
        row = route[position]
        if row not in self.copies:
            # A subcontractor gets the lot whole, and sends it back so.
            yield incoming[-1][1]
            incoming = incoming[-1:]
            row = replace(row, transfer_size=None)
        factor = self.chance.factor(lot.part, lot.number, position)
        setup = (row.setup_minutes or 0) * factor
        run = row.run_for(lot.pieces) * factor
        job = None
        if row in self.copies and setup + run:
            job = yield from self._take_machine(lot, row, setup)
            setup = self._setup_on(job.copy, lot, setup)
            job.copy.last_family = self._family(lot)
        yield from self._work(job, setup, is_setup=True)

        outgoing = [(last, env.event()) for last in _batch_ends(lot.pieces, row.transfer_size)]
        delay = (row.wait_minutes or 0) + self._transfer(lot, position)
        env.process(self._step(lot, position + 1, outgoing))
        done = 0
        in_part_lots = len(incoming) > 1 or len(outgoing) > 1
        at_a_time = (row.load_size or 1) if in_part_lots else None
        for last in _batch_ends(lot.pieces, at_a_time):
            for batch_end, arrived in incoming:
                if batch_end >= last - ROUNDING:
                    if not arrived.processed:
                        self._let_person_go(job)
                        yield arrived
                    break
            minutes = (row.run_for(last) - row.run_for(done)) * factor
            yield from self._work(job, minutes, is_setup=False)
            for batch_end, arrived in outgoing:
                if done + ROUNDING < batch_end <= last + ROUNDING:
                    env.process(self._deliver(arrived, delay))
            done = last
        if job:
            job.copy.taken = False
            self._let_person_go(job)
            self.shop.serve(self.copies[row])

    def _deliver(self, arrived, delay):
        yield self.env.timeout(delay)
        arrived.succeed()

    def _family(self, lot):
        return self.families.get(lot.part) or ("part", lot.part)

    def _setup_on(self, copy, lot, setup):
        saving = self.settings.setup_saving if copy.last_family == self._family(lot) else 0
        return setup * (1 - saving) * (1 - self.settings.setup_cut)

    def _transfer(self, lot, position):
        """The minutes on the way to the next step, if that is in another cell."""
        route = self.routes[lot.part]
        if not self.settings.transfer_minutes or position + 1 == len(route):
            return 0
        machines = [self.machines[row.machine] for row in route[: position + 2]]
        *behind, ahead = [self.shop.cell_for(lot.part, machine) for machine in machines]
        here = next(filter(None, reversed(behind)), None)
        return self.settings.transfer_minutes if here and ahead and here != ahead else 0

    def _take_machine(self, lot, row, setup):
        def share_on(copy):
            return 1.0 if self._setup_on(copy, lot, setup) else copy.attendance

        queued = self.env.now
        copy, person = yield self.shop.claim(queued, self.copies[row], share_on)
        lot.waits.append((copy.machine.code, self.env.now - queued))
        return Job(queued, copy, person, share_on(copy))

    def _let_person_go(self, job):
        if job and job.person:
            job.person.room += job.share
            job.person = None
            self.shop.serve()

    def _work(self, job, minutes, is_setup):
        """Works while the machine is open and, if it needs one, a person is there."""
        env = self.env
        if job is None:
            yield env.timeout(minutes)
            return
        copy = job.copy
        share = 1.0 if is_setup else copy.attendance
        if job.person and share < job.share:
            job.person.room += job.share - share
            job.share = share
            if not share:
                job.person = None
            self.shop.serve()
        while minutes > 0:
            until = copy.week.closes(env.now)
            if copy.crew and share:
                until = min(until, job.person.week.closes(env.now) if job.person else env.now)
            if until > env.now:
                stretch = min(minutes, until - env.now)
                copy.worked.append((env.now, env.now + stretch))
                minutes -= stretch
                yield env.timeout(stretch)
            elif copy.crew and share:
                self._let_person_go(job)
                job.share = share
                _, job.person = yield self.shop.claim(
                    job.queued, (copy,), lambda _: share, holds_copy=True
                )
            else:
                yield env.timeout(copy.week.next_opening(env.now) - env.now)


def _routes(plant, layout):
    """The usual routes, with the layout's swaps."""
    swaps = layout.swaps if layout else ()
    moved = {(swap.part, swap.step): swap.to_machine for swap in swaps}
    return {
        part: [replace(row, machine=moved.get((part, row.step), row.machine)) for row in route]
        for part, route in plant.usual_routes.items()
    }


def _batch_ends(pieces, size):
    """The pieces up to the last of each batch. The last batch is the rest."""
    count = math.ceil(round(pieces / size, 9)) if size else 1
    return [size * number for number in range(1, count)] + [pieces]
