"""Keep a layout's swaps with their parts and machines, when those are renamed."""

from typing import Any

from django.db.models.signals import pre_save

from cells.models.layouts import SWAPS_TODAY, Layout
from plant.models import Machine, Part


def follow_renames() -> None:
    for model in (Part, Machine):
        pre_save.connect(_before_save, model)


def _before_save(sender: type[Part | Machine], instance: Part | Machine, **_: Any) -> None:
    if instance.pk is None:
        return
    old = sender.objects.filter(pk=instance.pk).values_list("code", flat=True).first()
    if old in (None, instance.code):
        return
    keys = ("part",) if sender is Part else ("from", "to")
    layouts = Layout.objects.filter(plant=instance.plant_id)
    for layout in layouts.only("design", "details"):
        swaps = [swap.as_json() for swap in layout.swaps_today]
        renamed = [
            swap | {key: instance.code for key in keys if swap[key] == old} for swap in swaps
        ]
        if renamed != swaps:
            layouts.filter(pk=layout.pk).update(details=layout.details | {SWAPS_TODAY: renamed})
