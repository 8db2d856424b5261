"""A floor plan's moves and places as tables for a spreadsheet."""

from typing import Any

from cells.floorplan.moves import Move, moves_to
from cells.floorplan.result import FloorResult
from cells.models import FloorPlan
from cells.services.floor_moves import move_costs
from cells.services.floor_plans import result_of
from plant.files.write import OutTable

CODES = ("machine", "cell")
# To the millimetre.
PLACES = 3


def _metres(length: float | None) -> float | None:
    return None if length is None else round(length, PLACES)


def _move_row(move: Move) -> list[Any]:
    unit = move.unit
    start = (unit.today.x, unit.today.y) if unit.today else (None, None)
    lengths = map(_metres, (*start, move.to.x, move.to.y, move.metres))
    return [unit.machine, unit.copy, unit.cell, *lengths, move.turned]


def _moves_table(floor_plan: FloorPlan, result: FloorResult, with_money: bool) -> OutTable:
    header = ["machine", "copy", "cell", "from_x", "from_y", "to_x", "to_y", "metres", "turned"]
    moves = moves_to(result.site, result.places)
    rows = [_move_row(move) for move in moves]
    if with_money:
        costs = move_costs(floor_plan)
        header.append("move_cost")
        for row, move in zip(rows, moves, strict=True):
            row.append(costs.get(move.unit.machine) if move.unit.today else None)
    return OutTable("moves", header, rows, text_columns=CODES)


def _places_table(result: FloorResult) -> OutTable:
    header = ["machine", "copy", "cell", "x", "y", "length", "width", "rotated", "fixed"]
    rows = []
    for unit, place in zip(result.site.units, result.places, strict=True):
        lengths = map(_metres, (place.x, place.y, unit.length, unit.width))
        rows.append([unit.machine, unit.copy, unit.cell, *lengths, place.rotated, unit.fixed])
    return OutTable("places", header, rows, text_columns=CODES)


def _summary_table(floor_plan: FloorPlan, result: FloorResult) -> OutTable:
    hall = result.site.hall
    rows: list[list[Any]] = [
        ["Travel in metres", _metres(result.travel)],
        ["Today's travel in metres", _metres(result.today_travel)],
        ["Days in the period", floor_plan.period_days],
        ["Machines moved", floor_plan.moved],
        ["Hall's length in metres", _metres(hall.length)],
        ["Hall's width in metres", _metres(hall.width)],
        ["Clearance in metres", _metres(hall.clearance)],
        ["Layout", floor_plan.layout_name],
        *(["Note", note] for note in result.notes),
    ]
    return OutTable("summary", ["figure", "value"], rows)


def floor_plan_tables(floor_plan: FloorPlan, with_money: bool = False) -> list[OutTable]:
    result = result_of(floor_plan)
    return [
        _moves_table(floor_plan, result, with_money),
        _places_table(result),
        _summary_table(floor_plan, result),
    ]
