"""Name each family by what marks it out: 'Turning › Grinding', or 'Steel Shaft over 400 mm'."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import means_of
from cells.families.routing import FEWEST_PARTS_TO_GENERALISE
from cells.families.space import ROUTING, Block, Space
from plant.data import LONGEST_CODE, FeatureKind, Machine
from plant.text import amount, code_key

MOST_NAMED = 400
LONGEST_LABEL = 28
# A name has so many marks, and more only to tell it from another.
USUAL_STEPS = 2
USUAL_MARKS = 3
MOST_MARKS = 4
# Shares of a family's parts: that make a step or a feature its own, and that a bound must hold for.
MOST_PARTS = 0.5
NEARLY_ALL = 0.9
TYPICAL = 0.7
# By how much that share must exceed the other parts'.
STANDS_OUT = 0.15
BOUND_STANDS_OUT = 0.4
# A machine that weighs less, since most parts visit it, names only a family with no other step.
TELLING_WEIGHT = 0.5
_NUMBERED_MACHINE = re.compile(r"[\s:–-]*\bmachine\s*(\d+)\b[\s:–-]*", re.IGNORECASE)


@dataclass(frozen=True)
class Mark:
    """`lead` is the family's share of parts that have it, less the other parts' share.

    `place` orders the marks of one kind in a name: steps by the route, features by their column.
    """

    text: str
    kind: str
    lead: float
    place: float


def numbered_names(count: int) -> list[str]:
    return [f"Family {number + 1}" for number in range(count)]


def is_numbered(name: str) -> bool:
    return re.fullmatch(r"Family [0-9]+", name) is not None


def distinct(name: str, taken: Collection[str]) -> str:
    """The name, or else the first of 'name (2)', 'name (3)' and so on that is free."""
    keys = set(map(code_key, taken))
    free = _cut(name, LONGEST_CODE)
    number = 1
    while code_key(free) in keys:
        number += 1
        suffix = f" ({number})"
        free = _cut(name, LONGEST_CODE - len(suffix)) + suffix
    return free


def _cut(text: str, longest: int = LONGEST_LABEL) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def _short(name: str) -> str:
    """'Machine 4 - Milling' is 'Milling 4'."""
    match = _NUMBERED_MACHINE.search(name)
    rest = _NUMBERED_MACHINE.sub(" ", name, count=1).strip()
    return f"{_cut(rest)} {match[1]}" if match and rest else _cut(name)


def _step_labels(routing: Block, machines: Sequence[Machine]) -> list[str]:
    """Types as they are, and machines by name, with the code where two have the same."""
    names = {m.code: m.name for m in machines if m.name and not m.machine_type}
    labels = [_short(names.get(option, option)) for option in routing.options]
    uses = Counter(labels)
    return [
        f"{label} {_cut(option)}" if uses[label] > 1 and option in names else label
        for label, option in zip(labels, routing.options, strict=True)
    ]


def _places_in_route(routes: Sequence[Sequence[int]], width: int) -> np.ndarray:
    """For each column, how much more often it comes after another step than before one."""
    balance = np.zeros(width)
    visits = np.zeros(width)
    for route, parts in Counter(map(tuple, routes)).items():
        for position, column in enumerate(route):
            balance[column] += parts * (2 * position + 1 - len(route))
            visits[column] += parts
    return balance / np.maximum(visits, 1)


def _step_marks(
    labels: list[str],
    weights: np.ndarray,
    own: np.ndarray,
    others: np.ndarray,
    routes: Sequence[Sequence[int]],
) -> list[Mark]:
    """The steps that most of the family make, unless other parts make them as often, or nearly all do."""
    columns = np.flatnonzero((own > MOST_PARTS) & (others < np.minimum(own, NEARLY_ALL))).tolist()
    columns = [column for column in columns if weights[column] >= TELLING_WEIGHT] or columns
    marking = set(columns)
    places = _places_in_route([[c for c in route if c in marking] for route in routes], len(own))
    return [Mark(labels[c], ROUTING, own[c] - others[c], places[c]) for c in columns]


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits that lies strictly between the two."""
    step = 10.0 ** ceil(log10(high - low))
    while True:
        for size in (step, step / 2):
            nearest = floor((low + high) / 2 / size + 0.5) * size
            if low < nearest < high:
                return nearest
        step /= 10


def _bound_mark(block: Block, own: np.ndarray, others: np.ndarray, lone: bool) -> Mark | None:
    """'over 400 mm', if that holds for nearly all of the family and for far fewer other parts.

    `lone` says that no other feature has this unit, so that the feature need not be named.
    """
    sign = 1 if own.mean() > others.mean() else -1
    own, others = (
        sign * (block.low + scaled * (block.high - block.low)).round(6) for scaled in (own, others)
    )
    edge = np.quantile(own, 1 - NEARLY_ALL, method="lower")
    beyond = others[others < edge]
    lead = len(beyond) / len(others) - np.mean(own < edge)
    if lead < BOUND_STANDS_OUT:
        return None
    bound = sign * _roundest(float(beyond.max()), float(edge))
    text = f"{'over' if sign > 0 else 'under'} {amount(bound + 0.0, 6)} {block.unit}".strip()
    if not lone:
        text = f"{_cut(block.name.removesuffix(f' ({block.unit})'))} {text}"
    return Mark(text, FeatureKind.NUMBER, float(lead), 0)


