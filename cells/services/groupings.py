"""Group a plant's parts, and store and find its groupings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import Count, QuerySet

from cells.families.changes import survivors
from cells.families.closure import Closure
from cells.families.firmness import Firmness, firmness_at
from cells.families.naming import distinct, is_numbered
from cells.families.solve import Families, FamilySettings, group_parts, warm_up
from cells.models import Family, Grouping, Member
from plant.models import Plant, Run, Snapshot, Topic
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback
from plant.storage.packing import pack, unpack
from plant.storage.snapshots import take_snapshot
from plant.text import next_numbered


def groupings_of(plant: Plant) -> QuerySet[Grouping]:
    return plant.groupings.defer("vectors")


def adopted_grouping(plant: Plant) -> Grouping | None:
    return groupings_of(plant).filter(adopted=True).first()


def families_with_sizes(grouping: Grouping) -> QuerySet[Any]:
    return grouping.families.annotate(size=Count("members")).order_by("pk")


def stored_closure(grouping: Grouping) -> tuple[Closure, list[str]] | None:
    """The closure and its parts' codes. None if the run was stopped before it."""
    stored = unpack(grouping.vectors)
    return (
        (Closure(stored["order"], stored["links"]), stored["parts"]) if "order" in stored else None
    )


def dense_centres(grouping: Grouping, families: Sequence[Family]) -> np.ndarray:
    centres = np.zeros((len(families), len(grouping.average)))
    for centre, family in zip(centres, families, strict=True):
        columns, values = family.centre
        centre[columns] = values
    return centres


def stored_centre(values: np.ndarray) -> list[list[Any]]:
    columns = np.flatnonzero(values)
    return [columns.tolist(), values[columns].tolist()]


def stored_firmness(grouping: Grouping) -> Firmness | None:
    """None if it was not tested."""
    share = unpack(grouping.vectors).get("share_staying")
    return None if share is None else firmness_at(share)


def _users_names(grouping: Grouping) -> set[str]:
    """The names that a user chose. Families with no record of their first name were numbered."""
    generated = unpack(grouping.vectors).get("generated_names", [])
    names = grouping.families.values_list("name", flat=True)
    return {
        name
        for position, name in enumerate(names)
        if (name != generated[position] if position < len(generated) else not is_numbered(name))
    }


def _names(found: Families, previous: Grouping | None) -> tuple[list[str], list[str | None]]:
    """Each family's name, and the same again with None for those that a user chose.

    A family that survives keeps a user's name, and its number if it gets no description.
    No other family takes either.
    """
    if previous is None:
        return found.names, list(found.names)
    before = dict(previous.members.values_list("part__code", "family__name"))
    carried = survivors(before, dict(zip(found.parts, found.labels.tolist(), strict=True)))
    users_names = _users_names(previous)
    old_names = list(previous.families.values_list("name", flat=True))
    next_number = next_numbered("Family", old_names)
    names: list[str] = []
    for label, fresh in enumerate(found.names):
        old = carried.get(label, "")
        if old in users_names or (is_numbered(old) and is_numbered(fresh)):
            names.append(old)
        elif is_numbered(fresh):
            names.append(next_number)
            next_number = next_numbered("Family", [next_number])
        else:
            names.append(distinct(fresh, [*users_names, *names]))
    return names, [None if name in users_names else name for name in names]


def _members(found: Families, families: list[Family], ids: list[int | None]) -> list[Member]:
    members = []
    for row, (label, part_id) in enumerate(zip(found.labels, ids, strict=True)):
        family = families[label]
        member = Member(grouping_id=family.grouping_id, family_id=family.pk, part_id=part_id)
        member.similarity = found.similarities[row]
        if found.memberships is not None:
            shares = found.memberships[row]
            member.membership = shares[label]
            if others := [other for other in np.argsort(-shares)[:2] if other != label]:
                member.runner_up_id = families[others[0]].pk
                member.runner_up_membership = shares[others[0]]
        members.append(member)
    # A part may have been deleted while the parts were being grouped.
    return [member for member in members if member.part_id]


def _store_grouping(run: Run, snapshot: Snapshot, found: Families) -> Grouping:
    """A plant's first grouping is adopted at once."""
    plant = run.plant
    rows = found.rows
    previous = adopted_grouping(plant)
    part_ids = dict(plant.parts.values_list("code", "pk"))
    ids = [part_ids.get(code) for code in found.parts]
    names, generated_names = _names(found, previous)
    grouping = plant.groupings.create(
        snapshot=snapshot,
        name=plant.unused_name("groupings", "Grouping"),
        settings=run.settings,
        status=found.status,
        adopted=previous is None,
        created_by=run.created_by,
        space=found.space.as_json(),
        threshold=found.threshold,
        fuzziness=found.fuzziness,
        reasons=found.reasons,
        average=rows.mean(axis=0).round(6).tolist(),
        vectors=pack(
            part_ids=np.array([part_id or 0 for part_id in ids]),
            values=rows.data,
            columns=rows.indices,
            starts=rows.indptr,
            parts=found.parts,
            generated_names=generated_names,
            share_staying=found.firmness.share_staying if found.firmness else None,
            orders=list(found.centres.orders.items()),
            **(vars(found.closure) if found.closure else {}),
        ),
        revision=snapshot.revisions[Topic.PRODUCTION],
        part_count=len(found.parts),
    )
    families = Family.objects.bulk_create(
        Family(grouping=grouping, name=name, centre=stored_centre(centre))
        for name, centre in zip(names, found.centres.rows.toarray(), strict=True)
    )
    Member.objects.bulk_create(_members(found, families, ids))
    return grouping


def _group_parts(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, [Topic.PRODUCTION])
    found = group_parts(data, FamilySettings(**run.settings), on_progress, with_closure=True)
    with run.storing():
        grouping = _store_grouping(run, snapshot, found)
        return Outcome({"grouping": grouping.pk}, grouping.get_absolute_url()).kept_with(run)


GROUP_PARTS = RunKind("Grouping parts", _group_parts, "group-parts", solvers=(warm_up,))
