"""All that is measured under one set of assumptions, before it is put into words or money."""

from dataclasses import dataclass

from cells.business.flow import Comparison, Flows
from cells.business.inputs import Assumptions, CaseInputs
from cells.business.sides import fitted_layout, has_times, side_after, side_today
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
        today = side_today(inputs.plant)
        self.after = side_after(inputs, self.layout)
        self._ways = Ways(inputs, self.layout, today, self.after)
        self._flows = None
        self.share = 1.0
        if has_times(inputs.plant):
            self._flows = Flows(inputs, self.layout, today, self.after)
            self.share = self._flows.bearable_share(assumptions)
        self.base = self.trial(assumptions)

    def lead_time_with_todays_people(self) -> float | None:
        if not (self._flows and self.after.staff):
            return None
        return self._flows.with_todays_people(self.assumptions, self.share)

    def trial(self, assumptions: Assumptions, share: float | None = None) -> Trial:
        """Lead times are at the base's share of demand, unless another is given."""
        flow = self._flows.compare(assumptions, share or self.share) if self._flows else None
        return Trial(
            assumptions, flow, self._ways.today(assumptions), self._ways.after(assumptions)
        )
