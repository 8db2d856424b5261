from django.db import models
from django.urls import reverse

from cells.models.families import Grouping
from cells.models.floor_plans import FloorPlan
from cells.models.layouts import Layout
from cells.models.staffing import StaffingPlan
from plant.models import Result, Snapshot, Topic
from plant.models.fields import OrderedJSONField
from plant.storage.snapshots import snapshot_data
from plant.storage.store import load_records

# The plant's settings that a case takes, and that count under the same topic as orders.
FLOW_SETTINGS = ("setup_saving", "transfer_minutes")


class BusinessCase(Result):
    """Today beside the adopted plans.

    `settings`, `details` and `basis` hold what only managers may see, so read them through
    `cells.services.business_cases.case_for`.
    """

    # The fields that name the results that it rests on, and those in words.
    RESTS_ON = {
        "layout": "layout",
        "grouping": "grouping of parts",
        "floor_plan": "floor plan",
        "staffing_plan": "staffing plan",
    }

    layout = models.ForeignKey(Layout, models.SET_NULL, null=True, related_name="+")
    grouping = models.ForeignKey(Grouping, models.SET_NULL, null=True, related_name="+")
    floor_plan = models.ForeignKey(FloorPlan, models.SET_NULL, null=True, related_name="+")
    staffing_plan = models.ForeignKey(StaffingPlan, models.SET_NULL, null=True, related_name="+")
    # The name of each of those that there was, by its field. The names outlast the results.
    basis = OrderedJSONField(default=dict)
    # The values of `FLOW_SETTINGS` that it was made with.
    flow_settings = OrderedJSONField(default=dict)
    # The whole case, as `Case.as_json` writes it.
    details = OrderedJSONField()

    def get_absolute_url(self) -> str:
        return reverse("business-case", args=[self.plant_id, self.pk])

    @property
    def out_of_date(self) -> bool:
        return bool(self.changed_plans) or self.plant_has_changed

    @property
    def changed_plans(self) -> list[str]:
        """In words, the kinds of result of which another has been adopted, or its own deleted."""
        return [words for field, words in self.RESTS_ON.items() if self._has_changed(field)]

    def _has_changed(self, field: str) -> bool:
        if field == "staffing_plan" and self.settings.get("keep_people"):
            return False
        model = self._meta.get_field(field).related_model
        adopted = model.objects.filter(plant=self.plant_id, adopted=True)  # type: ignore[union-attr]
        own = getattr(self, f"{field}_id")
        if field in self.basis and own is None:
            return True
        return adopted.values_list("pk", flat=True).first() not in (None, own)

    @property
    def plant_has_changed(self) -> bool:
        frozen = Snapshot.objects.values_list("revisions", flat=True).get(pk=self.snapshot_id)
        # Applying its layout's swaps changes the plant, but only into what the case assumed.
        own_layout = Layout.objects.filter(pk=self.layout_id or 0)
        applied_in = own_layout.values_list("details__applied_in", flat=True).first()
        if applied_in == frozen[Topic.PRODUCTION] + 1:
            frozen[Topic.PRODUCTION] = applied_in
        changed = {topic for topic, seen in frozen.items() if self.plant.revision(topic) != seen}
        if changed == {Topic.ORDERS}:
            return self._shifts_or_settings_changed()
        return bool(changed)

    def _shifts_or_settings_changed(self) -> bool:
        """They share their topic with the orders, which change daily and do not bear on a case."""
        if any(getattr(self.plant, name) != value for name, value in self.flow_settings.items()):
            return True
        frozen = snapshot_data(self.snapshot_id, "shifts").shifts
        return set(frozen) != set(load_records("shifts", plant=self.plant))
