"""The best schedule of a tiny plant, by trying them all a minute at a time.

It shares no code with the solver or the checker. Times and pieces must be whole, the start is
`MONDAY`, and everything must be over within `HORIZON`. Keep to four operations, or three
where people take breaks.
"""

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

from scheduling.engine.operations import DONE, PLANNED, STARTED, Operation, Stint
from tests.scheduling.plants import MONDAY, later

HORIZON = 150
FIRST_WAYS = 2


def minutes(moment):
    return round((moment - MONDAY).total_seconds() / 60)


def is_in(minute, shifts, closures):
    """Shifts here do not pass midnight."""
    at = later(minute)
    in_shift = any(at.weekday() in s.weekdays and s.start <= at.time() < s.end for s in shifts)
    return (in_shift or not shifts) and not any(c.start <= at < c.end for c in closures)


def run_until(row, piece):
    """The minutes of the run until this piece, counted from 1, is done."""
    return int(row.run_minutes * math.ceil(piece / (row.load_size or 1)))


@dataclass(frozen=True)
class Placed:
    """`worked` has each working minute, with who gives what share to it."""

    op: Operation
    row: object
    worked: tuple

    def done_at(self, piece):
        if not self.worked:
            return self.op.end
        return self.worked[int(self.op.setup) + run_until(self.row, piece) - 1][0] + 1

    def begun_at(self, piece):
        if not self.row.run_minutes:
            return self.op.end
        before = run_until(self.row, piece) - int(self.row.run_minutes)
        return self.worked[int(self.op.setup) + before][0]

    def operation(self):
        crew = []
        for minute, who, share in self.worked:
            if crew and crew[-1] == Stint(who, crew[-1].start, minute, share):
                crew[-1] = replace(crew[-1], end=minute + 1)
            elif who:
                crew.append(Stint(who, minute, minute + 1, share))
        return replace(self.op, crew=tuple(crew))


class Shop:
    """The ways in which one operation can be worked, given those placed before it."""

    def __init__(self, plant, settings, situation):
        self.plant = plant
        self.settings = settings
        self.situation = situation
        self.machines = {machine.code: machine for machine in plant.machines}
        self.orders = {order.code: order for order in plant.orders}
        self.has_people = settings.operators and bool(plant.operators)
        self.is_open = cache(self._is_open)
        self.is_at_work = cache(self._is_at_work)

    def _is_open(self, machine, minute):
        shifts = [s for s in self.plant.shifts if not s.operator]
        own = [s for s in shifts if s.machine == machine] or [s for s in shifts if not s.machine]
        closed = [c for c in self.plant.closures if not c.operator and c.machine in (None, machine)]
        return self.machines[machine].outside or is_in(minute, own, closed)

    def _is_at_work(self, who, minute):
        shifts = [s for s in self.plant.shifts if s.operator == who]
        return is_in(minute, shifts, [c for c in self.plant.closures if c.operator == who])

    def cell(self, op):
        cells = self.situation.cells.get(op.machine)
        if cells and op.copy and not self.machines[op.machine].outside:
            return cells[min(op.copy, len(cells)) - 1]
        return None

    def family(self, op):
        part = self.orders[op.order].part
        return self.situation.families.get(part, (part,))

    def shares(self, op, run):
        """The share of a person that each minute of work takes."""
        machine = self.machines[op.machine]
        if not self.has_people or machine.outside:
            return [0] * (int(op.setup) + run)
        return [1] * int(op.setup) + [1 if machine.attendance is None else machine.attendance] * run

    def ways(self, op, shares, placed, latest_end, worked=()):
        """Every way to do the work from `op.start`, or the rest of it from minute 0."""
        given = Counter()
        for other in placed if self.has_people else ():
            for minute, who, share in other.worked:
                given[who, minute] += share
        qualified = [
            s.operator for s in self.plant.skills if s.qualified and s.machine == op.machine
        ]

        def go_on(minute, worked, keeper, may_pause):
            if len(worked) == len(shares):
                yield worked
                return
            if minute + len(shares) - len(worked) > latest_end:
                return
            if not self.is_open(op.machine, minute):
                if worked or op.state == STARTED:
                    yield from go_on(minute + 1, worked, None, True)
                return
            share = shares[len(worked)]
            if not share:
                yield from go_on(minute + 1, (*worked, (minute, None, 0)), None, False)
                return
            if keeper and not self.is_at_work(keeper, minute):
                keeper = None
                may_pause = True
            for who in [keeper] if keeper and len(worked) != op.setup else qualified:
                if self.is_at_work(who, minute) and given[who, minute] + share <= 1:
                    yield from go_on(minute + 1, (*worked, (minute, who, share)), who, False)
            if may_pause:
                yield from go_on(minute + 1, worked, None, True)

        return go_on(max(0, op.start), worked, None, op.state == STARTED)


