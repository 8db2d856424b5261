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
# Old DOS programs end a text file with this character.
_END_OF_FILE = "\x1a"


@dataclass(frozen=True)
class FuzzyInput:
    """The contents of fuzzy_in.dat. `families` is 0 where α is to give their number."""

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
    """Every number in the text. From the position `first_feature` on, they must be from 0 to 1."""
    numbers: list[float] = []
    for line, content in enumerate(text.splitlines(), start=1):
        for word in re.findall(r"[^\s;]+", content.replace(_END_OF_FILE, "")):
            try:
                number = parse_number(word.replace(",", "."), "point")
            except InputError as error:
                raise InputError(f"Line {line}: {error}") from None
            is_feature = len(numbers) >= first_feature
            if is_feature and not 0 <= number <= 1:
                raise InputError(f"Line {line}: {quoted(word)} is not from 0 to 1.")
            numbers.append(number)
    return numbers


def read_fuzzy_input(text: str) -> FuzzyInput:
    numbers = _numbers(text, HEAD_LINES)
    # A file that ends within its first four numbers is read as if zeros followed.
    head = [*numbers[:4], 0.0, 0.0, 0.0, 0.0]
    part_count, feature_count, alpha, family_count = head[:4]
    counts_are_whole = all(
        count.is_integer() for count in (part_count, feature_count, family_count)
    )
    counts_are_in_range = part_count >= 1 and feature_count >= 1 and family_count >= 0
    if not (counts_are_whole and counts_are_in_range and 0 <= alpha <= 1):
        raise InputError(
            "It must begin with the numbers of parts and features, α, and the number of families."
        )

    values = numbers[HEAD_LINES:]
    width = int(feature_count)
    needed = int(part_count) * width
    if len(values) != needed:
        raise InputError(
            f"{part_count:.0f} parts with {width} features need {needed} values after line "
            f"{HEAD_LINES}, and there are {len(values)}."
        )
    parts = [values[start : start + width] for start in range(0, needed, width)]
    return FuzzyInput(alpha=alpha, families=int(family_count), parts=parts)


def read_fuzzy_part(text: str, width: int) -> list[float]:
    values = _numbers(text, 0)
    if len(values) != width:
        raise InputError(f"The new part needs {width} features, and the file has {len(values)}.")
    return values


def fuzzy_output(labels: Sequence[int], count: int) -> str:
    """The text of fuzzy_ou.dat, from each part's family and the number of families."""
    lines = [f"{count}\n"]
    for family in range(count):
        lines.extend("1\n" if label == family else "0\n" for label in labels)
    return "".join(lines)


def fuzzy_insertion(family: int, count: int) -> str:
    """The text of fuzzy_o2.dat. `family` equal to `count` stands for a new one."""
    return "".join("1\n" if place == family else "0\n" for place in range(count + 1))
