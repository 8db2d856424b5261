from collections import defaultdict

from django.db import models
from django.urls import reverse

from plant.models import Result, Run
from plant.models.fields import OrderedJSONField


class StaffingPlan(Result):
    """A stored plan of whom to hire, train and release. All but its `roster` is for managers only."""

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
        operators_at = defaultdict(list)
        for duty in self.details["assignments"]:
            operators_at[duty["cell"], duty["machine"]].append(duty["operator"])
        rows = []
        for cell in self.details["cells"]:
            for machine in cell["machines"]:
                for operator in operators_at[cell["name"], machine]:
                    rows.append(
                        {
                            "cell": cell["name"],
                            "machine": machine,
                            "operator": operator,
                            "name": names[operator],
                        }
                    )
        return rows
