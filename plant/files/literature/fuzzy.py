"""The files of Tóth and Molnár's program, which hold one number on each line.

fuzzy_in.dat: n, p, α, c, six zeros, then each part's p features. fuzzy_i2.dat: a new part's features.
fuzzy_ou.dat: c, then for each family a 0 or 1 for each part. fuzzy_o2.dat: a 0 or 1 for each family,
and last for a new one.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from plant.errors import InputError
from plant.files.parsing.values import Rows, parse_number, quoted

HEAD_LINES = 10


@dataclass(frozen=True)
class FuzzyInput:
    """`families` is 0 where α is to give their number."""

    alpha: float
    families: int
    parts: list[list[float]]

    def rows(self) -> Rows:
        """As a parts table, with parts X1, X2, … and features f1, f2, …"""
        width = len(self.parts[0])
        rows: Rows = [(1, ["part", *(f"f{n + 1}" for n in range(width))])]
        for index, part in enumerate(self.parts):
            rows.append((HEAD_LINES + 1 + index * width, [f"X{index + 1}", *part]))
        return rows


def is_fuzzy_input(name: str) -> bool:
    return name.lower().endswith(".dat")


def _numbers(text: str, first_feature: int) -> list[float]:
    numbers: list[float] = []
    for line, content in enumerate(text.splitlines(), start=1):
        for word in re.split(r"[\s;]+", content.replace("\x1a", "").strip()):
            try:
                numbers += [parse_number(word.replace(",", "."), "point")] if word else []
            except InputError as error:
                raise InputError(f"Line {line}: {error}") from None
            if word and len(numbers) > first_feature and not 0 <= numbers[-1] <= 1:
                raise InputError(f"Line {line}: {quoted(word)} is not from 0 to 1.")
    return numbers


def read_fuzzy_input(text: str) -> FuzzyInput:
    numbers = _numbers(text, HEAD_LINES)
    count, width, alpha, families = (numbers + [0] * 4)[:4]
    whole = all(float(number).is_integer() for number in (count, width, families))
    if not (whole and min(count, width) >= 1 and families >= 0 and 0 <= alpha <= 1):
        raise InputError(
            "It must begin with the numbers of parts and features, α, and the number of families."
        )
    values, size = numbers[HEAD_LINES:], int(width)
    if len(values) != count * width:
        raise InputError(
            f"{count:.0f} parts with {size} features need {count * width:.0f} values after line "
            f"{HEAD_LINES}, and there are {len(values)}."
        )
    return FuzzyInput(
        alpha, int(families), [values[at : at + size] for at in range(0, len(values), size)]
    )


def read_fuzzy_part(text: str, width: int) -> list[float]:
    values = _numbers(text, 0)
    if len(values) != width:
        raise InputError(f"The new part needs {width} features, and the file has {len(values)}.")
    return values


def fuzzy_output(labels: Sequence[int], count: int) -> str:
    flags = (int(label == family) for family in range(count) for label in labels)
    return "".join(f"{number}\n" for number in (count, *flags))


def fuzzy_insertion(family: int, count: int) -> str:
    """`family` equal to `count` stands for a new one."""
    return "".join(f"{int(family == place)}\n" for place in range(count + 1))
