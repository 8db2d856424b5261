"""Enter a file's marks, all or nothing. Neither the order of its rows nor a repeat of it matters."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.db import transaction

from plant.data import PlantData
from plant.errors import InputError
from plant.files.decoding.sources import File, check_size
from plant.files.options import ReadOptions
from plant.files.report import Report
from plant.models import Change, Machine, Order, Plant, User
from plant.storage.store import load_records
from plant.text import code_key, counted, listed, tidy
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.models import Mark
from scheduling.services import marks
from scheduling.services.mark_book import MarkBook
from scheduling.services.marks_file.reading import Line, read_lines

SKIP_HELP = "Leave out the lines of orders that the plant does not have, instead of refusing."
# A file's times are in whole seconds, and a stored mark's need not be.
SAME_MOMENT = timedelta(seconds=1)


@dataclass(frozen=True)
class Imported:
    """`changed` counts steps, with the earlier ones that are taken to be done."""

    stored: bool
    lines: int
    changed: int
    warnings: list[str]

    def __str__(self) -> str:
        read = f"{counted(self.lines, 'line')} read"
        if not self.changed:
            return f"{read}. Nothing is new."
        steps = counted(self.changed, "step")
        return f"{read}, {steps} marked." if self.stored else f"{read}. {steps} would be marked."


def _reported_at(line: Line) -> datetime:
    return line.end or line.at or line.start or datetime.min


def _last_word(lines: list[Line]) -> Line:
    """All that a step's lines say: done outranks started, and a later report an earlier one."""
    lines = sorted(
        lines, key=lambda line: (line.state == DONE, _reported_at(line), line.pieces or 0)
    )
    last = lines[-1]
    machines = [line for line in lines if line.machine]
    for other in machines[:-1]:
        final = machines[-1]
        is_tie = (other.state, _reported_at(other)) == (final.state, _reported_at(final))
        if is_tie and code_key(other.machine or "") != code_key(final.machine or ""):
            raise InputError(
                f"Step {tidy(last.step)} of order {last.order} is on {other.machine} in line "
                f"{other.place.line} and on {final.machine} in line {final.place.line}."
            )
    counts = [line for line in lines if line.pieces is not None and line.state == last.state]
    return replace(
        last,
        start=min((line.start for line in lines if line.start), default=None),
        machine=machines[-1].machine if machines else None,
        pieces=counts[-1].pieces if counts else None,
        at=counts[-1].at if counts else None,
    )


