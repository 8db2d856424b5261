from collections import defaultdict
from dataclasses import dataclass

from django.db import models
from django.urls import reverse

from plant.models import Result, Run
from plant.models.fields import OrderedJSONField


@dataclass(frozen=True)
class Posting:
    """Where a plan puts someone: a cell, its machines, and those of them that they are to run."""

    cell: str
    machines: frozenset[str]
    duties: frozenset[str]


class StaffingPlan(Result):
    """A stored plan of whom to hire, train and release. All but its `roster` is for managers only."""

    # The name of the layout that was staffed, or of the one pool if there were no cells.
    # It is blank if the plan designed its own cells.
    layout_name = models.TextField(blank=True)
    total_cost = models.DecimalField(max_digits=24, decimal_places=2)
    details = OrderedJSONField()
    sweep = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="plans")
    # For "operator" and "machine": today's code of each that has been renamed since the plan.
    renamed = models.JSONField(default=dict)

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

    def codes(self, kind: str) -> set[str]:
        """The plan's own codes of its operators or of its machines."""
        if kind == "operator":
            return {person["operator"] for person in self.details["people"]}
        return {machine for cell in self.details["cells"] for machine in cell["machines"]}

    def code_today(self, kind: str, code: str) -> str:
        return self.renamed.get(kind, {}).get(code, code)

    def postings(self) -> dict[str, Posting | None]:
        """By operator, all in today's codes. Those whom the plan releases have None."""
        duties = defaultdict(set)
        for duty in self.details["assignments"]:
            duties[duty["operator"]].add(self.code_today("machine", duty["machine"]))
        postings: dict[str, Posting | None] = {
            person["operator"]: None
            for person in self.details["people"]
            if person["outcome"] == "release"
        }
        for cell in self.details["cells"]:
            machines = frozenset(self.code_today("machine", code) for code in cell["machines"])
            for operator in cell["operators"]:
                postings[operator] = Posting(cell["name"], machines, frozenset(duties[operator]))
        return {self.code_today("operator", code): each for code, each in postings.items()}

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
