"""The job shop literature's files. Line 1 of both is `jobs machines`, and each job is a part and an order.

.jsp: a line for each job, of `machine time` pairs, with machines from 0.
.fjs: for each job its number of steps, and for each step its number of pairs; machines are from 1.
"""

import math
from collections.abc import Iterator

from plant.errors import InputError
from plant.files.literature.number_lines import MOST_RECORDS, is_whole_number, words_by_line
from plant.files.parsing.values import Rows, parse_number, quoted

# A step's number, a machine that can do it, and the minutes that it takes there.
_Alternative = tuple[int, int, float]


def is_job_shop(name: str) -> bool:
    return name.lower().endswith((".fjs", ".jsp"))


def _whole(word: str, line: int, least: int, most: int, noun: str) -> int:
    if not is_whole_number(word) or not least <= int(word) <= most:
        raise InputError(f"Line {line}: {quoted(word)} is not {noun} from {least} to {most:,}.")
    return int(word)


class _JobLine:
    """The words of one job, taken from left to right."""

    def __init__(self, line: int, words: list[str]) -> None:
        self.line = line
        self.words = words
        self.taken = 0

    def _take(self) -> str:
        if self.taken == len(self.words):
            raise InputError(f"Line {self.line} ends too early.")
        self.taken += 1
        return self.words[self.taken - 1]

    def take_whole(self, least: int, most: int, noun: str) -> int:
        return _whole(self._take(), self.line, least, most, noun)

    def take_minutes(self) -> float:
        word = self._take()
        try:
            return parse_number(word, "point")
        except InputError as error:
            raise InputError(f"Line {self.line}: {error}") from None

    def check_ended(self) -> None:
        if self.taken < len(self.words):
            raise InputError(f"Line {self.line} goes on after its last step.")


def _jsp_steps(job: _JobLine, machine_count: int) -> Iterator[_Alternative]:
    # Rounded up, so that half a pair is reported as a line that ends too early.
    step_count = math.ceil(len(job.words) / 2)
    for step in range(1, step_count + 1):
        machine = job.take_whole(0, machine_count - 1, "a machine")
        yield step, machine, job.take_minutes()


def _fjs_steps(job: _JobLine, machine_count: int) -> Iterator[_Alternative]:
    step_count = job.take_whole(1, MOST_RECORDS, "a number of steps")
    for step in range(1, step_count + 1):
        alternative_count = job.take_whole(1, machine_count, "a number of machines")
        for _ in range(alternative_count):
            machine = job.take_whole(1, machine_count, "a machine")
            yield step, machine, job.take_minutes()
    job.check_ended()


def job_shop_tables(text: str, source: str) -> dict[str, Rows] | None:
    """The jobs as plant tables, or None if the text is empty."""
    lines = words_by_line(text)
    if not lines:
        return None
    size_line, sizes = lines[0]
    jobs = lines[1:]
    job_count = _whole(sizes[0], size_line, 1, MOST_RECORDS, "a count")
    second_size = sizes[1] if len(sizes) > 1 else ""
    machine_count = _whole(second_size, size_line, 1, MOST_RECORDS, "a count")
    if len(jobs) != job_count:
        raise InputError(
            f"Line {size_line} promises {job_count} jobs, but {len(jobs)} lines follow."
        )

    is_flexible = source.lower().endswith(".fjs")
    first_machine = 1 if is_flexible else 0
    steps_of = _fjs_steps if is_flexible else _jsp_steps
    machines: Rows = [(size_line, ["machine"])]
    for machine in range(first_machine, first_machine + machine_count):
        machines.append((size_line, [f"M{machine}"]))
    routings: Rows = [(size_line, ["part", "step", "machine", "run_minutes"])]
    orders: Rows = [(size_line, ["order", "part", "quantity"])]
    for job, (line, words) in enumerate(jobs, start=1):
        orders.append((line, [f"J{job}", f"J{job}", 1]))
        for step, machine, minutes in steps_of(_JobLine(line, words), machine_count):
            routings.append((line, [f"J{job}", step, f"M{machine}", minutes]))
    return {"machines": machines, "routings": routings, "orders": orders}
