from functools import cached_property

from django.db import models
from django.urls import reverse

from cells.formation import layout
from plant.models import Result
from plant.models.fields import OrderedJSONField


class Layout(Result):
    """A stored layout of cells, with its measures."""

    TODAY = "today"
    BY_HAND = "by-hand"

    # What made it, for code to go by: a method's key, TODAY or BY_HAND. Blank for any other.
    source = models.CharField(max_length=20, blank=True, default="")
    # The same in words, only to be shown.
    origin = models.CharField(max_length=100)
    design = OrderedJSONField()
    cell_count = models.PositiveIntegerField()
    measures = OrderedJSONField()
    details = OrderedJSONField(default=dict)
    # The packed `Elements`, so that charts need not thaw the plant.
    elements = models.BinaryField()

    def get_absolute_url(self) -> str:
        return reverse("layout", args=[self.plant_id, self.pk])

    @cached_property
    def data(self) -> layout.Layout:
        return layout.Layout.from_json(self.design)
