"""Each order's remaining work, with every reason for which it cannot be scheduled refused by name."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from plant.data import Order, Plan, PlantData, RoutingStep
from plant.errors import InputError
from plant.text import listed, tidy
from scheduling.engine.model.notes import Note, Remark
from scheduling.engine.model.routings import (
    best_timed,
    has_work,
    is_timed,
    plans_for,
    precedences,
    row_among,
    row_for,
    work_minutes,
)
from scheduling.engine.operations import PLANNED, Operation, Pin
from scheduling.engine.settings import Situation

__all__ = ["Job", "NoMachine", "Step", "jobs_of", "plans_for", "row_for", "work_minutes"]


@dataclass(frozen=True)
class Step:
    """A step still to start, with the routing rows that can do it.

    `waits_for` holds positions among its plan's steps, which are in an order that honours them.
    A step with no work has one row, and needs no machine.
    """

    options: list[RoutingStep]
    waits_for: list[int]
    pin: Pin | None = None

    @property
    def needs_machine(self) -> bool:
        return has_work(self.options[0])


@dataclass(frozen=True)
class Job:
    """An order, with the steps left on each plan that it may still follow."""

    order: Order
    plans: list[list[Step]]
    begun: list[Operation]
    notes: list[Note] = field(default_factory=list)


class NoMachine(InputError):
    """A plan cannot be followed. That stops its order only if no other plan can."""

    def __init__(self, message: str, machine: str = "") -> None:
        super().__init__(message)
        self.machine = machine


def _has_times(plan: Plan) -> bool:
    return any(is_timed(row) for rows in plan for row in rows)


def _blanks(steps: list[Step]) -> tuple[int, int]:
    """How many steps have no time at all, and how many have no run time."""
    rows = [step.options[0] for step in steps]
    return sum(not is_timed(row) for row in rows), sum(row.run_minutes is None for row in rows)


class _JobMaker:
    """Narrows one order's routing to the ways in which what is left of it can be done."""

    def __init__(
        self,
        plant: PlantData,
        situation: Situation,
        order: Order,
        obstacle: Callable[[str], str | None],
    ) -> None:
        self.plant = plant
        self.order = order
        self.plans = plans_for(plant, situation, order)
        self.obstacle = obstacle
        self.notes: list[Note] = []

    def _note(self, remark: Remark, detail: str) -> None:
        self.notes.append(Note(remark, f"{self.order.part} {detail}"))

    def _pinned_row(self, alternatives: list[RoutingStep], pin: Pin) -> RoutingStep:
        row = row_among(self.plant, alternatives, pin)
        if row is None:
            raise InputError(
                f"Step {tidy(pin.step)} of order {self.order.code} is pinned to {pin.machine}, "
                "which its routing does not allow. Remove the pin."
            )
        timed = best_timed(alternatives)
        if any(other.machine == pin.machine and other not in timed for other in alternatives):
            self._note(Remark.BORROWED_TIME, f"step {tidy(pin.step)} on {pin.machine}")
        return row

    def _timed_rows(self, alternatives: list[RoutingStep]) -> list[RoutingStep]:
        timed = best_timed(alternatives)
        if len(timed) < len(alternatives):
            for row in alternatives:
                if row not in timed:
                    self._note(Remark.UNTIMED_MACHINE, f"step {tidy(row.step)} on {row.machine}")
        return timed

    def _options(self, alternatives: list[RoutingStep], pin: Pin | None) -> list[RoutingStep]:
        rows = [self._pinned_row(alternatives, pin)] if pin else self._timed_rows(alternatives)
        if without_work := [row for row in rows if not has_work(row)]:
            without_work.sort(key=lambda row: row.wait_minutes or 0)
            return [min(without_work, key=lambda row: bool(self.obstacle(row.machine)))]
        if usable := [row for row in rows if not self.obstacle(row.machine)]:
            return usable
        machine = rows[0].machine
        reason = self.obstacle(machine) or ""
        raise NoMachine(reason.format(machine=machine, order=self.order.code), machine)

    def _remaining(self, plan: Plan, begun: set[float], pins: list[Pin]) -> list[Step]:
        rows = {step[0].step: step for step in plan}
        pinned = {pin.step: pin for pin in pins}
        for pin in pins:
            self._pinned_row(rows.get(pin.step, []), pin)
        if begun >= rows.keys():
            return []
        waits = precedences(self.order.part, plan)
        to_start = [step for step in waits if step not in begun]
        position = {step: index for index, step in enumerate(to_start)}
        steps = []
        for step in to_start:
            waits_for = [position[earlier] for earlier in waits[step] if earlier in position]
            own_pin = pinned.get(step)
            steps.append(Step(self._options(rows[step], own_pin), waits_for, own_pin))
        return steps

    def _allowed_plans(self, begun: list[Operation], pins: list[Pin]) -> list[str]:
        order = self.order
        held = {operation.plan for operation in begun} | {pin.plan for pin in pins}
        if len(held) > 1:
            raise InputError(
                f"Order {order.code} is held to two plans, {listed(sorted(held))}. Remove a pin."
            )
        if held - self.plans.keys():
            raise InputError(
                f"Order {order.code} is under way or pinned on a plan that {order.part} no longer has."
            )
        return list(held or self.plans)

    def _workable_plans(self, begun: list[Operation], pins: list[Pin]) -> dict[str, list[Step]]:
        begun_steps = {operation.step for operation in begun}
        workable = {}
        refusals: list[InputError] = []
        for name in self._allowed_plans(begun, pins):
            try:
                steps = self._remaining(self.plans[name], begun_steps, pins)
            except NoMachine as refusal:
                refusals.append(refusal)
                self._note(Remark.PLAN_WITHOUT_MACHINE, f"plan {name}".strip())
                continue
            if steps and not _has_times(self.plans[name]):
                self._note(Remark.UNTIMED_PLAN, f"plan {name}".strip())
            else:
                workable[name] = steps
        if refusals and not workable:
            raise refusals[0]
        if not workable:
            raise InputError(
                f"Order {self.order.code} is under way or pinned on a plan that has no times."
            )
        return workable

    def job(self, begun: list[Operation], pins: list[Pin]) -> Job:
        """Only the plans with the fewest blank times are kept, as a blank would pass for speed."""
        workable = self._workable_plans(begun, pins)
        fewest = min(map(_blanks, workable.values()))
        plans = []
        for name, steps in workable.items():
            if _blanks(steps) == fewest:
                plans.append(steps)
            else:
                self._note(Remark.UNTIMED_PLAN, f"plan {name}".strip())
        for row in (step.options[0] for steps in plans for step in steps):
            only_waits = row.wait_minutes and not has_work(row)
            if row.run_minutes is None and not only_waits:
                remark = Remark.SETUP_ONLY if is_timed(row) else Remark.UNTIMED_STEP
                self._note(remark, f"step {tidy(row.step)} on {row.machine}")
        return Job(self.order, plans, begun, self.notes)


