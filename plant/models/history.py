from contextvars import ContextVar
from functools import cache
from typing import Any

from django.apps import apps
from django.db import models

from plant.models.fields import OrderedJSONField
from plant.models.plants import Plant
from plant.models.users import User

# The request being served. The API learns its user only after the middleware has run.
current_request: ContextVar[Any] = ContextVar("current_request", default=None)


def acting_user() -> User | None:
    """None in a command or a background run."""
    user = getattr(current_request.get(), "user", None)
    return user if user and user.is_authenticated else None


@cache
def _money_fields_by_kind() -> dict[str, tuple[str, ...]]:
    return {
        str(model._meta.verbose_name): getattr(model, "MONEY_FIELDS", ())
        for model in apps.get_models()
    }


class Change(models.Model):
    """One line of a plant's history. It names things, so that it outlasts them."""

    # The kind of the lines about who can open the plant, which are for administrators alone.
    ACCESS = "access to"
    # The action of a copy's line about its source, the one line that names another plant.
    COPIED = "copied"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="changes")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    action = models.CharField(max_length=20)
    kind = models.CharField(max_length=30)
    subject = models.TextField()
    # Each field's [before, after]. Money is among them: read them through `values_for`.
    values = OrderedJSONField(default=dict)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action} {self.kind} {self.subject}"

    @classmethod
    def note(cls, plant: Plant, action: str, thing: models.Model, values: Any = None) -> None:
        plant.changes.create(
            user=acting_user(),
            action=action,
            kind=str(thing._meta.verbose_name),
            subject=str(thing),
            values=values or {},
        )

    def values_for(self, user: User | None) -> dict[str, list[Any]]:
        if user and user.can_see_money:
            return dict(self.values)
        money = _money_fields_by_kind().get(self.kind, ())
        return {name: pair for name, pair in self.values.items() if name not in money}
