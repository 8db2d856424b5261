from django.db import models
from django.urls import reverse

from cells.models.layouts import Layout
from plant.models import Result, Snapshot, Topic
from plant.models.fields import OrderedJSONField


class FloorPlan(Result):
    """A stored plan of where each machine stands. Travel is metres in `period_days`."""

    BY_HAND = "By hand"
    FEW_MOVES = "Few moves"

    # The stored layout that it follows, if any. The name outlasts the layout.
    layout = models.ForeignKey(Layout, models.SET_NULL, null=True, related_name="floorplans")
    layout_name = models.TextField(blank=True)
    # That layout's design, as the solver was given it.
    design = OrderedJSONField(null=True)
    # What made it, in words.
    origin = models.CharField(max_length=100)
    period_days = models.FloatField()
    travel = models.FloatField()
    today_travel = models.FloatField(null=True)
    # The copies that leave today's places. None if no machine has a place today.
    moved = models.PositiveIntegerField(null=True)
    # The whole result, as `cells.floorplan.stored` writes it.
    details = OrderedJSONField()
    # For "machine": today's code of each that has been renamed since the plan.
    renamed = models.JSONField(default=dict)

    def get_absolute_url(self) -> str:
        return reverse("floor-plan", args=[self.plant_id, self.pk])

    @property
    def keeps_cells(self) -> bool:
        """Places that were set by hand, or that stay as they are today, are not held to that."""
        if self.origin in (self.BY_HAND, self.FEW_MOVES) or not self.settings.get("keep_cells"):
            return False
        return any(unit["cell"] for unit in self.details["units"])

    @property
    def out_of_date(self) -> bool:
        return self.layout_has_changed or self.plant_has_changed

    @property
    def layout_has_changed(self) -> bool:
        """Another layout has been adopted, or its own has been deleted."""
        adopted = self.plant.layouts.filter(adopted=True).values_list("pk", flat=True).first()
        if adopted is not None:
            return adopted != self.layout_id
        return bool(self.layout_name) and self.layout_id is None

    @property
    def plant_has_changed(self) -> bool:
        """Applying its layout's swaps changes the plant, but only into what the plan assumed."""
        frozen = Snapshot.objects.values_list("revisions", flat=True).get(pk=self.snapshot_id)
        own_layout = Layout.objects.filter(floorplans=self)
        applied_in = own_layout.values_list("details__applied_in", flat=True).first()
        if applied_in == frozen[Topic.PRODUCTION] + 1:
            frozen[Topic.PRODUCTION] = applied_in
        return any(self.plant.revision(topic) != revision for topic, revision in frozen.items())

    def codes(self, kind: str) -> set[str]:
        """The plan's own codes of its machines. It names no other kind of record."""
        return {unit["machine"] for unit in self.details["units"] if kind == "machine"}

    def code_today(self, kind: str, code: str) -> str:
        return self.renamed.get(kind, {}).get(code, code)