class Search(Shop):
    """Without people, no operation gains by starting later than it can. With them, one may."""

    def __init__(self, plant, settings, situation):
        super().__init__(plant, settings, situation)
        self.pins = {(pin.order, pin.step): pin for pin in situation.pins}
        self.value = math.inf
        self.best = None
        self.every_start = False

    def plans(self, order, own):
        held = {each.op.plan for each in own}
        held |= {pin.plan for pin in self.situation.pins if pin.order == order.code}
        return [plan for name, plan in self.plant.plans[order.part].items() if held <= {name}]

    def steps_left(self, order, placed):
        """On each plan that the order can still follow."""
        own = [each for each in placed if each.op.order == order.code]
        done = {each.op.step for each in own}
        return [
            [rows for rows in plan if rows[0].step not in done] for plan in self.plans(order, own)
        ]

    def least_ends(self, placed, now):
        """When each order is finished, or a bound on that if it has steps left to start from `now`."""
        ends = {}
        for order in self.plant.orders:
            own = [each for each in placed if each.op.order == order.code]
            pins = [pin.start or 0 for pin in self.situation.pins if pin.order == order.code]
            whole_lots = [each.op.end + each.op.wait for each in own if not each.row.transfer_size]
            ready = max([now, *whole_lots, *(ends.get(code, now) for code in order.components)])
            rest = min(self.least_time(order, steps) for steps in self.steps_left(order, placed))
            finished = [each.op.end + each.op.wait for each in own]
            ends[order.code] = max([*finished, *pins, ready + rest if rest else -math.inf])
        return ends

    def value_of(self, ends):
        if self.settings.objective == "makespan":
            return max(0, *ends.values())
        dated = [order for order in self.plant.orders if order.due]
        return sum(o.priority * max(0, ends[o.code] - minutes(o.due)) for o in dated)

    def latest_end(self, op, ends):
        """The last end that could still be part of a better schedule than the best so far."""
        return (
            bisect_left(
                range(HORIZON),
                self.value,
                key=lambda end: self.value_of(
                    ends | {op.order: max(ends[op.order], end + op.wait)}
                ),
            )
            - 1
        )

    def some_ways(self, *arguments):
        """A first pass looks at few, to give the full one a value to beat."""
        return islice(self.ways(*arguments), None if self.every_start else FIRST_WAYS)

    def least_time(self, order, steps):
        times = [min(run_until(row, order.quantity) for row in rows) for rows in steps]
        overlap = any(row.transfer_size for rows in steps for row in rows)
        return max(times) if overlap else sum(times)

    def next_rows(self, order, placed):
        for steps in self.steps_left(order, placed):
            left = {rows[0].step for rows in steps}
            for rows in steps:
                words = rows[0].after.split() or [rows[0].step - 1]
                if not any(word != "none" and float(word) in left for word in words):
                    pin = self.pins.get((order.code, rows[0].step))
                    yield from (row for row in rows if not pin or pin.machine == row.machine)

    def arrivals(self, order, op, placed):
        """Of each piece."""
        own = [each for each in placed if each.op.order == order.code]
        pieces = range(1, int(order.quantity) + 1)
        if not own:
            return [0 for _ in pieces]
        cells = [self.cell(each.op) for each in own if self.cell(each.op)]
        moves = cells and self.cell(op) not in (None, cells[-1])
        delay = own[-1].op.wait + (self.settings.transfer_minutes if moves else 0)
        size = own[-1].row.transfer_size or order.quantity
        last_in_batch = [min(order.quantity, math.ceil(piece / size) * size) for piece in pieces]
        return [own[-1].done_at(piece) + delay for piece in last_in_batch]

    def placings(self, order, row, copy, placed, ready):
        pin = self.pins.get((order.code, row.step))
        is_timed = pin is not None and pin.start is not None
        op = Operation(order.code, row.plan, row.step, row.machine, 0, 0, copy)
        setup = row.setup_minutes or 0
        before = [
            each.op for each in placed if (each.op.machine, each.op.copy) == (row.machine, copy)
        ]
        if before and copy and not self.machines[row.machine].outside:
            ready = max(ready, *(other.end for other in before))
            if self.family(before[-1]) == self.family(op) and not is_timed:
                setup *= 1 - self.settings.setup_saving
        op = replace(op, setup=setup, wait=row.wait_minutes or 0)
        arrivals = self.arrivals(order, op, placed)
        shares = self.shares(op, run_until(row, order.quantity))
        for start in range(int(max(ready, arrivals[0])), HORIZON):
            if is_timed and start != pin.start:
                continue
            ends = self.least_ends(placed, start if self.every_start else 0)
            latest_end = self.latest_end(op, ends)
            if start > latest_end:
                return
            found = False
            for worked in self.some_ways(replace(op, start=start), shares, placed, latest_end):
                end = worked[-1][0] + 1 if worked else start
                new = Placed(replace(op, start=start, end=end), row, worked)
                if all(new.begun_at(piece) >= at for piece, at in enumerate(arrivals, 1)):
                    found = True
                    yield new
            if found and not self.every_start:
                return

    def extend(self, placed):
        # In the order of their starts, each schedule is met only once.
        now = max([0, *(each.op.start for each in placed)]) if self.every_start else 0
        value = self.value_of(self.least_ends(placed, now))
        steps = {(each.op.order, each.op.step) for each in placed}
        to_keep = [pin.start for key, pin in self.pins.items() if key not in steps]
        if value >= self.value or any(start is not None and start < now for start in to_keep):
            return
        waiting = [order for order in self.plant.orders if all(self.steps_left(order, placed))]
        if not waiting:
            self.value = value
            self.best = [each.operation() for each in placed]
        for order in waiting:
            if any(other.code in order.components for other in waiting):
                continue
            parts = [each.op for each in placed if each.op.order in order.components]
            ready = max(now, minutes(order.release or MONDAY), *(op.end + op.wait for op in parts))
            for row in self.next_rows(order, placed):
                machine = self.machines[row.machine]
                copies = range(1, 2 if machine.outside else machine.copies + 1)
                for copy in copies if row.run_minutes or row.setup_minutes else [0]:
                    for new in self.placings(order, row, copy, placed, ready):
                        self.extend([*placed, new])

    def resume(self, begun, placed):
        """Work that has begun has gone on in all open time until minute 0."""
        if not begun:
            self.extend(placed)
            return
        op, *others = begun
        order = self.orders[op.order]
        (row,) = (
            row
            for row in self.plant.rows_by_part[order.part]
            if (row.plan, row.step, row.machine) == (op.plan, op.step, op.machine)
        )
        shares = self.shares(op, run_until(row, order.quantity))
        past = tuple((at, None, 0) for at in range(op.start, 0) if self.is_open(op.machine, at))
        past = past[: len(shares)]
        latest_end = self.latest_end(op, dict.fromkeys(self.orders, -HORIZON))
        ways = [past] if op.state == DONE else self.some_ways(op, shares, placed, latest_end, past)
        for worked in ways:
            end = op.end if op.state == DONE else max(0, worked[-1][0] + 1)
            self.resume(others, [*placed, Placed(replace(op, end=end), row, worked)])


def best_schedule(plant, settings, situation, thorough=True):
    """The least value of the objective and operations that have it, or infinity and None.

    With people, a pin that the first pass cannot keep is taken to be impossible.
    Unless `thorough`, that pass is all: its schedule is right, but may not be the best.
    """
    search = Search(plant, settings, situation)
    begun = sorted(
        (op for op in situation.previous if op.state != PLANNED), key=lambda op: op.start
    )
    search.resume(begun, [])
    if thorough and search.has_people and search.best:
        search.every_start = True
        search.resume(begun, [])
    return search.value, search.best


def optimum(plant, settings, situation):
    return best_schedule(plant, settings, situation)[0]
