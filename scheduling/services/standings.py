"""Where each order stands: its traveller, if it has one, with its routing and its marks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any

from django.utils import timezone

from cells.services.swaps import as_adopted
from plant.calendars import Clock
from plant.data import PlantData, RoutingStep
from plant.models import Order, Plant
from plant.storage.database import insert_rows
from plant.storage.store import load_records
from plant.text import tidy
from scheduling.engine.operations import DONE, Operation
from scheduling.models import Mark, Traveller, TravellerStep
from scheduling.services.precedence import catch_up, put_after, waits_of, with_waits

_DELETED = " (deleted)"
# What a traveller keeps of a routing's row just as it is.
_KEPT = [each.name for each in fields(RoutingStep) if each.name not in ("part", "plan", "machine")]


class MachineCodes:
    """Today's code of each machine that a fact or a schedule names."""

    def __init__(self, plant: Plant) -> None:
        self.ids: dict[str, int] = dict(plant.machines.values_list("code", "pk"))
        self._codes = {pk: code for code, pk in self.ids.items()}

    def today(self, machine_id: int | None, last_code: str) -> str:
        """A deleted machine is told from one that has been renamed to its code."""
        if machine_id in self._codes:
            return self._codes[machine_id]
        return last_code + _DELETED if last_code in self.ids else last_code

    def link(self, code: str) -> dict[str, Any]:
        """The fields by which a fact names the machine that has this code today."""
        if code in self.ids:
            return {"machine_id": self.ids[code], "machine_code": code}
        return {"machine_id": None, "machine_code": code.removesuffix(_DELETED)}


@dataclass
class Standing:
    """An order with the traveller that counts for it. `marks` are by step."""

    order: Order
    traveller: Traveller
    steps: list[TravellerStep] = field(default_factory=list)
    marks: dict[float, Mark] = field(default_factory=dict)

    @property
    def done(self) -> set[float]:
        return {step for step, mark in self.marks.items() if mark.state == DONE}

    @property
    def is_finished(self) -> bool:
        return self.done >= {row.step for row in self.steps}


