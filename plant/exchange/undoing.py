"""Undo a plant's latest import, as long as its data is as that import left it."""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from plant.errors import Conflict
from plant.exchange.former_rows import FormerRows, put_back
from plant.files.merging.changes import TableChanges
from plant.models import Change, LastImport, Plant, Result, Topic, User
from plant.models.history import acting_user
from plant.records.editing import delete_plant, save_settings
from plant.storage.store import MODELS
from plant.text import counted, listed

NOTHING_TO_UNDO = "There is no import to undo. Only a plant's latest import can be undone, once."
NEEDS_MANAGER = "This import changed pay or costs, so only a manager can undo it."
_MOST_CHANGES_NAMED = 10


def _as_text(plant: Plant, setting: str) -> str | None:
    if getattr(plant, setting) is None:
        return None
    return Plant._meta.get_field(setting).value_to_string(plant)  # type: ignore[union-attr]


def _state(plant: Plant) -> dict[str, Any]:
    stored = Plant.objects.get(pk=plant.pk)
    return {
        "revisions": {topic.value: stored.revision(topic) for topic in Topic},
        "settings": {name: _as_text(stored, name) for name in Plant.SETTINGS if name != "name"},
        "mappings": stored.mappings,
    }


def _with_every_topic(state: dict[str, Any]) -> dict[str, Any]:
    """An import may have been stored before a topic was added."""
    return state | {"revisions": dict.fromkeys(Topic, 0) | state["revisions"]}


def _changes_money(table: TableChanges) -> bool:
    for name in MODELS[table.name].MONEY_FIELDS:
        if any(getattr(record, name) is not None for record in table.added + table.removed):
            return True
        pairs = zip(table.before, table.changed, strict=True)
        if any(getattr(old, name) != getattr(new, name) for old, new in pairs):
            return True
    return False


class WayBack:
    """Make it before an import is stored, and `keep` it afterwards, with the plant locked."""

    def __init__(self, plant: Plant, changes: dict[str, TableChanges], is_new: bool) -> None:
        self._plant = plant
        self._changes = changes
        self._is_new = is_new
        self._before = _state(plant)
        self._former_rows = FormerRows(plant, changes)

    def keep(self, sources: str, settings: dict[str, Any]) -> None:
        counts = {
            f"{table.name} {verb}": count
            for table in self._changes.values()
            for verb, count in table.counts().items()
            if count and verb != "unchanged"
        }
        if settings:
            counts["settings changed"] = len(settings)
        changed_records = any(map(_changes_money, self._changes.values()))
        LastImport.objects.filter(plant=self._plant).delete()
        LastImport.objects.create(
            plant_id=self._plant.pk,
            user=acting_user(),
            sources=sources,
            counts=counts,
            created_plant=self._is_new,
            changed_money=changed_records or any(name in settings for name in Plant.MONEY_FIELDS),
            before=self._before,
            after=_state(self._plant),
            former_rows=self._former_rows.pack(),
        )


def last_import(plant: Plant) -> LastImport | None:
    return LastImport.objects.filter(plant=plant).defer("former_rows").first()


def _result_models() -> list[Any]:
    return [model for model in apps.get_models() if issubclass(model, Result)]


def _logged_since(last: LastImport) -> list[str]:
    """Work that keeps a dated log of its own, such as placing new parts in families."""
    lines = []
    for model in apps.get_models():
        is_log = hasattr(model, "COPIED_BY") and hasattr(model, "created_at")
        if is_log and not issubclass(model, Result):
            lookup = {model.COPIED_BY: last.plant_id, "created_at__gt": last.created_at}  # type: ignore[attr-defined]
            if count := model._default_manager.filter(**lookup).count():
                lines.append(f"Made {counted(count, str(model._meta.verbose_name))}")
    return lines


def _changed_since(plant: Plant, last: LastImport) -> list[str]:
    """Names only, never values, which may be money. A new result is no change to the data."""
    lines = _logged_since(last)
    now = _state(plant)
    after = _with_every_topic(last.after)
    if all(now[part].items() >= after[part].items() for part in ("revisions", "settings")):
        return lines
    later = (
        plant.changes.exclude(kind=Change.ACCESS)
        .filter(created_at__gt=last.created_at)
        .order_by("pk")
    )
    named = [
        f"{each.action.capitalize()} {each.kind} {each.subject}"
        for each in later[:_MOST_CHANGES_NAMED]
    ]
    if more := later.count() - len(named):
        named.append(f"{more:,} more")
    return lines + (named or ["The plant's data was edited"])


