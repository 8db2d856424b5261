"""Before and after, for the plant and for each machine."""

import math
from collections.abc import Callable

from cells.business import words
from cells.business.flow import Comparison, outcome_of
from cells.business.pay import Pay
from cells.business.result import Load, Measure, Outcome, TimeSpent
from cells.business.sides import employees
from cells.business.study import Study
from cells.business.travel import ByPart
from cells.floorplan.moves import distance_in_words
from cells.simulation.figures import mean_of
from cells.simulation.result import Estimate, SimulationResult
from plant.text import amount

TIME_LABELS = {
    "queue": "Waiting for a machine",
    "people": "Waiting for a person",
    "setup": "Setup",
    "run": "Running",
    "closed": "Outside working hours",
    "transfer": "Moving between cells",
    "waiting": "Cooling or curing",
    "outside": "At a subcontractor",
}


def measures(study: Study, pay: Pay | None) -> list[Measure]:
    rows = _flow_measures(study, study.base.flow) if study.base.flow else []
    today, after = study.base.travel_today, study.base.travel_after
    rows.append(
        _measure(
            ("crossings", "Lots moved between cells or departments, a year", "lots"),
            _total(today.crossings),
            _total(after.crossings),
            lambda count: amount(count, 0),
        )
    )
    if after.metres is not None:
        names = ("travel", "Travel, a year", "metres")
        rows.append(_measure(names, _total(today.metres), _total(after.metres), distance_in_words))
    if people := _people(study, pay):
        rows.append(people)
    return rows


def _total(by_part: ByPart | None) -> float | None:
    return None if by_part is None else sum(by_part.values())


def _measure(
    names: tuple[str, str, str],
    today: float | None,
    after: float | None,
    say: Callable[[float], str],
    outcome: Outcome | None = None,
    change: str | None = None,
) -> Measure:
    """`names` are its key, label and unit. Without an `outcome` the figures are exact."""
    if today is None or after is None:
        outcome = Outcome.OPEN
    elif outcome is None:
        if math.isclose(today, after):
            after = today
            outcome = Outcome.NOISE
        else:
            outcome = Outcome.WIN if after < today else Outcome.LOSE
    key, label, unit = names
    return Measure(
        key=key,
        label=label,
        unit=unit,
        today=today,
        after=after,
        today_text=words.UNKNOWN if today is None else say(today),
        after_text=words.UNKNOWN if after is None else say(after),
        change=change or words.change(today, after, outcome),
        outcome=outcome,
    )


def _flow_measures(study: Study, flow: Comparison) -> list[Measure]:
    today, after = flow.today.result, flow.after.result
    at = "" if flow.share == 1 else f", at {words.percent(flow.share)} of demand"
    busiest = _busiest(flow.full_today), _busiest(flow.full_after)
    points = round(100 * busiest[1]) - round(100 * busiest[0])
    unit = "point" if abs(points) == 1 else "points"
    return [
        _measure(
            ("lead_time", f"Mean lead time{at}", "minutes"),
            flow.today.lead_time,
            flow.after.lead_time,
            words.duration,
            flow.lead_time_outcome,
        ),
        _measure(
            ("lead_time_95", f"19 lots in 20 are done within{at}", "minutes"),
            mean_of(today.lead_time_95),
            mean_of(after.lead_time_95),
            words.duration,
            _unpaired_outcome(today.lead_time_95, after.lead_time_95),
        ),
        _work_in_progress(study, flow, f"Work in progress{at}"),
        _measure(
            ("busiest", "Load of the busiest machine", "share"),
            *busiest,
            words.percent,
            outcome=None if points else Outcome.NOISE,
            change=f"{points:+} {unit}".replace("-", "\u2212") if points else "no change",
        ),
    ]


def _busiest(result: SimulationResult) -> float:
    return max(machine.load for machine in result.machines)


def _unpaired_outcome(today: Estimate | None, after: Estimate | None) -> Outcome:
    if today is None or after is None:
        return Outcome.OPEN
    noise = math.hypot(today.high - today.mean, after.high - after.mean)
    return outcome_of(after.mean - today.mean, noise, today.mean)


def _work_in_progress(study: Study, flow: Comparison, label: str) -> Measure:
    """It is as sure as the lead time, by Little's law. Lots of another size compare as pieces."""
    today, after = mean_of(flow.today.result.wip), mean_of(flow.after.result.wip)
    unit = "lots"
    outcome = Outcome.NOISE
    if today is not None and after is not None:
        if study.assumptions.lot_scale != 1:
            today, after = sum(flow.today.pieces.values()), sum(flow.after.pieces.values())
            unit = "pieces"
        if flow.lead_time_outcome != Outcome.NOISE:
            outcome = Outcome.WIN if after < today else Outcome.LOSE
    return _measure(
        ("wip", label, unit), today, after, lambda count: f"{words.rough(count)} {unit}", outcome
    )


def _people(study: Study, pay: Pay | None) -> Measure | None:
    names = ("people", "People", "people")
    today = len(employees(study.inputs.plant))
    if pay is None:
        return _measure(names, today, today, amount, change="as today") if today else None
    after = pay.with_cells.people
    change = "no change"
    if after != today:
        change = f"{abs(after - today)} {'fewer' if after < today else 'more'}"
    outcome = None
    if pay.without_cells:
        needed = pay.without_cells.people
        outcome = outcome_of(after - needed, 0, 0)
        if needed != today:
            change += f"; without cells, {needed} would do"
    return _measure(names, today, after, amount, outcome, change)


def time_spent(flow: Comparison | None) -> list[TimeSpent]:
    if flow is None or flow.change is None:
        return []
    today, after = flow.today.result.time_spent, flow.after.result.time_spent
    return [
        TimeSpent(key, label, today.get(key, 0.0), after.get(key, 0.0))
        for key, label in TIME_LABELS.items()
        if today.get(key) or after.get(key)
    ]


def loads(study: Study) -> list[Load]:
    """Busiest first. A machine that stands in several cells has a row for each."""
    flow = study.base.flow
    if flow is None:
        return []
    today = {row.machine: row.load for row in flow.full_today.machines}
    waits_today = {row.machine: row.wait for row in flow.today.result.machines}
    waits_after = {row.machine: row.wait for row in flow.after.result.machines}
    rows = []
    for row in flow.full_after.machines:
        origin = study.after.origins[row.machine]
        load = Load(
            machine=row.machine,
            today=today.get(origin, 0.0),
            after=row.load,
            wait_today=waits_today.get(origin),
            wait_after=waits_after.get(row.machine),
        )
        rows.append(load)
    used = (row for row in rows if row.today or row.after)
    return sorted(used, key=lambda row: -max(row.today, row.after))
