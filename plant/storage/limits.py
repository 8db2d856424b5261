"""Limit a plant to named users, or open it to everyone. `Plant.objects.open_to` reads the limit."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet

from plant.errors import InputError
from plant.models import Change, Plant, User
from plant.models.history import acting_user


def _who_can_open(plant: Plant) -> str:
    if not plant.limited:
        return "everyone"
    names = plant.named_users.order_by("username").values_list("username", flat=True)
    return ", ".join(["administrators", *names])


@transaction.atomic
def set_access(plant: Plant, limited: bool, users: Iterable[User] = ()) -> None:
    """A limited plant with no users is for administrators alone."""
    users = list(users)
    if users and not limited:
        raise InputError("A plant that is open to everyone names no users. Limit it, or name none.")
    plant.lock()
    plant.refresh_from_db(fields=["limited"])
    before = _who_can_open(plant)
    plant.limited = limited
    plant.save(update_fields=["limited"])
    plant.named_users.set(users)
    after = _who_can_open(plant)
    if after != before:
        plant.changes.create(
            user=acting_user(),
            action="changed",
            kind=Change.ACCESS,
            subject=plant.name,
            values={"who can open it": [before, after]},
        )


def open_copies(plant: Plant) -> QuerySet[Plant]:
    """The copies that were made of the plant under its present name, and that everyone can open."""
    copyings = Change.objects.filter(action=Change.COPIED, subject=plant.name)
    return Plant.objects.filter(limited=False, pk__in=copyings.values("plant")).exclude(pk=plant.pk)