@dataclass(frozen=True)
class Undo:
    """What undoing an import would do, and what stands in its way."""

    last: LastImport
    changed_since: list[str]
    needs_manager: bool
    # If the import created the plant: the results that would be deleted with it.
    results_lost: list[str]

    @property
    def possible(self) -> bool:
        return not (self.changed_since or self.needs_manager)

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.last.pk,
            "files": self.last.sources,
            "imported_at": self.last.created_at,
            "counts": self.last.counts,
            "possible": self.possible,
            "changed_since": self.changed_since,
            "needs_manager": self.needs_manager,
            "deletes_plant": self.last.created_plant,
            "results_lost": self.results_lost,
        }


def preview_undo(plant: Plant, user: User) -> Undo | None:
    last = last_import(plant)
    if last is None:
        return None
    results_lost = []
    if last.created_plant:
        for model in _result_models():
            if count := model.objects.filter(plant=plant).count():
                results_lost.append(counted(count, str(model._meta.verbose_name)))
    return Undo(
        last=last,
        changed_since=_changed_since(plant, last),
        needs_manager=last.changed_money and not user.can_see_money,
        results_lost=results_lost,
    )


def _restore_settings(plant: Plant, before: dict[str, Any]) -> None:
    plant.refresh_from_db()
    for name, text in before["settings"].items():
        setattr(plant, name, Plant._meta.get_field(name).to_python(text))  # type: ignore[union-attr]
    save_settings(plant)
    plant.mappings = before["mappings"]
    plant.save(update_fields=["mappings"])


def _bring_results_up_to_date(plant: Plant, before: dict[str, int]) -> None:
    """Revisions never go back, so what fitted the old ones is moved on to the present ones."""
    as_it_was = Plant(pk=plant.pk, revisions=before)
    for model in _result_models():
        if hasattr(model, "stay_up_to_date"):
            _renew_applied(model, plant, as_it_was)
        if hasattr(model, "revision"):
            fitting = model.objects.filter(plant=plant, revision=before[Topic.PRODUCTION])
            fitting.update(revision=plant.revision(Topic.PRODUCTION))
    for snapshot in plant.snapshots.defer("content"):
        moved = {
            topic: plant.revision(topic) if revision == before[topic] else revision
            for topic, revision in snapshot.revisions.items()
        }
        if moved != snapshot.revisions:
            plant.snapshots.filter(pk=snapshot.pk).update(revisions=moved)


def _renew_applied(model: Any, plant: Plant, as_it_was: Plant) -> None:
    """A result that was applied to the plant was up to date although its snapshot was not."""
    for result in model.objects.filter(plant=plant).only("snapshot", "plant"):
        result.plant = as_it_was
        if Result.out_of_date.fget(result) and not result.out_of_date:  # type: ignore[attr-defined]
            result.plant = plant
            result.stay_up_to_date()


def _restore(plant: Plant, last: LastImport) -> None:
    before = _with_every_topic(last.before)["revisions"]
    try:
        put_back(plant, bytes(last.former_rows))
    except IntegrityError:
        raise Conflict(
            "The import cannot be undone: other records have taken the places of those it removed."
        ) from None
    _restore_settings(plant, last.before)
    for topic in Topic:
        if plant.revision(topic) != before[topic]:
            plant.note_change(topic)
    touched = plant.parts.filter(revision__gt=before[Topic.PRODUCTION])
    touched.update(revision=plant.revision(Topic.PRODUCTION))
    _bring_results_up_to_date(plant, before)


@transaction.atomic
def undo_import(
    plant: Plant, user: User, import_id: int | None = None, may_delete_plant: bool = False
) -> Undo:
    """`import_id` is the import that the user saw, so that a later one is not undone in its place."""
    plant.lock()
    undo = preview_undo(plant, user)
    if undo is None:
        raise Conflict(NOTHING_TO_UNDO)
    last = undo.last
    if import_id not in (None, last.pk):
        raise Conflict(f"Nothing was undone, because {last} has been imported since.")
    if undo.needs_manager:
        raise PermissionDenied(NEEDS_MANAGER)
    if undo.changed_since:
        changed = "; ".join(undo.changed_since)
        raise Conflict(f"The import cannot be undone, because the plant has changed: {changed}.")
    if last.created_plant:
        if not may_delete_plant:
            lost = listed([str(plant), *undo.results_lost])
            raise Conflict(
                f"This import created the plant, so undoing it deletes {lost}. "
                "Confirm that with delete_plant."
            )
        delete_plant(plant)
        return undo
    _restore(plant, last)
    values = {name: [count, None] for name, count in last.counts.items()}
    plant.changes.create(
        user=user, action="undid", kind="import", subject=last.sources, values=values
    )
    LastImport.objects.filter(pk=last.pk).delete()
    return undo