def _choice_marks(block: Block, start: int, own: np.ndarray, others: np.ndarray) -> list[Mark]:
    """For a category or a yes/no."""
    marks = []
    lead = own - others
    for offset in np.flatnonzero((own >= TYPICAL) & (lead >= STANDS_OUT)):
        text = block.options[offset] if block.options else block.name
        if block.options and (len(text) < 3 or not any(map(str.isalpha, text))):
            # A bare 'B' or '42' would not say what it is.
            text = f"{block.name} {text}"
        marks.append(Mark(_cut(text), FeatureKind.CATEGORY, lead[offset], start))
    if not block.options and 1 - own[0] >= TYPICAL and -lead[0] >= STANDS_OUT:
        # Lacking something says less than having it.
        marks.append(Mark(f"not {_cut(block.name)}", FeatureKind.YES_NO, -lead[0] / 2, start))
    return marks


def _worded(marks: list[Mark]) -> str:
    def texts(kind: str) -> list[str]:
        return [m.text for m in sorted(marks, key=lambda m: m.place) if m.kind == kind]

    features = " ".join(texts(FeatureKind.CATEGORY))
    for clause in texts(FeatureKind.NUMBER) + texts(FeatureKind.YES_NO):
        joint = " " if clause.startswith(("over ", "under ")) else ", "
        features = f"{features}{joint}{clause}" if features else clause[0].upper() + clause[1:]
    return ": ".join(filter(None, [features, " › ".join(texts(ROUTING))]))


def _wordings(marks: list[Mark]) -> list[str]:
    """Names for one family, from the usual one to the fullest."""
    ranked = sorted(marks, key=lambda mark: (-round(mark.lead, 6), mark.text))
    steps = [mark for mark in ranked if mark.kind == ROUTING]
    usual = [mark for mark in ranked if mark not in steps[USUAL_STEPS:]][:USUAL_MARKS]
    if any(mark.kind != ROUTING for mark in usual):
        usual = [mark for mark in usual if mark.lead >= STANDS_OUT] or usual
    spare = [mark for mark in ranked if mark not in usual][: MOST_MARKS - len(usual)]
    return [_worded(usual + spare[:extra]) for extra in range(len(spare) + 1)]


def _mixed_name(labels: list[str], own: np.ndarray, others: np.ndarray) -> str:
    """For a family in which no step is made by most parts."""
    lead = own - others
    ranked = sorted(np.flatnonzero(lead > 0), key=lambda c: (-round(lead[c], 6), labels[c]))
    commonest = ", ".join(labels[column] for column in ranked[:USUAL_STEPS])
    return f"Mixed: {commonest}" if commonest else ""


def _told_apart(wordings: list[list[str]]) -> list[str]:
    """Each family's shortest wording that no other family has to use too."""
    names = [own[0] for own in wordings]
    for level in range(1, MOST_MARKS):
        uses = Counter(names)
        for family, own in enumerate(wordings):
            if uses[names[family]] > 1 and level < len(own):
                names[family] = own[level]
    settled: list[str] = []
    for name, numbered in zip(names, numbered_names(len(names)), strict=True):
        settled.append(distinct(name or numbered, settled))
    return settled


def family_names(
    space: Space,
    machines: Sequence[Machine],
    rows: csr_array,
    routes: Sequence[Sequence[int]],
    labels: np.ndarray,
) -> list[str]:
    """Families are numbered instead where nothing marks them out, or the parts are very few."""
    sizes = np.bincount(labels)
    if len(labels) < FEWEST_PARTS_TO_GENERALISE or not 1 < len(sizes) <= MOST_NAMED:
        return numbered_names(len(sizes))
    means = means_of(rows, labels)
    totals = rows.sum(axis=0)
    steps = _step_labels(space.routing, machines) if space.routing else []
    numbers = {
        span.start: rows[:, span].toarray()[:, 0]
        for block, span in space.spans()
        if block.kind == FeatureKind.NUMBER
    }
    units = Counter(block.unit for block in space.blocks)
    wordings = []
    for family, (own, size) in enumerate(zip(means, sizes, strict=True)):
        inside = labels == family
        others = (totals - own * size) / (len(labels) - size)
        marks: list[Mark] = []
        for block, span in space.spans():
            if block.kind == ROUTING:
                own_routes = [routes[part] for part in np.flatnonzero(inside).tolist()]
                marks += _step_marks(
                    steps, np.array(block.option_weights), own[span], others[span], own_routes
                )
            elif block.kind == FeatureKind.NUMBER:
                values = numbers[span.start]
                lone = bool(block.unit) and units[block.unit] == 1
                if mark := _bound_mark(block, values[inside], values[~inside], lone):
                    marks.append(mark)
            else:
                marks += _choice_marks(block, span.start, own[span], others[span])
        if marks:
            wordings.append(_wordings(marks))
        else:
            wordings.append([_mixed_name(steps, own[: len(steps)], others[: len(steps)])])
    return _told_apart(wordings)
