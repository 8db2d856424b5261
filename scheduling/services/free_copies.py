"""The floor names a machine, but not which of its copies."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime

from django.db.models import F, Q

from plant.models import Machine, Plant
from scheduling.engine.operations import STARTED
from scheduling.models import Mark


def _choose(machine: Machine, marks: list[Mark], unplaced: set[int]) -> None:
    """`unplaced` has the `id()` of each mark that needs a copy, since new ones have no key yet."""
    copies = range(1, min(machine.copies, len(marks)) + 1)
    under_way = Counter(
        mark.copy for mark in marks if mark.state == STARTED and id(mark) not in unplaced
    )
    busy_until: dict[int, datetime] = {}
    for mark in sorted(marks, key=lambda mark: (mark.start, id(mark) in unplaced)):
        if id(mark) in unplaced:
            busy = {copy for copy, end in busy_until.items() if end > mark.start}
            mark.copy = min(copies, key=lambda copy: (under_way[copy], copy in busy))
            if mark.state == STARTED:
                under_way[mark.copy] += 1
        busy_until[mark.copy] = max(mark.end, busy_until.get(mark.copy, mark.end))


def put_on_free_copies(
    plant: Plant, unplaced: list[Mark], in_hand: list[Mark], removed: Collection[int]
) -> None:
    """Give each of `unplaced` a copy with no work under way, and if possible none at its start.

    `in_hand` are all marks that may differ from the stored ones, and `removed` the keys of those
    that are about to go.
    """
    if not unplaced:
        return
    wanted = {mark.machine_id for mark in unplaced}
    machines = [each for each in plant.machines.filter(copies__gt=1) if each.pk in wanted]
    since = min(mark.start for mark in unplaced)
    stored = plant.marks.filter(
        Q(state=STARTED) | Q(end__gt=since), machine__in=machines, order__part=F("traveller__part")
    )
    superseded = {*removed, *(mark.pk for mark in in_hand)}
    marks = [*in_hand, *(mark for mark in stored if mark.pk not in superseded)]
    for machine in machines:
        own = [mark for mark in marks if mark.machine_id == machine.pk]
        _choose(machine, own, set(map(id, unplaced)))
