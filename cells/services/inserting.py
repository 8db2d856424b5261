"""Put new parts into the adopted families. Every other part stays where it is."""

from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from cells.families.insert import place, verdicts
from cells.families.space import profiles_of
from cells.models import Family, Grouping, Insertion, Member
from cells.services.groupings import adopted_grouping, stored_centre
from cells.services.index import centre_index, profiles_of_stored, space_of
from plant.data import PlantData
from plant.errors import InputError
from plant.exchange.importing import Preview, commit_import, quick_preview
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.models import Part, Plant, RoutingStep, Run, User
from plant.records.editing import save_record
from plant.runs.control import start_run
from plant.text import next_numbered


def unplaced_parts(grouping: Grouping) -> QuerySet[Part]:
    return grouping.plant.parts.exclude(pk__in=grouping.members.values("part")).order_by("pk")


@transaction.atomic
def insert_parts(
    plant: Plant,
    parts: QuerySet[Part],
    user: User | None,
    threshold: float | None = None,
    chosen_family: int | None = None,
) -> list[Insertion]:
    """Parts that have a family already, or of which nothing is known, are passed over.

    With `chosen_family`, a family's id, the parts join that one whichever is nearest.
    """
    # With the lock, a second engineer sees the family that the first has just opened.
    plant.lock()
    grouping = adopted_grouping(plant)
    if grouping is None:
        return []
    threshold = grouping.threshold if threshold is None else threshold
    parts = unplaced_parts(grouping).filter(pk__in=parts.values("pk"))
    profiles = profiles_of_stored(parts)
    codes = dict(parts.values_list("pk", "code"))
    centres = centre_index(grouping)
    names = dict(grouping.families.values_list("pk", "name"))
    family_ids = centres.ids.tolist()
    name = next_numbered("Family", names.values())
    placements = place(space_of(grouping), centres.catalogue, threshold, profiles.values())
    if chosen_family is not None:
        if chosen_family not in family_ids:
            raise InputError("That is not one of the plant's families any more. Choose again.")
        position = family_ids.index(chosen_family)
        placements = (placement.moved_to(position) for placement in placements)
    members = []
    insertions = []
    for part_id, placement in zip(profiles, placements, strict=True):
        if placement.family is None:
            continue
        if placement.opens_family:
            vector = placement.vector
            family = Family(grouping=grouping, name=name, unmatched=vector.unmatched)
            family.centre = stored_centre(vector.values)
            family.save()
            family_ids.append(family.pk)
            names[family.pk] = name
            name = next_numbered("Family", [name])
        family_id = family_ids[placement.family]
        member = Member(grouping=grouping, family_id=family_id, part_id=part_id)
        member.origin = Member.Origin.INSERTED
        member.similarity = placement.own_similarity
        members.append(member)
        insertions.append(
            Insertion(
                plant=plant,
                part=codes[part_id],
                family=names[family_id],
                opened_family=placement.opens_family,
                similarity=placement.similarity if placement.opens_family else member.similarity,
                threshold=threshold,
                user=user,
            )
        )
    Member.objects.bulk_create(members)
    return Insertion.objects.bulk_create(insertions)


def _save_part(part: Part, steps: list[RoutingStep]) -> None:
    save_record(part)
    for step in steps:
        step.plant = part.plant
        step.part = part
        save_record(step)


@transaction.atomic
def add_part_and_regroup(part: Part, steps: list[RoutingStep], user: User) -> Run:
    """The paper's other way with a part that fits no family: group all the parts again."""
    _save_part(part, steps)
    grouping = adopted_grouping(part.plant)
    return start_run(part.plant, "families", grouping.settings if grouping else {}, user)


@transaction.atomic
def add_part(
    part: Part,
    steps: list[RoutingStep],
    user: User | None,
    threshold: float | None = None,
    chosen_family: int | None = None,
) -> Insertion | None:
    """Save a part with its routing and insert it. None if there is no family to insert it in."""
    _save_part(part, steps)
    alone = Part.objects.filter(pk=part.pk)
    inserted = insert_parts(part.plant, alone, user, threshold, chosen_family)
    return inserted[0] if inserted else None


def classify_files(
    plant: Plant, files: list[File], options: ReadOptions, threshold: float | None = None
) -> tuple[Preview, list[dict[str, Any]]]:
    """What importing the files would do, and where each new part would go. Nothing is stored."""
    grouping = adopted_grouping(plant)
    if grouping is None:
        raise InputError("The plant has no families yet. Group its parts first.")
    preview = quick_preview(plant, files, options)
    if not preview.report.ok:
        return preview, []
    added = tuple(preview.changes["parts"].added)
    rows_by_part = preview.reading.plant.rows_by_part
    routings = tuple(row for part in added for row in rows_by_part[part.code])
    new = profiles_of(PlantData(parts=added, routings=routings))
    names = list(grouping.families.values_list("name", flat=True))
    threshold = grouping.threshold if threshold is None else threshold
    return preview, verdicts(
        space_of(grouping), centre_index(grouping).catalogue, names, threshold, new
    )


@transaction.atomic
def insert_files(
    plant: Plant,
    files: list[File],
    options: ReadOptions,
    user: User,
    threshold: float | None = None,
) -> list[Insertion]:
    plant.lock()
    newest = plant.parts.aggregate(newest=Max("pk"))["newest"] or 0
    commit_import(plant, files, options)
    return insert_parts(plant, plant.parts.filter(pk__gt=newest), user, threshold)