class Standings:
    """Those of a plant's orders, or of `only` one, read in a fixed number of queries."""

    def __init__(self, plant: Plant, only: Order | None = None) -> None:
        self.plant = plant
        self.only = only
        self.machines = MachineCodes(plant)
        self.by_order: dict[int, Standing] = {}
        self._opened: list[Standing] = []
        self._load()

    def _load(self) -> None:
        travellers = self.plant.travellers.filter(order__isnull=False)
        if self.only:
            travellers = travellers.filter(order=self.only)
        latest = {each.order: each for each in travellers.select_related("order__part")}
        by_traveller = {}
        for order, traveller in latest.items():
            if order and order.part_id == traveller.part_id:
                standing = Standing(order, traveller)
                self.by_order[order.pk] = by_traveller[traveller.pk] = standing
        if not by_traveller:
            return
        for row in TravellerStep.objects.filter(traveller__in=travellers):
            if row.traveller_id in by_traveller:
                by_traveller[row.traveller_id].steps.append(row)
        for mark in Mark.objects.filter(traveller__in=travellers):
            if mark.traveller_id in by_traveller:
                by_traveller[mark.traveller_id].marks[mark.step] = mark

    @cached_property
    def _todays_rows(self) -> dict[str, list[RoutingStep]]:
        if self.only:
            wanted: dict[str, Any] = {"part__orders": self.only}
        else:
            wanted = {"part__in": self.plant.orders.values("part")}
        data = PlantData(
            machines=load_records("machines", plant=self.plant),
            routings=load_records("routings", **wanted),
        )
        rows = defaultdict(list)
        for row in as_adopted(self.plant, data).routings:
            rows[row.part].append(row)
        return rows

    def todays_plans(self, order: Order) -> dict[str, list[RoutingStep]]:
        """The rows of each plan of its part, as adopted, the usual plan first."""
        plans: dict[str, list[RoutingStep]] = {}
        for row in self._todays_rows[order.part.code]:
            plans.setdefault(row.plan, []).append(row)
        return plans

    def plain_row(self, standing: Standing, row: TravellerStep) -> RoutingStep:
        return RoutingStep(
            part=standing.order.part.code,
            machine=self.machines.today(row.machine_id, row.machine_code),
            plan=standing.traveller.plan,
            **{name: getattr(row, name) for name in _KEPT},
        )

    def routing(self, standing: Standing) -> list[RoutingStep]:
        """The order's own routing, with its added steps in their places."""
        kept = [self.plain_row(standing, row) for row in standing.steps if row.added_after is None]
        waits = waits_of(kept)
        rows = self._on_todays_machines(standing, kept)
        for row in standing.steps:
            if row.added_after is not None:
                put_after(waits, row.step, row.added_after)
                rows.append(self.plain_row(standing, row))
        catch_up(waits, standing.marks.keys())
        return with_waits(rows, waits)

    def _on_todays_machines(self, standing: Standing, kept: list[RoutingStep]) -> list[RoutingStep]:
        """A step still to start whose machines are all deleted is done as its part's is today."""
        possible = {row.step for row in kept if row.machine in self.machines.ids}
        stranded = {row.step for row in kept} - possible - standing.marks.keys()
        if not stranded:
            return kept
        today = self.todays_plans(standing.order).get(standing.traveller.plan, [])
        stand_ins = [row for row in today if row.step in stranded]
        replaced = {row.step for row in stand_ins}
        return [row for row in kept if row.step not in replaced] + stand_ins

    def operation(self, standing: Standing, mark: Mark, clock: Clock) -> Operation:
        return Operation(
            order=standing.order.code,
            plan=standing.traveller.plan,
            step=tidy(mark.step),
            machine=self.machines.today(mark.machine_id, mark.machine_code),
            start=clock.minutes_at(mark.start),
            end=clock.minutes_at(mark.end),
            copy=mark.copy,
            setup=mark.setup,
            state=mark.state,
            wait=mark.wait,
        )

    def operations(self, clock: Clock) -> dict[tuple[str, float], Operation]:
        """All that has begun, by order and step."""
        return {
            (standing.order.code, step): self.operation(standing, mark, clock)
            for standing in self.by_order.values()
            for step, mark in standing.marks.items()
        }

    def kept_rows(self, rows: Iterable[RoutingStep]) -> list[TravellerStep]:
        return [
            TravellerStep(
                **{name: getattr(row, name) for name in _KEPT},
                **self.machines.link(row.machine),
            )
            for row in rows
        ]

    def open(self, order: Order, rows: Sequence[RoutingStep]) -> Standing:
        """Give the order a traveller with these rows of one plan. `save_opened` stores it."""
        traveller = Traveller(
            plant=self.plant,
            order=order,
            order_code=order.code,
            part_id=order.part_id,
            part_code=order.part.code,
            plan=rows[0].plan,
            quantity=order.quantity,
            release=order.release,
            opened_at=timezone.now(),
        )
        standing = Standing(order, traveller, self.kept_rows(rows))
        self.by_order[order.pk] = standing
        self._opened.append(standing)
        return standing

    def save_opened(self) -> None:
        opened = [each for each in self._opened if self.by_order.get(each.order.pk) is each]
        Traveller.objects.bulk_create(standing.traveller for standing in opened)
        for standing in opened:
            for row in standing.steps:
                row.traveller = standing.traveller
        insert_all(TravellerStep, [row for standing in opened for row in standing.steps])
        self._opened = []


def insert_all(model: Any, instances: Iterable[Any]) -> None:
    columns = [column.attname for column in model._meta.fields if not column.primary_key]
    insert_rows(model, columns, map(attrgetter(*columns), instances))
