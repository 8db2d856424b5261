from collections import defaultdict

from django.db import models
from django.urls import reverse

from plant.models import Result, Run
from plant.models.fields import OrderedJSONField


class StaffingPlan(Result):
    """A stored plan of whom to hire, train and release. All but its `roster` is for managers only."""

    # The name of the layout that was staffed, or of the one pool if there were no cells.
    # It is blank if the plan designed its own cells.
    layout_name = models.TextField(blank=True)
    total_cost = models.DecimalField(max_digits=24, decimal_places=2)
    details = OrderedJSONField()
    sweep = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="plans")

    def get_absolute_url(self) -> str:
        return reverse("staffing-plan", args=[self.plant_id, self.pk])

    def alternative(self) -> "StaffingPlan | None":
        """The plan that was stored with this one, with or without releases, if it is still there."""
        key = "cheapest" if self.settings.get("no_releases") else "nobody_released"
        figures = self.details.get(key, {})
        if figures.get("is_this_plan", True):
            return None
        # It is known by its figures, since an id in `details` would not hold in a copy of the plant.
        alike = self.plant.staffingplans.defer("details").filter(
            snapshot=self.snapshot_id, total_cost=f"{figures['total_cost']:.2f}"
        )
        settings = self.settings | {"no_releases": False}
        twins = [
            plan
            for plan in alike.exclude(pk=self.pk).filter(layout_name=self.layout_name)
            if plan.settings | {"no_releases": False} == settings
        ]
        return min(twins, key=lambda plan: abs(plan.pk - self.pk), default=None)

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
