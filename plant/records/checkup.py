"""Check a stored plant's data, and carry out the remedies."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet, Sum

from plant.checkup.check import KINDS, findings_in
from plant.checkup.facts import Facts, Steps
from plant.checkup.findings import Finding, Item
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.models import Change, Plant, Topic
from plant.models.history import acting_user
from plant.records.history import MOST_RECORDS_NOTED
from plant.records.merging import merge_records
from plant.storage.database import as_of_one_moment
from plant.storage.store import MODELS, batches, load_records
from plant.text import clean_text, listed


@dataclass(frozen=True)
class Checkup:
    """`ids` has each table's primary keys, by the positions that the findings' items give."""

    findings: list[Finding]
    ids: dict[str, Sequence[int]]


def _columns(records: QuerySet[Any], *names: str) -> list[tuple[Any, ...]]:
    return list(zip(*records.values_list(*names), strict=True)) or [()] * len(names)


def _load_steps(
    plant: Plant, part_ids: Sequence[int], machine_ids: Sequence[int]
) -> tuple[list[int], Steps]:
    """The numbers go straight into an array and are sorted there, which is the quickest way."""
    times = ("run_minutes", "setup_minutes", "wait_minutes", "load_size")
    columns = ("position", "pk", "part", "machine", "step", *times)
    rows = np.fromiter(
        plant.routingsteps.values_list(*columns).iterator(), np.dtype((float, len(columns)))
    )
    by_position = np.lexsort((rows[:, 1], rows[:, 0]))
    _, ids, part, machine, step, run, setup, wait, load_size = rows[by_position].T
    row_ids = ids.astype(int).tolist()
    plans = dict(plant.routingsteps.exclude(plan="").values_list("pk", "plan"))
    return row_ids, Steps(
        part=np.searchsorted(part_ids, part),
        machine=np.searchsorted(machine_ids, machine),
        plan=[plans.get(row_id, "") for row_id in row_ids],
        step=step,
        run_minutes=run,
        setup_minutes=setup,
        wait_minutes=wait,
        load_size=load_size,
    )


def check_stored(plant: Plant) -> Checkup:
    with as_of_one_moment():
        part_ids, parts, demands = _columns(plant.parts.order_by("pk"), "pk", "code", "demand")
        operator_ids, operators = _columns(plant.operators.order_by("pk"), "pk", "code")
        (machine_ids,) = _columns(plant.machines.order_by("pk"), "pk")
        machines = load_records("machines", plant=plant)
        ordered = dict(plant.orders.values_list("part__code").annotate(Sum("quantity")))
        row_ids, steps = _load_steps(plant, part_ids, machine_ids)
    ids: dict[str, Sequence[int]] = {
        "parts": part_ids,
        "machines": machine_ids,
        "operators": operator_ids,
        "routings": row_ids,
    }
    return Checkup(findings_in(Facts(parts, demands, machines, operators, steps, ordered)), ids)


@transaction.atomic
def apply_remedy(
    plant: Plant,
    kind: str,
    only: Collection[str] | None = None,
    edited: Mapping[str, str] | None = None,
) -> int:
    """Mend one finding, or `only` these subjects of it, and return how many were mended.

    `edited` has the user's own values by subject, and a blank leaves one out. The plant is checked
    afresh, so what someone else has mended meanwhile is left alone.
    """
    if kind not in KINDS:
        raise InputError(f"The kinds of finding are {listed(KINDS, len(KINDS))}.")
    plant.lock()
    checkup = check_stored(plant)
    finding = next((finding for finding in checkup.findings if finding.kind == kind), None)
    if finding is None:
        return 0
    if not finding.remedy:
        raise InputError(f"Cellwright cannot mend this itself. {finding.explanation}")
    chosen = None if only is None else set(only)
    items = [item for item in finding.items() if chosen is None or item.subject in chosen]
    if edited:
        items = _as_edited(finding, items, edited)
    if not items:
        return 0
    ids = checkup.ids[finding.table]
    records: Any = MODELS[finding.table]._default_manager
    for item in items:
        for duplicate in item.duplicates:
            merge_records(records.get(pk=ids[item.position]), records.get(pk=ids[duplicate]))
    if items[0].values:
        _set_values(plant, finding.table, ids, items)
    plant.changes.create(
        user=acting_user(),
        action="applied",
        kind="remedy",
        subject=finding.remedy,
        values={finding.table: [None, len(items)]},
    )
    return len(items)


def _as_edited(finding: Finding, items: list[Item], edited: Mapping[str, str]) -> list[Item]:
    if not finding.editable:
        raise InputError(f"'{finding.remedy}' takes no values.")
    kept = []
    for item in items:
        value = clean_text(edited.get(item.subject, item.proposed))
        if len(value) > LONGEST_CODE:
            raise InputError(f"The value for {item.subject} is over {LONGEST_CODE} characters.")
        if value:
            kept.append(replace(item, values={finding.editable: value}))
    return kept


def _set_values(plant: Plant, table: str, ids: Sequence[int], items: list[Item]) -> None:
    revision = plant.note_change(Topic.PRODUCTION)
    if len(items) <= MOST_RECORDS_NOTED:
        _note_values(plant, table, ids, items)
    given_to = defaultdict(list)
    for item in items:
        given_to[tuple(item.values.items())].append(ids[item.position])
    for values, alike in given_to.items():
        for batch in batches(alike):
            MODELS[table]._default_manager.filter(pk__in=batch).update(**dict(values))
    # Families are kept up by the revision in which a part or its routing last changed.
    link = {"parts": "pk__in", "routings": "routing__in"}.get(table)
    if link:
        for batch in batches([ids[item.position] for item in items]):
            plant.parts.filter(**{link: batch}).update(revision=revision)


def _note_values(plant: Plant, table: str, ids: Sequence[int], items: list[Item]) -> None:
    model = MODELS[table]
    before = model._default_manager.in_bulk([ids[item.position] for item in items])
    Change.objects.bulk_create(
        Change(
            plant=plant,
            user=acting_user(),
            action="changed",
            kind=str(model._meta.verbose_name),
            subject=item.subject,
            values={
                name: [getattr(before[ids[item.position]], name), value]
                for name, value in item.values.items()
            },
        )
        for item in items
    )
