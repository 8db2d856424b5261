"""All that is measured under one set of assumptions, before it is put into words or money."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cells.business.flow import Comparison, Flows, Run
from cells.business.inputs import Assumptions, CaseInputs
from cells.business.sides import Side, fitted_layout, has_times, side_after, side_today, staffed
from cells.business.travel import Travel, Ways


@dataclass(frozen=True)
class Trial:
    """`flow` is None where the routings have no times."""

    assumptions: Assumptions
    flow: Comparison | None
    travel_today: Travel
    travel_after: Travel

    def metres_saved(self, parts: tuple[str, ...]) -> float | None:
        today, after = self.travel_today.metres, self.travel_after.metres
        if today is None or after is None:
            return None
        return sum(today[part] - after[part] for part in parts)


class Study:
    """`base` is the trial under the case's own assumptions."""

    def __init__(self, inputs: CaseInputs, assumptions: Assumptions) -> None:
        self.inputs = inputs
        self.assumptions = assumptions
        self.layout = fitted_layout(inputs)
        self.parts = [part.code for part in inputs.plant.parts]
        self._today = side_today(inputs.plant)
        self.after = side_after(inputs, self.layout)
        self._ways = Ways(inputs, self.layout, self._today, self.after)
        self._flows = None
        self.share = 1.0
        if has_times(inputs.plant):
            self._flows = Flows(inputs, self.layout, self._today, self.after)
            self.share = self._flows.bearable_share(assumptions)
        self.base = self.trial(assumptions)

    def today(self, assumptions: Assumptions) -> Run:
        return self._run("today", self._today, assumptions)

    def with_todays_people(self) -> Run:
        """The cells without the staffing plan, to tell its effect from theirs."""
        return self._run("todays_people", replace(self.after, staff=None), self.assumptions)

    def restaffed(self, plan: Mapping[str, Any]) -> Run:
        """Today's plant, with the people of a plan for it."""
        side = staffed(self._today, self.inputs.plant, plan)
        return self._run("restaffed", side, self.assumptions)

    def _run(self, name: str, side: Side, assumptions: Assumptions) -> Run:
        assert self._flows is not None, "Only a plant with times is simulated."
        return self._flows.run_of(name, side, assumptions, self.share)

    def trial(self, assumptions: Assumptions, share: float | None = None) -> Trial:
        """Lead times are at the base's share of demand, unless another is given."""
        flow = self._flows.compare(assumptions, share or self.share) if self._flows else None
        return Trial(
            assumptions, flow, self._ways.today(assumptions), self._ways.after(assumptions)
        )
