"""Looking after families: renaming, moving parts, and regrouping when it is due."""

from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import F, QuerySet

from cells.families.changes import survivors
from cells.families.space import ROUTING, Block
from cells.models import Family, Grouping, Insertion, Member
from cells.services.groupings import adopted_grouping
from cells.services.index import centre_index, profiles_of_stored, space_of
from cells.services.inserting import insert_parts
from plant.errors import InputError
from plant.models import Change, Part, Plant, Topic
from plant.storage.store import load_records
from plant.text import code_key, counted, listed

# Regrouping is due once this share of the parts has changed, and at least so many.
DUE_SHARE = 0.1
DUE_LEAST = 3
BORDERLINE_LEAD = 0.25


@dataclass(frozen=True)
class MovedPart:
    part: str
    before: str | None
    after: str | None
    was_moved_by_hand: bool


@dataclass(frozen=True)
class Changes:
    kept: list[str]
    new: list[str]
    gone: list[str]
    moved: list[MovedPart]
    # The new name of each family that carries on under another, by its old name.
    renamed: dict[str, str] = field(default_factory=dict)


def members_of(family: Family) -> QuerySet[Member]:
    most_first = F("membership").desc(nulls_last=True)
    return family.members.select_related("part", "runner_up").order_by(
        most_first, "-similarity", "pk"
    )


def borderline_members(family: Family) -> QuerySet[Member]:
    """Parts that are nearly as much in another family, or that would not be let in today."""
    close = family.members.filter(membership__lt=F("runner_up_membership") + BORDERLINE_LEAD)
    remote = family.members.filter(similarity__lt=family.grouping.threshold)
    return (close | remote).select_related("part", "runner_up").order_by("similarity")


@transaction.atomic
def rename_family(family: Family, name: str) -> None:
    family.grouping.plant.lock()
    others = family.grouping.families.exclude(pk=family.pk).values_list("name", flat=True)
    if code_key(name) in map(code_key, others):
        raise InputError(f"Another family is called {name} already.")
    Change.note(family.grouping.plant, "changed", family, {"name": [family.name, name]})
    family.name = name
    family.save(update_fields=["name"])


@transaction.atomic
def move_part(part: Part, family: Family) -> Member:
    """The centres stay as they are until the next regrouping."""
    grouping = family.grouping
    grouping.plant.lock()
    profile = profiles_of_stored(Part.objects.filter(pk=part.pk))[part.pk]
    centres = centre_index(grouping)
    vector = space_of(grouping).vector(profile)
    similarity = centres.catalogue.similarities(vector)[centres.ids == family.pk][0]
    before = grouping.members.filter(part=part)
    moved = [before.values_list("family__name", flat=True).first(), family.name]
    Change.note(grouping.plant, "changed", part, {"family": moved})
    before.delete()
    return grouping.members.create(
        part=part,
        family=family,
        origin=Member.Origin.MOVED,
        similarity=similarity if vector.weights.any() else 0.0,
    )


def _recast_machines(plant: Plant, routing: Block) -> list[str]:
    """The machines that a new grouping would count otherwise than this one does."""
    if not routing.option_weights:
        # Stored by 0.1.0, which took no notice of types or sharing.
        return []
    known = {*routing.options, *routing.types, *routing.shared}
    machines = [
        (machine.code, machine.machine_type, machine.in_no_cell)
        for machine in load_records("machines", plant=plant)
    ]
    counted_as = {code: routing.types.get(code, code) for code in known - set(routing.shared)}
    # Where the routes have nothing else, shared machines count.
    all_shared = all(shared for code, _, shared in machines if code in counted_as)
    recast = []
    for code, machine_type, shared in machines:
        now = "" if shared and not all_shared else machine_type or code
        if code in known and code_key(now) != code_key(counted_as.get(code, "")):
            recast.append(code)
    return recast


def regrouping_due(grouping: Grouping) -> str | None:
    """Why the parts should be grouped again, if they should."""
    plant = grouping.plant
    if plant.revision(Topic.PRODUCTION) == grouping.revision:
        return None
    routing = space_of(grouping).routing
    if routing and (recast := _recast_machines(plant, routing)):
        return (
            f"Regrouping is due: the type or sharing of {listed(recast)} is not as it was grouped."
        )
    now = {
        code: (kind, weight)
        for code, kind, weight in plant.features.values_list("code", "kind", "weight")
    }
    blocks = (block for block in space_of(grouping).blocks if block.kind != ROUTING)
    if redefined := [
        block.name for block in blocks if now.get(block.name) != (block.kind, block.weight)
    ]:
        return f"Regrouping is due: {listed(redefined)} changed since the parts were grouped."
    changed = plant.parts.filter(revision__gt=grouping.revision).count()
    deleted = max(
        0, grouping.part_count - grouping.members.exclude(origin=Member.Origin.INSERTED).count()
    )
    if changed + deleted >= max(DUE_LEAST, DUE_SHARE * grouping.part_count):
        parts = counted(changed + deleted, "part")
        return f"Regrouping is due: {parts} added, edited or deleted since the last time."
    return None


def changes_on_adopting(grouping: Grouping) -> Changes:
    current = adopted_grouping(grouping.plant) or grouping
    old_names = list(current.families.values_list("name", flat=True))
    new_names = list(grouping.families.values_list("name", flat=True))
    family_before = dict(current.members.values_list("part__code", "family__name"))
    by_hand = set(
        current.members.filter(origin=Member.Origin.MOVED).values_list("part__code", flat=True)
    )
    after = grouping.members.order_by("family", "part").values_list("part__code", "family__name")
    old = set(old_names)
    new = set(new_names)
    renamed = {
        old_name: new_name
        for new_name, old_name in survivors(family_before, dict(after)).items()
        if old_name not in new and new_name not in old
    }
    carried_on = {part: renamed.get(name, name) for part, name in family_before.items()}
    moved = [
        MovedPart(
            part, before=family_before.get(part), after=name, was_moved_by_hand=part in by_hand
        )
        for part, name in after
        if carried_on.get(part) != name
    ]
    accounted_for = old | set(renamed.values())
    return Changes(
        kept=[name for name in new_names if name in old],
        new=[name for name in new_names if name not in accounted_for],
        gone=[name for name in old_names if name not in new and name not in renamed],
        moved=moved,
        renamed=renamed,
    )


@transaction.atomic
def adopt_grouping(grouping: Grouping) -> None:
    """Parts that came in after it was made, and had a family, are inserted so that they keep one."""
    plant = grouping.plant
    plant.lock()
    previous = adopted_grouping(plant)
    grouping.adopt()
    if previous is None or previous == grouping:
        return
    placed = previous.members.values("part")
    first_placed = grouping.members.exclude(part__in=placed).select_related("part", "family")
    Insertion.objects.bulk_create(
        Insertion(
            plant=plant,
            part=member.part.code,
            family=member.family.name,
            opened_family=False,
            similarity=member.similarity,
            threshold=grouping.threshold,
            user=grouping.created_by,
        )
        for member in first_placed
    )
    insert_parts(plant, plant.parts.filter(pk__in=placed), grouping.created_by)
