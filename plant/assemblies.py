"""Orders that wait for others: how their lists are written, and circles among them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from plant.text import code_key

SEPARATOR = ";"
# What joins an order's code to the number of one of its lines.
LINE_MARK = "/"
_OTHER_SEPARATORS = re.compile(r"[,|+&\n]")
_MOST_NAMED = 10


def codes_in(after: str) -> list[str]:
    return [code.strip() for code in after.split(SEPARATOR) if code.strip()]


def _written(after: str, codes: Iterable[str]) -> str:
    """The user's own text stays as long as it says the same."""
    distinct = list({code_key(code): code for code in codes}.values())
    return after if distinct == codes_in(after) else f"{SEPARATOR} ".join(distinct)


def with_renamed(after: str, old: str, new: str) -> str:
    codes = codes_in(after)
    if code_key(old) not in map(code_key, codes):
        return after
    return _written(after, (new if code_key(code) == code_key(old) else code for code in codes))


class OrderNames:
    """The orders that a name in a list may mean. A name that means none is kept as it is.

    `aliases` are further names by their keys, each with the orders that it stands for.
    """

    def __init__(
        self, codes: Iterable[str], aliases: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        own = {code_key(code): [code] for code in codes}
        lines = defaultdict(list)
        for key, (code,) in own.items():
            if LINE_MARK in key:
                lines[key.rpartition(LINE_MARK)[0]].append(code)
        self._meanings: dict[str, Sequence[str]] = {**lines, **own, **(aliases or {})}

    def tidied(self, after: str) -> str:
        """The list with semicolons, and with an order that has lines given as those lines."""
        names = (name for entry in codes_in(after) for name in self._split(entry))
        return _written(after, (code for name in names for code in self._meant_by(name)))

    def _meant_by(self, name: str) -> Sequence[str]:
        codes = self._meanings.get(code_key(name), [name])
        return [name] if [code_key(code) for code in codes] == [code_key(name)] else codes

    def _is_known(self, name: str) -> bool:
        return code_key(name) in self._meanings

    def _split(self, entry: str) -> list[str]:
        """A code may itself hold a comma or a space, so known orders must bear the split out."""
        if self._is_known(entry):
            return [entry]
        pieces = [piece.strip() for piece in _OTHER_SEPARATORS.split(entry) if piece.strip()]
        if any(map(self._is_known, pieces)):
            return pieces
        words = entry.split()
        return words if all(map(self._is_known, words)) else [entry]


def circle_in(afters: Mapping[str, str]) -> list[str]:
    """Orders of which each waits for the next, and the last for the first. Empty if none do.

    `afters` has each order's list by its code.
    """
    spellings = {code_key(code): code for code, after in afters.items() if after}
    waits = {key: list(map(code_key, codes_in(afters[code]))) for key, code in spellings.items()}
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        return [spellings[key] for key in reversed(error.args[1][1:])]
    return []


def circle_complaint(circle: Sequence[str]) -> str:
    first, *others = circle
    if not others:
        return f"Order {first} cannot wait for itself."
    if len(others) > _MOST_NAMED:
        others = [*others[:_MOST_NAMED], f"a chain of {len(others) - _MOST_NAMED:,} more"]
    chain = ", which waits for ".join([*others, first])
    return f"These orders wait in a cycle, so none could start: {first} waits for {chain}."