def _refuse_untimed(
    plant: PlantData, situation: Situation, begun: dict[str, list[Operation]]
) -> None:
    unrouted = []
    untimed = []
    for order in plant.orders:
        plans = plans_for(plant, situation, order).values()
        if not plans:
            unrouted.append(f"{order.code} ({order.part})")
        elif not begun[order.code] and not any(map(_has_times, plans)):
            untimed.append(f"{order.code} ({order.part})")
    reasons = []
    if unrouted:
        reasons.append(f"These orders are for parts with no routing: {listed(unrouted, 10)}.")
    if untimed:
        reasons.append(
            f"These orders are for parts whose routing has no times: {listed(untimed, 10)}."
        )
    if reasons:
        raise InputError(" ".join(reasons))


def jobs_of(
    plant: PlantData, situation: Situation, is_never_open: Callable[[str], bool] | None = None
) -> list[Job]:
    if not plant.orders:
        raise InputError("The plant has no orders. Add or import some first.")
    begun: dict[str, list[Operation]] = defaultdict(list)
    pins: dict[str, list[Pin]] = defaultdict(list)
    for operation in situation.previous:
        if operation.state != PLANNED:
            begun[operation.order].append(operation)
    for pin in situation.pins:
        if pin.step not in [operation.step for operation in begun[pin.order]]:
            pins[pin.order].append(pin)
    _refuse_untimed(plant, situation, begun)
    machines = {machine.code for machine in plant.machines}

    @cache
    def obstacle(machine: str) -> str | None:
        """What to tell a planner whose order needs this machine, if it cannot be used."""
        if machine not in machines:
            return (
                "The plant no longer has {machine}, and order {order} needs it. "
                "Update the order's routing, or remove the step if it was added."
            )
        if is_never_open and is_never_open(machine):
            return "{machine} is never open, and order {order} needs it. Check its closures."
        return None

    return [
        _JobMaker(plant, situation, order, obstacle).job(begun[order.code], pins[order.code])
        for order in plant.orders
    ]
