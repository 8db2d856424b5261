from django.db import models

from plant.models import Machine, Order
from scheduling.models.schedules import Schedule


class Drag(models.Model):
    """A step that was moved by hand in a draft, with all that it takes to undo that."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="drags")
    order = models.ForeignKey(Order, models.SET_NULL, null=True, related_name="+")
    step = models.FloatField()
    # The start of the pin that it made, and the pin that the step had before, if any.
    start = models.DateTimeField()
    former_machine = models.ForeignKey(Machine, models.SET_NULL, null=True, related_name="+")
    former_start = models.DateTimeField(null=True)
    # The revision of the plant's orders before the pin was made.
    former_revision = models.PositiveIntegerField()
    # The schedule's figures and rows, as compressed JSON. Empty if this move made the draft.
    former_schedule = models.BinaryField()
    # The published schedule that the draft was copied from, if this move made it.
    source = models.ForeignKey(Schedule, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"step {self.step:g} of order {self.order}"
