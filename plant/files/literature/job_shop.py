"""The job shop literature's files. Line 1 of both is `jobs machines`, and each job is a part and an order.

.jsp: a line for each job, of `machine time` pairs, with machines from 0.
.fjs: for each job its number of steps, and for each step its number of pairs; machines are from 1.
"""

import re
from collections.abc import Iterator

from plant.errors import InputError
from plant.files.literature.matrix import MOST_RECORDS
from plant.files.parsing.values import Rows, parse_number, quoted
from plant.files.report import Report


def is_job_shop(name: str) -> bool:
    return name.lower().endswith((".fjs", ".jsp"))


def _whole(word: str, line: int, least: int, most: int, noun: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word) or not least <= int(word) <= most:
        raise InputError(f"Line {line}: {quoted(word)} is not {noun} from {least} to {most:,}.")
    return int(word)


def _steps(
    words: list[str], line: int, machine_count: int, flexible: bool
) -> Iterator[tuple[int, int, float]]:
    """(step, machine, minutes) for each alternative of one job."""
    remaining = iter(words)

    def take() -> str:
        if (word := next(remaining, None)) is None:
            raise InputError(f"Line {line} ends too early.")
        return word

    count = (
        _whole(take(), line, 1, MOST_RECORDS, "a number of steps")
        if flexible
        else -(-len(words) // 2)
    )
    for step in range(1, count + 1):
        for _ in range(
            _whole(take(), line, 1, machine_count, "a number of machines") if flexible else 1
        ):
            machine, minutes = (
                _whole(take(), line, flexible, machine_count - 1 + flexible, "a machine"),
                take(),
            )
            try:
                yield step, machine, parse_number(minutes, "point")
            except InputError as error:
                raise InputError(f"Line {line}: {error}") from None
    if next(remaining, None) is not None:
        raise InputError(f"Line {line} goes on after its last step.")


def job_shop_tables(text: str, source: str, report: Report) -> dict[str, Rows] | None:
    numbered = enumerate(text.splitlines(), start=1)
    lines = [(line, words) for line, row in numbered if (words := row.split("#")[0].split())]
    if not lines:
        return None
    (first, sizes), flexible = lines[0], source.lower().endswith(".fjs")
    job_count, machine_count = (
        _whole(word, first, 1, MOST_RECORDS, "a count") for word in [*sizes, ""][:2]
    )
    if len(lines) - 1 != job_count:
        raise InputError(
            f"Line {first} promises {job_count} jobs, but {len(lines) - 1} lines follow."
        )
    machines: Rows = [(first, ["machine"])]
    machines += [(first, [f"M{n + flexible}"]) for n in range(machine_count)]
    routings: Rows = [(first, ["part", "step", "machine", "run_minutes"])]
    orders: Rows = [(first, ["order", "part", "quantity"])]
    for job, (line, words) in enumerate(lines[1:], start=1):
        orders.append((line, [f"J{job}", f"J{job}", 1]))
        for step, machine, minutes in _steps(words, line, machine_count, flexible):
            routings.append((line, [f"J{job}", step, f"M{machine}", minutes]))
    return {"machines": machines, "routings": routings, "orders": orders}
