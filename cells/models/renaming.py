"""Keep a layout's cells and swaps, and a plan's postings and places, with records that are renamed."""

from typing import Any

from django.db.models.signals import pre_save

from cells.models.floor_plans import FloorPlan
from cells.models.layouts import CODES_TODAY, SWAPS_TODAY, Layout
from cells.models.staffing import StaffingPlan
from plant.models import Machine, Operator, Part


def follow_renames() -> None:
    for model in (Part, Machine, Operator):
        pre_save.connect(_before_save, model)


def _before_save(sender: Any, instance: Part | Machine | Operator, **_: Any) -> None:
    if instance.pk is None:
        return
    old = sender.objects.filter(pk=instance.pk).values_list("code", flat=True).first()
    if old in (None, instance.code):
        return
    if not isinstance(instance, Operator):
        _rename_in_swaps(instance, old)
        _rename_in_cells(instance, old)
    if not isinstance(instance, Part):
        _rename_in_plans(StaffingPlan, instance, old)
    if isinstance(instance, Machine):
        _rename_in_plans(FloorPlan, instance, old)


def _rename_in_plans(model: Any, instance: Machine | Operator, old: str) -> None:
    kind = "machine" if isinstance(instance, Machine) else "operator"
    plans = model.objects.filter(plant=instance.plant_id)
    for plan in plans.only("details", "renamed"):
        codes = [code for code in plan.codes(kind) if plan.code_today(kind, code) == old]
        if codes:
            today = plan.renamed.get(kind, {}) | dict.fromkeys(codes, instance.code)
            plans.filter(pk=plan.pk).update(renamed=plan.renamed | {kind: today})


def _rename_in_cells(instance: Part | Machine, old: str) -> None:
    kind = "parts" if isinstance(instance, Part) else "machines"
    layouts = Layout.objects.filter(plant=instance.plant_id)
    for layout in layouts.only("design", "details"):
        formed = (code for cell in layout.design["cells"] for code in cell[kind])
        if codes := [code for code in formed if layout.code_today(kind, code) == old]:
            known = layout.details.get(CODES_TODAY, {})
            today = known | {kind: known.get(kind, {}) | dict.fromkeys(codes, instance.code)}
            layouts.filter(pk=layout.pk).update(details=layout.details | {CODES_TODAY: today})


def _rename_in_swaps(instance: Part | Machine, old: str) -> None:
    keys = ("part",) if isinstance(instance, Part) else ("from", "to")
    layouts = Layout.objects.filter(plant=instance.plant_id)
    for layout in layouts.only("design", "details"):
        swaps = [swap.as_json() for swap in layout.swaps_today]
        renamed = [
            swap | {key: instance.code for key in keys if swap[key] == old} for swap in swaps
        ]
        if renamed != swaps:
            layouts.filter(pk=layout.pk).update(details=layout.details | {SWAPS_TODAY: renamed})
