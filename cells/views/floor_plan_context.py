"""What a floor plan's pages say of it, beside its drawing."""

from decimal import Decimal
from typing import Any

from django.urls import reverse

from cells.charts.floor_plan import unit_names
from cells.floorplan.moves import (
    distance_in_words,
    moved_count,
    moves_to,
    stands_alike,
    travel_in_words,
)
from cells.floorplan.result import FloorResult
from cells.floorplan.site import Place
from cells.models import FloorPlan
from cells.services.floor_moves import move_costs
from cells.services.floor_plans import result_of


def _saving(travel: float, today_travel: float | None) -> float | None:
    return 1 - travel / today_travel if today_travel else None


def headline(floor_plan: FloorPlan, result: FloorResult) -> dict[str, Any]:
    saving = _saving(result.travel, result.today_travel)
    return {
        "headline": travel_in_words(result.travel, result.today_travel, floor_plan.period_days),
        "saving": saving,
        "change": abs(saving) if saving else None,
        "moved": moved_count(result.site, result.places),
    }


def few_moves_options(floor_plan: FloorPlan, result: FloorResult) -> list[dict[str, Any]]:
    return [
        {
            "moved": few.moved,
            "travel": few.travel,
            "distance": distance_in_words(few.travel),
            "saving": _saving(few.travel, result.today_travel),
            "url": reverse("few-moves", args=[floor_plan.plant_id, floor_plan.pk, few.moved]),
        }
        for few in result.few_moves
    ]


def moves_list(floor_plan: FloorPlan, result: FloorResult, with_money: bool) -> dict[str, Any]:
    names = dict(zip(result.site.units, unit_names(result.site), strict=True))
    costs = move_costs(floor_plan) if with_money else {}
    moves = moves_to(result.site, result.places)
    rows = [
        {
            "name": names[move.unit],
            "move": move,
            "cost": costs.get(move.unit.machine) if move.unit.today else None,
        }
        for move in moves
    ]
    prices = [costs.get(move.unit.machine) for move in moves if move.unit.today]
    known = [price for price in prices if price is not None]
    return {
        "moves": rows,
        "has_cells": any(unit.cell for unit in result.site.units),
        "moving_cost": sum(known, Decimal(0)) if known else None,
        "unpriced": len(prices) - len(known),
    }


def _by_copy(floor_plan: FloorPlan) -> dict[tuple[str, int], Place]:
    return {
        (floor_plan.code_today("machine", place.machine), place.copy): place
        for place in result_of(floor_plan).places
    }


def placed_differently(first: FloorPlan, second: FloorPlan) -> list[dict[str, Any]]:
    """By today's codes. A copy that only one of the plans has is None in the other."""
    before = _by_copy(first)
    after = _by_copy(second)
    rows = []
    for key in before | after:
        if key not in before or key not in after or not stands_alike(before[key], after[key]):
            machine, copy = key
            rows.append(
                {"machine": machine, "copy": copy, "places": [before.get(key), after.get(key)]}
            )
    return rows
