from django.db import models
from django.urls import reverse

from plant.models import Result, Run
from plant.models.fields import OrderedJSONField


class StaffingPlan(Result):
    """Everything here but `roster` is for managers only."""

    # The name of the layout that was staffed; blank if the plan designed its own cells.
    layout_name = models.TextField(blank=True)
    total_cost = models.DecimalField(max_digits=24, decimal_places=2)
    details = OrderedJSONField()
    sweep = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="plans")

    def get_absolute_url(self) -> str:
        return reverse("staffing-plan", args=[self.plant_id, self.pk])

    def roster(self) -> list[dict[str, object]]:
        """Who works where. It is built up from names alone, so no money can slip into it."""
        names = {person["operator"]: person["name"] for person in self.details["people"]}
        rows = (
            {
                "cell": cell["name"],
                "machine": machine,
                "operator": duty["operator"],
                "name": names[duty["operator"]],
            }
            for cell in self.details["cells"]
            for machine in cell["machines"]
            for duty in self.details["assignments"]
            if (duty["cell"], duty["machine"]) == (cell["name"], machine)
        )
        return list(rows)
