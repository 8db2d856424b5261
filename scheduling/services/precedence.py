"""Which steps of an order's routing wait for which, once steps are added or work has begun."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from plant.data import RoutingStep
from plant.text import tidy

# For each step, the steps that it waits for directly.
Waits = dict[float, set[float]]


def waits_of(rows: Iterable[RoutingStep]) -> Waits:
    """For the rows of one plan. A step that names none waits for the one numbered before it."""
    words: dict[float, list[str]] = {}
    for row in rows:
        words.setdefault(row.step, []).extend(row.after.split())
    waits: Waits = {}
    previous: set[float] = set()
    for step in sorted(words):
        named = {float(word) for word in words[step] if word != "none"}
        waits[step] = named & words.keys() if words[step] else previous
        previous = {step}
    return waits


def all_before(waits: Waits, step: float) -> list[float]:
    """All that the step waits for, however indirectly. Each comes before those that it waits for."""
    found = []
    seen = {step}
    path = [(step, iter(sorted(waits.get(step, ()))))]
    while path:
        earlier = next((each for each in path[-1][1] if each not in seen), None)
        if earlier is None:
            found.append(path.pop()[0])
        else:
            seen.add(earlier)
            path.append((earlier, iter(sorted(waits[earlier]))))
    return found[-2::-1]


def all_after(waits: Waits, step: float) -> list[float]:
    """All that wait for the step, however indirectly."""
    followers: Waits = {each: set() for each in waits}
    for later, awaited in waits.items():
        for earlier in awaited:
            followers[earlier].add(later)
    return all_before(followers, step)


def put_after(waits: Waits, step: float, after: float) -> None:
    """Whatever waited for `after` waits for the new step instead. With none so low, it is first."""
    anchor = max((each for each in waits if each <= after), default=None)
    own = set() if anchor is None else {anchor}
    for later, awaited in waits.items():
        if anchor in awaited or not (own or awaited):
            waits[later] = awaited - own | {step}
    waits[step] = own


def catch_up(waits: Waits, begun: Collection[float]) -> None:
    """A step that the work has already passed is made up next, before those that are still ahead."""
    for step in sorted(waits.keys() & begun):
        if passed := {earlier for earlier in waits[step] if earlier not in begun}:
            missed = [earlier for earlier in all_before(waits, step) if earlier not in begun]
            for later, awaited in waits.items():
                if step in awaited:
                    waits[later] = awaited | passed
            waits[step] = {earlier for earlier in all_before(waits, step) if earlier in begun}
            for earlier in missed:
                waits[earlier] = waits[earlier] | {step}
            if any(later in begun and step in waits[later] for later in waits):
                catch_up(waits, begun)


def with_waits(rows: Sequence[RoutingStep], waits: Waits) -> list[RoutingStep]:
    """The rows in order of step, with `after` rewritten where it would say otherwise."""
    said = waits_of(rows)
    rewritten = []
    for row in sorted(rows, key=lambda row: row.step):
        names_a_lost_step = any(
            word != "none" and float(word) not in waits for word in row.after.split()
        )
        if names_a_lost_step or said[row.step] != waits[row.step]:
            after = " ".join(str(tidy(step)) for step in sorted(waits[row.step]))
            rewritten.append(replace(row, after=after or "none"))
        else:
            rewritten.append(row)
    return rewritten
