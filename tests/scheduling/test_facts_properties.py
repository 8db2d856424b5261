"""Whatever is marked, renamed, imported or deleted: done work is never planned again, and work
that is not done is never lost."""

from dataclasses import dataclass, field
from itertools import count

from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from plant.records.editing import delete_record
from scheduling.services import floor
from tests.scheduling.floors import Floor, stop_the_clock

PICKS = st.integers(0, 11)
ROUTES = st.sets(st.sampled_from([10, 20, 30, 40]), min_size=1).map(sorted)


@dataclass
class Work:
    """What the test knows of an order. Once it has `steps`, it keeps them."""

    code: str
    part: int
    steps: list | None = None
    states: dict = field(default_factory=dict)


def picked(items, pick):
    return items[pick % len(items)]


class ShopFloor(RuleBasedStateMachine):
    def __init__(self, solve):
        super().__init__()
        self.solve = solve
        self.numbers = count()
        self.now = 0
        self.facts = 0

    @initialize()
    def open_shop(self):
        self.savepoint = transaction.savepoint()
        self.shop = Floor(self.solve, orders="order,part,quantity\nA,Pin,1\nB,Pin,1\nC,Hub,1\n")
        pin, hub = (self.shop.order(code).part_id for code in "AC")
        self.routes = {pin: [10, 20], hub: [10]}
        self.orders = [Work("A", pin), Work("B", pin), Work("C", hub)]
        self.deleted = []
        self.replan()

    def teardown(self):
        if hasattr(self, "shop"):
            try:
                self.replan()
            finally:
                transaction.savepoint_rollback(self.savepoint)

    def steps(self, work):
        return work.steps or self.routes[work.part]

    def part_code(self, part):
        return self.shop.plant.parts.get(pk=part).code

    def import_orders(self):
        rows = "".join(f"{work.code},{self.part_code(work.part)},1\n" for work in self.orders)
        self.shop.load(replace=True, orders="order,part,quantity\n" + rows)

    def note(self, work, step, state):
        work.steps = self.steps(work)
        self.facts += step not in work.states
        work.states[step] = state

    @rule(which=PICKS, pick=PICKS, state=st.sampled_from(["started", "done"]))
    def mark(self, which, pick, state):
        work = picked(self.orders, which)
        if left := [step for step in self.steps(work) if work.states.get(step) != "done"]:
            step = picked(left, pick)
            self.now += 10
            self.shop.mark(step, state, self.now, work.code)
            for earlier in left[: left.index(step)]:
                self.note(work, earlier, "done")
            self.note(work, step, state)

    @rule(which=PICKS, pick=PICKS)
    def add_rework(self, which, pick):
        work = picked(self.orders, which)
        if work.states:
            machine = picked(list(self.shop.plant.machines.order_by("pk")), pick)
            order = self.shop.order(work.code)
            step = floor.add_step(order, max(work.states), machine, 5, 0, "Rework", None)
            work.steps = sorted([*work.steps, step])

    @rule(table=st.sampled_from(["orders", "parts", "machines"]), pick=PICKS)
    def rename(self, table, pick):
        record = picked(list(getattr(self.shop.plant, table).order_by("pk")), pick)
        code = f"Renamed {next(self.numbers)}"
        for work in self.orders:
            if (table, work.code) == ("orders", record.code):
                work.code = code
        self.shop.edit(record, code=code)

    @rule(pick=PICKS, steps=ROUTES)
    def import_routing(self, pick, steps):
        part = picked(list(self.routes), pick)
        machine = f"New {next(self.numbers)}"
        rows = "".join(f"{self.part_code(part)},{step},{machine},7\n" for step in steps)
        self.shop.load(routings="part,step,machine,run_minutes\n" + rows)
        self.routes[part] = steps

    @precondition(lambda self: not self.deleted)
    @rule()
    def delete_machines_with_no_work_to_come(self):
        needed = [
            row.machine
            for work in self.orders
            for row in floor.own_routing(self.shop.order(work.code))
            if row.step not in work.states
        ]
        routed = self.shop.plant.routingsteps.values("machine")
        for machine in self.shop.plant.machines.exclude(pk__in=routed).exclude(code__in=needed):
            delete_record(machine)

    @rule(which=PICKS)
    def change_part(self, which):
        """To one that the order has never been for."""
        work = picked(self.orders, which)
        code = f"Part {next(self.numbers)}"
        self.shop.load(routings=f"part,step,machine,run_minutes\n{code},10,Press,3\n")
        had_begun = bool(work.states)
        work.part = self.shop.plant.parts.get(code=code).pk
        work.steps = None
        work.states = {}
        self.routes[work.part] = [10]
        self.import_orders()
        if had_begun:
            assert f"Order {work.code} was begun as" in self.shop.clashes()

    @precondition(lambda self: len(self.orders) > 1)
    @rule(which=PICKS, by_import=st.booleans())
    def delete_order(self, which, by_import):
        work = self.orders.pop(which % len(self.orders))
        self.deleted.append(work)
        if by_import:
            self.import_orders()
        else:
            delete_record(self.shop.order(work.code))

    @precondition(lambda self: self.deleted)
    @rule()
    def import_order_again(self):
        work = self.deleted.pop()
        self.orders.append(work)
        self.import_orders()
        if work.states:
            assert f"Order {work.code} was deleted and has come back" in self.shop.clashes()

    @rule()
    def replan(self):
        found = self.shop.publish(self.now).operations
        assert sorted((op.order, op.step, op.state) for op in found) == sorted(
            (work.code, step, work.states.get(step, "planned"))
            for work in self.orders
            for step in self.steps(work)
        )

    @invariant()
    def no_fact_is_erased(self):
        assert self.shop.plant.marks.count() == self.facts


def test_done_work_is_never_planned_again_and_other_work_is_never_lost(solve, monkeypatch):
    stop_the_clock(monkeypatch)
    quick = settings(max_examples=6, stateful_step_count=20)
    run_state_machine_as_test(lambda: ShopFloor(solve), settings=quick)
