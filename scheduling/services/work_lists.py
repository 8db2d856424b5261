"""What each person does on one day of a schedule."""

from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from django.utils import timezone

from plant.errors import InputError
from plant.text import code_key, natural_key, tidy
from scheduling.engine.explain.people import stints_by_person
from scheduling.engine.explain.spans import TOLERANCE
from scheduling.engine.operations import PLANNED, Operation, Stint
from scheduling.models import Schedule
from scheduling.services.published import Today
from scheduling.services.standings import Standings
from scheduling.services.wall_times import WallTimes

# After midnight, work still belongs to the day before, so that a night shift is on one sheet:
# unless it follows a rest of so many minutes, or the person's day has already lasted so long.
REST_MINUTES = 4 * 60
LONGEST_DAY_MINUTES = 12 * 60

Work = tuple[Stint, Operation]


@dataclass(frozen=True)
class Task:
    """One stint. `scheduled_order` is the order's code in the schedule, whatever it is today."""

    start: float
    end: float
    share: float
    work: str
    order: str
    scheduled_order: str
    part: str
    quantity: float
    step: float
    machine: str
    copy: int
    state: str
    takes_over_from: str | None
    hands_over_to: str | None


@dataclass(frozen=True)
class WorkLists:
    """`days` are those on which any of the people asked for has work. `people` has everyone."""

    day: date | None
    days: list[date]
    people: list[str]
    tasks: dict[str, list[Task]]


def _kind_of_work(op: Operation, stint: Stint) -> str:
    """Started work has only what is left of it in its crew, and that may be past its setup."""
    worked_before = sum(each.end - each.start for each in op.crew if each.start < stint.start)
    setup_left = op.setup - worked_before
    if op.state != PLANNED:
        return "continue"
    if setup_left <= TOLERANCE:
        return "run"
    return "set up" if stint.end - stint.start <= setup_left + TOLERANCE else "set up and run"


class _Tasks:
    """The floor works from the published schedule's lists, so they have today's marks and codes."""

    def __init__(self, schedule: Schedule) -> None:
        self.orders = {row["order"]: row for row in schedule.summary["orders"]}
        self.today = Today(schedule) if schedule.adopted else None
        self.marked = Standings(schedule.plant).operations(schedule.clock) if self.today else {}
        renamed = self.today.operators if self.today else {}
        codes = [row["operator"] for row in schedule.summary.get("people", [])]
        # By their codes in the schedule, without those who have been deleted since.
        self.names = {code: name for code in codes if (name := renamed.get(code, code))}

    def person_called(self, name: str) -> str | None:
        """Their code in the schedule, from today's or from that one."""
        by_name = {code_key(code): code for code in self.names}
        by_name |= {code_key(today): code for code, today in self.names.items()}
        return by_name.get(code_key(name))

    def _other_person(self, op: Operation, stint: Stint, direction: int) -> str | None:
        place = op.crew.index(stint) + direction
        if 0 <= place < len(op.crew) and op.crew[place].operator != stint.operator:
            return self.names.get(op.crew[place].operator)
        return None

    def still_stands(self, op: Operation) -> bool:
        """Unless its order has been deleted since."""
        return self.today is None or op.order in self.today.orders

    def of(self, op: Operation, stint: Stint) -> Task:
        task = Task(
            start=stint.start,
            end=stint.end,
            share=tidy(stint.share),
            work=_kind_of_work(op, stint),
            order=op.order,
            scheduled_order=op.order,
            part=self.orders[op.order]["part"],
            quantity=self.orders[op.order]["quantity"],
            step=op.step,
            machine=op.machine,
            copy=op.copy,
            state=op.state,
            takes_over_from=self._other_person(op, stint, -1),
            hands_over_to=self._other_person(op, stint, 1),
        )
        if self.today is None:
            return task
        order = self.today.orders[op.order]
        now = self.marked.get((order.code, op.step)) or self.today.in_todays_codes(op)
        return replace(
            task,
            order=order.code,
            part=order.part,
            machine=now.machine,
            copy=now.copy,
            state=now.state,
        )


def _by_day(walls: WallTimes, work: list[Work]) -> dict[date, list[Work]]:
    """A stint that runs on into another day is on that day's list too."""
    by_day: dict[date, list[Work]] = {}
    day = None
    began = last_end = float("-inf")
    for stint, op in work:
        starts_on = walls.at(stint.start).date()
        has_rested = stint.start - last_end >= REST_MINUTES
        if day is None or has_rested or stint.start - began >= LONGEST_DAY_MINUTES:
            if has_rested or starts_on != day:
                began = stint.start
            day = starts_on
        last_day = day
        if stint.end - began > LONGEST_DAY_MINUTES:
            last_day = walls.at(max(stint.start, stint.end - 1)).date()
        for ordinal in range(day.toordinal(), last_day.toordinal() + 1):
            by_day.setdefault(date.fromordinal(ordinal), []).append((stint, op))
        last_end = max(last_end, stint.end)
    return by_day


def _usual_day(schedule: Schedule, days: list[date]) -> date | None:
    """Today or the next day with work. For a schedule that is over, its first."""
    today = timezone.now().astimezone(ZoneInfo(schedule.time_zone)).date()
    return next((day for day in days if day >= today), next(iter(days), None))


def work_lists(schedule: Schedule, operator: str = "", day: date | None = None) -> WorkLists:
    """For one person, or for all who have work on that day."""
    tasks = _Tasks(schedule)
    everyone = sorted(tasks.names, key=lambda code: natural_key(tasks.names[code]))
    asked = everyone
    if operator:
        code = tasks.person_called(operator)
        if code is None:
            raise InputError(f"{schedule} has no operator '{operator}'.")
        asked = [code]
    stints = stints_by_person(schedule.operations)
    walls = WallTimes(schedule.clock)
    by_person = {}
    for code in asked:
        own = [(stint, op) for stint, op in stints[code] if tasks.still_stands(op)]
        by_person[tasks.names[code]] = _by_day(walls, own)
    days = sorted({each for own_days in by_person.values() for each in own_days})
    day = day or _usual_day(schedule, days)
    lists = {
        name: [tasks.of(op, stint) for stint, op in own_days.get(day, [])]
        for name, own_days in by_person.items()
        if day
    }
    return WorkLists(
        day=day,
        days=days,
        people=[tasks.names[code] for code in everyone],
        tasks={name: own for name, own in lists.items() if own or operator},
    )
