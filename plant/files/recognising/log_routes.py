"""From reports of work to each order's steps, and from a part's orders to its usual route."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean, median, median_low

from plant.files.recognising.log_reports import Work, WorkReport

# Scrap thins a lot on its way, so a step that has made this share of it is complete.
_NEARLY_ALL = 0.9
# A time so many times the usual one is that of a clock left running.
_OUTLIER_FACTOR = 10
# What a step is known by, and which of the order's steps of that name it is.
_StepKey = tuple[str, int]


@dataclass(frozen=True)
class UsualStep:
    """One machine for a step. `step` is its number in the log, if any.

    A time is None if no report gives it.
    """

    step: str
    machine: str
    operation: str
    run_minutes: float | None
    setup_minutes: float | None


@dataclass
class OrderHistory:
    """`steps` are in the order in which they began."""

    lot: float
    began: datetime
    steps: dict[_StepKey, list[WorkReport]] = field(default_factory=dict)


def _name_of(report: WorkReport) -> str:
    return report.step or report.operation or report.machine


def _name_setups(reports: list[WorkReport]) -> None:
    """A report that names no step, as 'Setup' does not, is for the next work on its machine."""
    next_on: dict[str, WorkReport] = {}
    for report in reversed(reports):
        if report.step or report.operation:
            next_on[report.machine] = report
        elif following := next_on.get(report.machine):
            report.step = following.step
            report.operation = following.operation


def _lot_of(reports: list[WorkReport]) -> float:
    """The quantity ordered, or else what the order's machines usually made, or else 1."""
    if ordered := max(report.ordered or 0 for report in reports):
        return max(ordered, 0) or 1
    by_step: dict[str, float] = defaultdict(float)
    by_machine: dict[tuple[str, str], float] = defaultdict(float)
    for report in reports:
        by_step[_name_of(report)] += report.pieces or 0
        by_machine[_name_of(report), report.machine] += report.pieces or 0
    # One name for all the work, such as 'Machining', tells no steps apart.
    sums = by_step.values() if len(by_step) > 1 else by_machine.values()
    return median_low([pieces for pieces in sums if pieces > 0] or [1])


def history_of(reports: list[WorkReport]) -> OrderHistory:
    """Reports of one name are one step, unless the whole lot comes back for more."""
    _name_setups(reports)
    history = OrderHistory(_lot_of(reports), began=reports[0].start)
    whole_lot = _NEARLY_ALL * history.lot
    to_come: dict[str, float] = defaultdict(float)
    for report in reports:
        to_come[_name_of(report)] += report.pieces or 0
    is_counted = any(to_come.values())
    visits: Counter[str] = Counter()
    made: dict[str, float] = defaultdict(float)
    previous = None
    for report in reports:
        name = _name_of(report)
        earlier = history.steps.get((name, visits[name]))
        if earlier and not report.step:
            has_moved = earlier[-1].machine != report.machine
            has_been_away = earlier[-1] is not previous
            if is_counted:
                comes_back = min(made[name], to_come[name]) >= whole_lot
                is_new = comes_back and (has_moved or has_been_away)
            else:
                is_new = has_moved or (has_been_away and not report.operation)
            if is_new:
                visits[name] += 1
                made[name] = 0
        history.steps.setdefault((name, visits[name]), []).append(report)
        made[name] += report.pieces or 0
        to_come[name] -= report.pieces or 0
        previous = report
    return history


def _usual_keys(orders: list[OrderHistory]) -> list[_StepKey]:
    """The steps that at least half of the orders took, each after those that it mostly followed."""
    routes = Counter(tuple(order.steps) for order in orders)
    [(commonest, count)] = routes.most_common(1)
    if count > len(orders) / 2:
        return list(commonest)
    taken = Counter(key for order in orders for key in order.steps)
    usual = [key for key, times in taken.items() if times >= len(orders) / 2]
    leads: dict[_StepKey, list[int]] = {key: [] for key in usual}
    for order in orders:
        route = [key for key in order.steps if key in leads]
        for position, key in enumerate(route):
            # The steps before it, less those after it: an unfinished order then skews little.
            leads[key].append(2 * position + 1 - len(route))
    return sorted(usual, key=lambda key: fmean(leads[key])) or list(commonest)


def _typical(times: list[float]) -> float | None:
    """A report that ends as it starts was booked afterwards, and tells no time."""
    times = [minutes for minutes in times if minutes > 0]
    if not times:
        return None
    limit = _OUTLIER_FACTOR * median_low(times)
    return round(median(minutes for minutes in times if minutes <= limit), 4)


def _minutes_a_piece(reports: list[WorkReport], lot: float) -> float:
    runs = [report for report in reports if report.work is Work.RUN]
    timed = [report for report in runs if report.minutes]
    if not timed:
        return 0
    pieces = sum(report.pieces or 0 for report in timed)
    if pieces <= 0:
        pieces = lot * len(timed) / len(runs)
    return sum(report.minutes or 0 for report in timed) / pieces


def _machines_for(key: _StepKey, orders: list[OrderHistory]) -> list[UsualStep]:
    """The machine that most orders used comes first."""
    runs = defaultdict(list)
    setups = defaultdict(list)
    step = ""
    operation = ""
    for order in orders:
        by_machine = defaultdict(list)
        for report in order.steps.get(key, ()):
            by_machine[report.machine].append(report)
            step = report.step
            if report.work is Work.RUN:
                operation = operation or report.operation
        for machine, reports in by_machine.items():
            runs[machine].append(_minutes_a_piece(reports, order.lot))
            setups[machine].append(
                sum(report.minutes or 0 for report in reports if report.work is Work.SETUP)
            )
    return [
        UsualStep(step, machine, operation, _typical(runs[machine]), _typical(setups[machine]))
        for machine in sorted(runs, key=lambda machine: -len(runs[machine]))
    ]


def usual_route(orders: list[OrderHistory]) -> list[list[UsualStep]]:
    """A part's steps in order, each with the machines that have done it."""
    return [_machines_for(key, orders) for key in _usual_keys(orders)]
