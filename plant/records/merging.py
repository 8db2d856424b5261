"""Make one part, machine or operator of two that were typed differently."""

from copy import copy
from typing import Any

from django.db.models import Max, UniqueConstraint

from plant.data import LONGEST_CODE, PlantData
from plant.models import Change, Machine, Part, PlantRecord, Topic
from plant.schema import tables_of
from plant.storage.edits import note_edit
from plant.storage.store import MODELS, field_names

_TABLE_OF = {model: table for table, model in MODELS.items()}
# What a part has if no file gave its demand.
_NO_DEMAND = (0, 1)


def merge_records(kept: Any, duplicate: Any) -> None:
    """All that names the duplicate moves to the kept one, whose blanks it fills.

    Where both have a value the kept one's stands, and the history has the other.
    Call it inside a transaction.
    """
    plant = kept.plant
    before = copy(kept)
    topics = {kept.TOPIC}
    _fill_blanks(kept, duplicate)
    if isinstance(kept, Part):
        is_one_list = _make_room_for_routing(kept, duplicate)
        kept.demand = _joint_demand(before.demand, duplicate.demand, is_one_list)
        kept.features = duplicate.features | before.features
    for relation in _relations_to(duplicate):
        moved = _move_dependants(relation.related_model, relation.field.name, kept, duplicate)
        if moved and relation.related_model in _TABLE_OF:
            topics.add(relation.related_model.TOPIC)
    for topic in topics:
        plant.note_change(topic)
    revision = plant.revision(Topic.PRODUCTION)
    if isinstance(kept, Part):
        kept.revision = revision
    if isinstance(kept, Machine):
        plant.parts.filter(routing__machine=kept).update(revision=revision)
    kept.save()
    note_edit(plant, before, kept)
    note_edit(plant, duplicate, None)
    Change.note(plant, "merged", duplicate, {"into": [None, kept.code]})
    duplicate.delete()


def _relations_to(record: Any) -> list[Any]:
    """Those of other apps too, such as a schedule's marks and pins."""
    return [field for field in record._meta.get_fields(include_hidden=True) if field.one_to_many]


def _fill_blanks(kept: PlantRecord, duplicate: PlantRecord) -> None:
    for name in field_names(_TABLE_OF[type(kept)]):
        field: Any = kept._meta.get_field(name)
        if field.is_relation:
            continue
        if getattr(kept, name) == field.get_default():
            setattr(kept, name, getattr(duplicate, name))
    if hasattr(kept, "qualified"):
        # Someone who is qualified under either code needs no training.
        kept.qualified = kept.qualified or duplicate.qualified  # type: ignore[attr-defined]


def _joint_demand(one: float, other: float, is_one_list: bool) -> float:
    """A routing file repeats a part's demand on each row, so a mistyped row adds none."""
    if one in _NO_DEMAND or other in _NO_DEMAND or (is_one_list and one == other):
        return max(one, other)
    return one + other


def _make_room_for_routing(kept: Part, duplicate: Part) -> bool:
    """Rename the duplicate's plans that clash. True if the two have pieces of one routing."""
    own = _rows_by_plan(kept)
    is_one_list = False
    for plan, rows in _rows_by_plan(duplicate).items():
        if plan not in own or rows == own[plan]:
            continue
        if {row[0] for row in rows}.isdisjoint(row[0] for row in own[plan]):
            is_one_list = True
        else:
            _rename_plan(duplicate, plan, f"{duplicate.code} {plan}".strip()[:LONGEST_CODE])
    last = kept.routing.aggregate(last=Max("position"))["last"] or 0
    for position, row in enumerate(duplicate.routing.order_by("position", "pk"), last + 1):
        duplicate.routing.filter(pk=row.pk).update(position=position)
    return is_one_list


def _rows_by_plan(part: Part) -> dict[str, set[tuple]]:
    plans: dict[str, set[tuple]] = {}
    columns: tuple[str, ...] = ("plan", "step", "machine", "after", "run_minutes", "setup_minutes")
    columns += ("wait_minutes", "load_size", "transfer_size")
    for plan, *row in part.routing.values_list(*columns):
        plans.setdefault(plan, set()).add(tuple(row))
    return plans


def _rename_plan(part: Part, plan: str, name: str) -> None:
    """In its routing, and in what the shop floor has recorded of its orders."""
    part.routing.filter(plan=plan).update(plan=name)
    for relation in _relations_to(part.orders.model):
        model = relation.related_model
        if any(field.name == "plan" for field in model._meta.fields):
            of_part = {f"{relation.field.name}__part": part}
            model._default_manager.filter(plan=plan, **of_part).update(plan=name)


def _identity(model: Any, link: str) -> list[str]:
    """The fields that, with `link`, no two rows may share. Empty if the link is not among such."""
    identities = [c.fields for c in model._meta.constraints if isinstance(c, UniqueConstraint)]
    if model in _TABLE_OF:
        identities.append(tables_of(PlantData)[_TABLE_OF[model]].identity)
    for names in identities:
        if link in names:
            return [name for name in names if name != link]
    return []


def _move_dependants(model: Any, link: str, kept: Any, duplicate: Any) -> bool:
    """Whether there were any. One that the kept record has already is folded into that."""
    theirs = model._default_manager.filter(**{link: duplicate})
    if not theirs.exists():
        return False
    if names := _identity(model, link):
        ours = model._default_manager.filter(**{link: kept})
        twins = {tuple(identity): pk for pk, *identity in ours.values_list("pk", *names)}
        for pk, *identity in list(theirs.values_list("pk", *names)):
            if tuple(identity) in twins:
                _fold(ours.get(pk=twins[tuple(identity)]), theirs.get(pk=pk))
    theirs.update(**{link: kept})
    return True


def _fold(twin: Any, row: Any) -> None:
    if type(row) in _TABLE_OF:
        before = copy(twin)
        _fill_blanks(twin, row)
        twin.save()
        note_edit(row.plant, before, twin)
        note_edit(row.plant, row, None)
    row.delete()
