"""What the shop floor has done, and what the planner has fixed. Both outlast any one schedule.

A fact links to its records, so that it follows a rename, and has their codes, so that it outlasts
their deletion.
"""

import math

from django.db import models

from plant.data import LONGEST_CODE, runs_for
from plant.models import Machine, Order, Part, Plant, User
from plant.models.fields import WallClockField
from scheduling.engine.operations import DONE, STARTED


class Traveller(models.Model):
    """The sheet that goes round the shop with an order: its part, its routing and its marks.

    An order's latest traveller counts, as long as the order is still for that part.
    """

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="travellers")
    order = models.ForeignKey(Order, models.SET_NULL, null=True, related_name="travellers")
    order_code = models.CharField(max_length=LONGEST_CODE)
    part = models.ForeignKey(Part, models.SET_NULL, null=True, related_name="+")
    part_code = models.CharField(max_length=LONGEST_CODE)
    plan = models.CharField(max_length=LONGEST_CODE, blank=True)
    # The order's, when the traveller was opened. They tell it from a later one under its code.
    quantity = models.FloatField()
    release = WallClockField(null=True)
    opened_at = models.DateTimeField()
    # The order was deleted and has come back, and no step has been marked since.
    came_back = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.order_code


class TravellerStep(models.Model):
    """A row of the routing that the order started with, or a step that was added to it."""

    COPIED_BY = "traveller__plant"

    traveller = models.ForeignKey(Traveller, models.CASCADE, related_name="steps")
    step = models.FloatField()
    machine = models.ForeignKey(Machine, models.SET_NULL, null=True, related_name="+")
    machine_code = models.CharField(max_length=LONGEST_CODE)
    operation = models.TextField(blank=True)
    after = models.TextField(blank=True)
    run_minutes = models.FloatField(null=True)
    setup_minutes = models.FloatField(null=True)
    wait_minutes = models.FloatField(null=True)
    load_size = models.FloatField(null=True)
    transfer_size = models.FloatField(null=True)
    # Only for an added step: the step that it was put after, or 0 if it was put first.
    added_after = models.FloatField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.traveller}, step {self.step:g}"


class StepRecord(models.Model):
    """Something about one step of one order."""

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="%(class)ss")
    plan = models.CharField(max_length=LONGEST_CODE, blank=True)
    step = models.FloatField()
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    class Meta:
        abstract = True


class Mark(StepRecord):
    """A step that has started or is done. `end` is the expected one until it is done."""

    traveller = models.ForeignKey(Traveller, models.CASCADE, related_name="marks")
    order = models.ForeignKey(Order, models.SET_NULL, null=True, related_name="marks")
    order_code = models.CharField(max_length=LONGEST_CODE, default="")
    part_code = models.CharField(max_length=LONGEST_CODE, default="")
    machine = models.ForeignKey(Machine, models.SET_NULL, null=True, related_name="+")
    machine_code = models.CharField(max_length=LONGEST_CODE, default="")
    state = models.CharField(max_length=10, choices={STARTED: STARTED, DONE: DONE})
    copy = models.PositiveIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    setup = models.FloatField()
    # The order's quantity when the step was last marked, and the run for all of it.
    quantity = models.FloatField(default=1)
    run_minutes = models.FloatField(default=0)
    load_size = models.FloatField(null=True)
    wait = models.FloatField(default=0)
    # How many were finished, if they were counted, and when, if that is known.
    pieces = models.FloatField(null=True)
    counted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["traveller_id", "step"]
        constraints = [
            models.UniqueConstraint(fields=["traveller", "step"], name="one_mark_for_each_step")
        ]

    def __str__(self) -> str:
        return f"{self.order_code}, step {self.step:g}"

    def run_for(self, quantity: float) -> float:
        """Its run for another quantity, at the rate that it started with."""
        runs = runs_for(quantity, self.load_size)
        return self.run_minutes * runs / runs_for(self.quantity, self.load_size)

    def share_done(self, quantity: float) -> float:
        """The share of that run which the counted pieces took. Only whole loads are done."""
        pieces = self.pieces or 0
        if pieces >= quantity:
            return 1
        runs_done = math.floor(round(pieces / self.load_size, 9)) if self.load_size else pieces
        return runs_done / runs_for(quantity, self.load_size)


class Pin(StepRecord):
    """A wish and no fact, so it goes with its order or its machine."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="%(class)ss")
    machine = models.ForeignKey(Machine, models.CASCADE, related_name="+")
    start = models.DateTimeField(null=True)

    class Meta:
        ordering = ["order", "step"]
        constraints = [
            models.UniqueConstraint(fields=["order", "step"], name="one_pin_for_each_step")
        ]

    def __str__(self) -> str:
        return f"{self.order}, step {self.step:g}"
