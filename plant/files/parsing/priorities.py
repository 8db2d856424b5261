"""An order's priority in words, as the weight of its lateness."""

import re

from plant.files.parsing.values import Cell

# Each step up doubles the weight, and a normal order has that of an order with no priority.
_WORDS = {
    0.25: "very low, lowest, sehr niedrig",
    0.5: "low, minor, not urgent, niedrig, gering, basse, baja, bassa, 低",
    1.0: "normal, medium, med, standard, regular, routine, mittel, normale, moyenne, media, 中",
    2.0: "high, important, major, hoch, wichtig, haute, alta, 高",
    4.0: "very high, urgent, rush, hot, expedite, asap, sehr hoch, dringend, eilig, urgente, 紧急",
    8.0: "highest, critical, very urgent, emergency, kritisch, critique",
}
_WEIGHTS = {word: weight for weight, words in _WORDS.items() for word in words.split(", ")}
# As in '1 - High' or 'High priority'.
_BESIDE_THE_WORD = re.compile(r"^\d\W+|\W+\d\)?$|\bpriority\b")


def priority_of_word(cell: Cell) -> float | None:
    """None unless the cell names a priority in words."""
    if not isinstance(cell, str):
        return None
    words = re.findall(r"[^\W_]+", _BESIDE_THE_WORD.sub("", cell.casefold()))
    return _WEIGHTS.get(" ".join(words))
