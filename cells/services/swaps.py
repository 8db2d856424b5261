"""A layout's routing changes: where each stands, and making them in the plant's routings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from cells.formation.layout import Swap
from cells.formation.swaps import with_swaps
from cells.models import Layout
from cells.models.layouts import SWAPS_TODAY
from plant.data import PlantData
from plant.errors import Conflict
from plant.models import Change, Part, Plant, RoutingStep, Topic
from plant.models.history import acting_user
from plant.records.history import MOST_RECORDS_NOTED
from plant.storage.store import batches, load_records
from plant.text import code_key, counted, listed, tidy

PENDING = "pending"
APPLIED = "applied"
CHANGED = "changed"
MOST_NAMED = 10


@dataclass(frozen=True)
class RoutingChange:
    """A swap against today's routings. If its step has CHANGED since, `obstacle` says how."""

    swap: Swap
    state: str
    obstacle: str = ""
    row_id: int | None = None

    @property
    def step_name(self) -> str:
        plan = f", plan {self.swap.plan}" if self.swap.plan else ""
        return f"{self.swap.part}{plan}, step {tidy(self.swap.step)}"

    def as_json(self) -> dict[str, Any]:
        return self.swap.as_json() | {"state": self.state, "obstacle": self.obstacle}


def adopted_swaps(plant: Plant | None) -> tuple[Swap, ...]:
    """Only adopting a layout reroutes work. Being the latest does not."""
    if plant is None:
        return ()
    adopted = plant.layouts.filter(adopted=True)
    renamed, formed = adopted.values_list(f"details__{SWAPS_TODAY}", "design__swaps").first() or (
        (),
        (),
    )
    return tuple(Swap.from_json(swap) for swap in renamed or formed or ())


def as_adopted(plant: Plant | None, data: PlantData) -> PlantData:
    """The data with the adopted layout's swaps made, whether or not they have been applied."""
    return with_swaps(data, adopted_swaps(plant))


def routing_as_adopted(part: Part) -> PlantData:
    """Likewise for one part, with the plant's machines."""
    data = PlantData(
        parts=load_records("parts", pk=part.pk),
        machines=load_records("machines", plant=part.plant),
        routings=load_records("routings", part=part),
    )
    return as_adopted(part.plant, data)


def routing_changes(layout: Layout) -> list[RoutingChange]:
    swaps = layout.swaps_today
    if not swaps:
        return []
    plant = layout.plant
    types = dict(plant.machines.values_list("code", "machine_type"))
    rows_of_step: dict[tuple[str, str, float], dict[str, int]] = defaultdict(dict)
    for codes in batches(sorted({swap.part for swap in swaps})):
        rows = RoutingStep.objects.filter(part__in=plant.parts.filter(code__in=codes))
        for part, plan, step, machine, row_id in rows.values_list(
            "part__code", "plan", "step", "machine__code", "pk"
        ):
            rows_of_step[part, plan, step][machine] = row_id
    return [_against(swap, rows_of_step[swap.part, swap.plan, swap.step], types) for swap in swaps]


def _against(swap: Swap, rows: dict[str, int], types: dict[str, str]) -> RoutingChange:
    """`rows` has the step's row for each of its machines, and `types` each machine's type."""
    if not rows:
        obstacle = "is no longer in the routing"
    elif swap.from_machine not in rows:
        if swap.to_machine in rows:
            return RoutingChange(swap, APPLIED)
        obstacle = f"is now on {listed(rows, last='or')}"
    elif swap.to_machine in rows:
        obstacle = f"now has {swap.to_machine} as an alternative"
    elif swap.to_machine not in types:
        obstacle = f"was to move to {swap.to_machine}, which is gone"
    elif code_key(types[swap.from_machine]) != code_key(types[swap.to_machine]):
        obstacle = f"was to move to {swap.to_machine}, which is now of another type"
    else:
        return RoutingChange(swap, PENDING, row_id=rows[swap.from_machine])
    return RoutingChange(swap, CHANGED, obstacle)


def by_machines(swaps: Sequence[Swap]) -> list[dict[str, Any]]:
    """How many steps, of how many parts, go from each machine to each other. The most first."""
    parts = defaultdict(list)
    for swap in swaps:
        parts[swap.from_machine, swap.to_machine].append(swap.part)
    sums: list[dict[str, Any]] = [
        {"from": source, "to": target, "steps": len(own), "parts": len(set(own))}
        for (source, target), own in parts.items()
    ]
    return sorted(sums, key=lambda row: -row["steps"])


def count_states(changes: Sequence[RoutingChange]) -> dict[str, int]:
    counts = Counter(change.state for change in changes)
    return {state: counts[state] for state in (PENDING, APPLIED, CHANGED)}


@transaction.atomic
def apply_swaps(layout: Layout, skip_changed: bool = False) -> int:
    """Make the swaps in the routings, and return how many were still to make.

    If a step has changed since the layout was formed none is made, unless `skip_changed`.
    """
    plant = layout.plant
    plant.lock()
    changes = routing_changes(layout)
    changed = [change for change in changes if change.state == CHANGED]
    if changed and not skip_changed:
        reasons = (f"{change.step_name} {change.obstacle}" for change in changed)
        raise Conflict(
            f"Nothing was applied, because {counted(len(changed), 'step has', 'steps have')} "
            f"changed since {layout} was formed: {listed(reasons, MOST_NAMED)}."
        )
    pending = [change for change in changes if change.state == PENDING]
    if not pending:
        return 0
    was_up_to_date = not layout.out_of_date
    revision = plant.note_change(Topic.PRODUCTION)
    _move_rows(plant, pending, revision)
    _note_in_history(layout, pending)
    if was_up_to_date:
        layout.stay_up_to_date()
    return len(pending)


def _move_rows(plant: Plant, pending: list[RoutingChange], revision: int) -> None:
    """In place, so that each row keeps its times and its rank among the step's alternatives."""
    machine_ids = dict(plant.machines.values_list("code", "pk"))
    rows_for = defaultdict(list)
    for change in pending:
        rows_for[change.swap.to_machine].append(change.row_id)
    for machine, row_ids in rows_for.items():
        for batch in batches(row_ids):
            RoutingStep.objects.filter(pk__in=batch).update(machine=machine_ids[machine])
            plant.parts.filter(routing__in=batch).update(revision=revision)


def _note_in_history(layout: Layout, made: list[RoutingChange]) -> None:
    if len(made) <= MOST_RECORDS_NOTED:
        Change.objects.bulk_create(
            Change(
                plant=layout.plant,
                user=acting_user(),
                action="changed",
                kind=str(RoutingStep._meta.verbose_name),
                subject=change.step_name,
                values={"machine": [change.swap.from_machine, change.swap.to_machine]},
            )
            for change in made
        )
    Change.note(layout.plant, "applied", layout, {"routing changes": [None, len(made)]})