class _Entry:
    """Takes lines into a plant's mark book, and what is wrong with them into the report."""

    def __init__(self, plant: Plant, report: Report) -> None:
        self.report = report
        self.book = MarkBook(plant)
        self.zone = ZoneInfo(plant.time_zone)
        self.orders = {order.key: order for order in plant.orders.select_related("part")}
        self.machines = {machine.key: machine for machine in plant.machines.all()}
        self.overtaken: list[str] = []

    def _wall(self, instant: datetime) -> datetime:
        return instant.astimezone(self.zone).replace(tzinfo=None)

    def _if_new(self, moment: datetime | None, known: datetime | None) -> datetime | None:
        if moment and known and abs(moment - self._wall(known)) < SAME_MOMENT:
            return None
        return moment

    def _mark_of(self, order: Order, step: float) -> Mark | None:
        standing = self.book.standings.by_order.get(order.pk)
        return standing.marks.get(step) if standing else None

    def _has_known_machine(self, line: Line, mark: Mark | None) -> bool:
        """A machine that was deleted is still known for the work that is marked on it."""
        key = code_key(line.machine or "")
        return not key or key in self.machines or bool(mark and code_key(mark.machine_code) == key)

    def _start_of(self, last: Line, lines: list[Line], mark: Mark | None) -> datetime | None:
        """A start that the file gives is taken. A report that it is under way only sets a limit."""
        if last.start:
            return self._if_new(last.start, mark.start if mark else None)
        seen = min((line.at for line in lines if line.state == STARTED and line.at), default=None)
        if seen and mark and seen > self._wall(mark.start) - SAME_MOMENT:
            return None
        return seen

    def _enter_step(self, order: Order, lines: list[Line]) -> None:
        last = _last_word(lines)
        mark = self._mark_of(order, last.step)
        if mark and (mark.state, last.state) == (DONE, STARTED):
            self.overtaken.append(f"step {tidy(last.step)} of {order}")
            return
        machine: Machine | None = self.machines.get(code_key(last.machine or ""))
        start = self._start_of(last, lines, mark)
        if start and last.end and last.end < start:
            raise InputError("It ends before another line says that it starts.")
        was_done = mark is not None and mark.state == DONE
        pieces = last.pieces
        if last.state == STARTED:
            at = self._if_new(last.at, mark.counted_at if mark else None)
        elif mark and was_done:
            # A corrected start reopens the step, so its end and its pieces are entered again.
            at = (last.end or self._wall(mark.end)) if start else self._if_new(last.end, mark.end)
            pieces = mark.pieces if pieces is None else pieces
        else:
            at = last.end
        if start:
            marks.enter_report(self.book, marks.Report(order, last.step, STARTED, start, machine))
        marks.enter_report(
            self.book, marks.Report(order, last.step, last.state, at, machine, pieces)
        )

    def enter_order(self, order: Order, lines: list[Line]) -> None:
        by_step = defaultdict(list)
        for line in lines:
            by_step[line.step].append(line)
            if not self._has_known_machine(line, self._mark_of(order, line.step)):
                self.report.fault(line.place, f"The plant has no machine '{line.machine}'.")
        # All its steps together choose its plan. If no plan has them, each names its own fault.
        with suppress(InputError):
            self.book.standing(order, set(by_step))
        for step in sorted(by_step):
            try:
                self._enter_step(order, by_step[step])
            except InputError as error:
                for line in by_step[step]:
                    self.report.record(line.place, error)

    def enter(self, lines: list[Line], skip_unknown_orders: bool) -> None:
        """A file only adds facts: a line that calls a step planned takes no mark back."""
        by_order = defaultdict(list)
        for line in lines:
            if line.state != PLANNED:
                by_order[code_key(line.order)].append(line)
        unknown = []
        for key, own in sorted(by_order.items()):
            if key in self.orders:
                self.enter_order(self.orders[key], own)
            elif skip_unknown_orders:
                unknown.append(own[0].order)
            else:
                for line in own:
                    self.report.fault(line.place, f"The plant has no order '{line.order}'.")
        if unknown:
            self.report.warnings.append(
                f"Left out, as the plant lacks them: {listed(unknown, 10)}."
            )
        if self.overtaken:
            self.report.warnings.append(
                f"Already done, though the file says started: {listed(self.overtaken, 10)}."
            )


def import_marks(
    plant: Plant,
    files: list[File],
    user: User | None,
    options: ReadOptions | None = None,
    dry_run: bool = False,
    skip_unknown_orders: bool = False,
) -> Imported:
    """Raises `ImportRefused`, with every bad line, and then stores nothing."""
    check_size(len(file.content) for file in files)
    options = replace(options or ReadOptions(), time_zone=plant.time_zone)
    known = PlantData(
        machines=load_records("machines", plant=plant), orders=load_records("orders", plant=plant)
    )
    report = Report()
    lines = [line for file in files for line in read_lines(file, options, known, report)]
    with transaction.atomic():
        plant.lock()
        entry = _Entry(plant, report)
        entry.enter(lines, skip_unknown_orders)
        report.raise_unless_ok()
        changed = entry.book.save(user)
        if changed:
            names = listed(file.name for file in files)
            Change.note(plant, "marked", plant, {"steps": [None, changed], "from": [None, names]})
        transaction.set_rollback(dry_run)
    return Imported(stored=not dry_run, lines=len(lines), changed=changed, warnings=report.warnings)
