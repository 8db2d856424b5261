"""Name and store a plant that has no records yet."""

from django.db import transaction

from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.models import Plant
from plant.models.history import acting_user
from plant.storage.edits import note_edit
from plant.text import clean_text

_ROOM_FOR_A_NUMBER = 6


def check_name_is_free(name: str, renamed: Plant | None = None) -> None:
    """Commands find a plant by its name, so even one that the user cannot open keeps its own."""
    twin = Plant.objects.filter(name=name)
    if renamed and renamed.pk:
        twin = twin.exclude(pk=renamed.pk)
    if twin.open_to(acting_user()).exists():
        raise InputError(f"There is a plant called {name} already.")
    if twin.exists():
        raise InputError("That name cannot be used. Choose another.")


@transaction.atomic
def save_new(plant: Plant) -> None:
    plant.name = clean_text(plant.name)
    if not 0 < len(plant.name) <= LONGEST_CODE:
        raise InputError(f"A plant's name needs 1 to {LONGEST_CODE} characters.")
    check_name_is_free(plant.name)
    plant.save()
    note_edit(plant, None, plant)


def unused_name(wanted: str) -> str:
    """'Shop', or else 'Shop 2', 'Shop 3' and so on."""
    taken = set(Plant.objects.values_list("name", flat=True))
    stem = wanted[: LONGEST_CODE - _ROOM_FOR_A_NUMBER]
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem} {number}"
    return name
