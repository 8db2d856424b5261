from functools import cached_property

from django.db import models
from django.urls import reverse

from cells.formation import layout
from plant.models import Result, Topic
from plant.models.fields import OrderedJSONField

# In a layout's details, once a part or a machine that its swaps name has been renamed.
SWAPS_TODAY = "swaps_today"
# Likewise, for "machines" and "parts": today's code of each in a cell that has been renamed.
CODES_TODAY = "codes_today"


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
    # For a recommendation: the design of each of details["options"].
    option_designs = OrderedJSONField(default=list)

    def get_absolute_url(self) -> str:
        return reverse("layout", args=[self.plant_id, self.pk])

    @property
    def out_of_date(self) -> bool:
        """Applying its own swaps changes the plant, but only into what the layout assumed."""
        if not super().out_of_date:
            return False
        stored = Layout.objects.filter(pk=self.pk).values_list("details__applied_in", flat=True)
        return stored.first() != self.plant.revision(Topic.PRODUCTION)

    def stay_up_to_date(self) -> None:
        """Note that the plant's present revision did no more than apply this layout's swaps."""
        self.details["applied_in"] = self.plant.revision(Topic.PRODUCTION)
        self.save(update_fields=["details"])

    @cached_property
    def data(self) -> layout.Layout:
        return layout.Layout.from_json(self.design)

    @property
    def swaps_today(self) -> tuple[layout.Swap, ...]:
        """By today's codes. The design keeps those of the data that it was formed from."""
        stored = self.details.get(SWAPS_TODAY, self.design.get("swaps", ()))
        return tuple(layout.Swap.from_json(swap) for swap in stored)

    def code_today(self, kind: str, code: str) -> str:
        return str(self.details.get(CODES_TODAY, {}).get(kind, {}).get(code, code))

    @property
    def cells_today(self) -> tuple[layout.Cell, ...]:
        """By today's codes."""
        return tuple(
            layout.Cell(
                cell.name,
                tuple(self.code_today("machines", code) for code in cell.machines),
                tuple(self.code_today("parts", code) for code in cell.parts),
                {self.code_today("machines", code): count for code, count in cell.copies.items()},
            )
            for cell in self.data.cells
        )


class OptionElements(models.Model):
    """The packed `Elements` of a recommendation's option, so that its page need not thaw the plant."""

    COPIED_BY = "layout__plant"

    layout = models.ForeignKey(Layout, models.CASCADE, related_name="option_elements")
    # Counted from 1.
    number = models.PositiveIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Option {self.number} of {self.layout}"
