from typing import Any

from django.db import models, transaction

from plant.data import LONGEST_CODE
from plant.errors import Conflict
from plant.models.fields import OrderedJSONField
from plant.models.history import Change
from plant.models.plants import Plant
from plant.models.runs import RunState, Snapshot
from plant.models.users import User


class Result(models.Model):
    """A solver's checked answer, with its inputs. A plant adopts at most one of each kind."""

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="%(class)ss")
    snapshot = models.ForeignKey(Snapshot, models.CASCADE, related_name="%(class)ss")
    name = models.CharField(max_length=LONGEST_CODE)
    settings = OrderedJSONField(default=dict)
    status = models.CharField(max_length=20)
    adopted = models.BooleanField(default=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["plant"], condition=models.Q(adopted=True), name="one_adopted_%(class)s"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.plant.lock()
        Change.note(self.plant, "deleted", self)
        deleted = super().delete(*args, **kwargs)
        unused = {relation.name: None for relation in Snapshot._meta.related_objects}
        # A run in progress may be about to store its result with this one.
        if not self.plant.runs.filter(state=RunState.RUNNING).exists():
            Snapshot.objects.filter(pk=self.snapshot_id, **unused).delete()
        return deleted

    @property
    def out_of_date(self) -> bool:
        frozen = Snapshot.objects.values_list("revisions", flat=True).get(pk=self.snapshot_id)
        return any(self.plant.revision(topic) != revision for topic, revision in frozen.items())

    def _lock(self) -> None:
        self.plant.lock()
        if not type(self)._default_manager.filter(pk=self.pk).exists():
            raise Conflict(f"Someone has just deleted {self}.")

    @transaction.atomic
    def adopt(self) -> None:
        self._lock()
        type(self)._default_manager.filter(plant=self.plant, adopted=True).update(adopted=False)
        self.adopted = True
        self.save(update_fields=["adopted"])
        Change.note(self.plant, "adopted", self)

    @transaction.atomic
    def amend(self, **values: Any) -> None:
        """Change what may change about a stored result, such as its name."""
        self._lock()
        changed = {}
        for name, new in values.items():
            old = getattr(self, name)
            if old != new:
                changed[name] = [old, new]
            setattr(self, name, new)
        self.save(update_fields=list(changed))
        if changed:
            Change.note(self.plant, "changed", self, changed)
