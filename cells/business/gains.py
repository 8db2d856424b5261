"""What each cell and each family gains or loses."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cells.business import words
from cells.business.flow import Comparison, Run, outcome_of
from cells.business.result import CellGain, FamilyGain, Outcome
from cells.business.study import Study
from cells.simulation.figures import estimate, mean_of


def cell_gains(study: Study) -> list[CellGain]:
    trial = study.base
    crossings_today = trial.travel_today.crossings
    crossings_after = trial.travel_after.crossings
    gains = []
    for cell in study.layout.cells:
        today, after, outcome = _lead_times(trial.flow, cell.parts)
        spared = sum(crossings_today[part] - crossings_after[part] for part in cell.parts)
        gain = CellGain(
            cell=cell.name,
            machines=len(cell.machines),
            parts=len(cell.parts),
            today=today,
            after=after,
            change=words.change(today, after, outcome),
            outcome=outcome,
            crossings_saved=spared,
            metres_saved=trial.metres_saved(cell.parts),
        )
        gains.append(gain)
    return gains


def family_gains(study: Study) -> list[FamilyGain]:
    """Only for adopted families: otherwise they are the cells' parts, which have their own table."""
    flow = study.base.flow
    if flow is None or not study.inputs.families:
        return []
    parts_of = defaultdict(list)
    for part, family in study.inputs.families.items():
        parts_of[family].append(part)
    gains = []
    for before, then in zip(flow.today.result.families, flow.after.result.families, strict=True):
        today, after, outcome = _lead_times(flow, parts_of[before.family])
        gain = FamilyGain(
            family=before.family,
            today=today,
            after=after,
            today_95=mean_of(before.lead_time_95),
            after_95=mean_of(then.lead_time_95),
            change=words.change(today, after, outcome),
            outcome=outcome,
        )
        gains.append(gain)
    return gains


def _lead_times(
    flow: Comparison | None, parts: Sequence[str]
) -> tuple[float | None, float | None, Outcome]:
    """The parts' mean today and in cells, and whether the paired runs tell the two apart."""
    if flow is None or flow.change is None:
        return None, None, Outcome.OPEN
    today = _in_each_replication(flow.today, parts)
    after = _in_each_replication(flow.after, parts)
    if today is None or after is None:
        return None, None, Outcome.OPEN
    change = estimate(after - today)
    outcome = outcome_of(change.mean, change.high - change.mean, float(today.mean()))
    return float(today.mean()), float(after.mean()), outcome


def _in_each_replication(run: Run, parts: Sequence[str]) -> np.ndarray | None:
    """By Little's law, lead times stand to each other as work in progress over lots."""
    wip = run.result.wip_by_run
    own = [part for part in parts if part in wip]
    own_wip = np.sum([wip[part] for part in own], axis=0)
    if not (own_wip.any() and run.lead_time):
        return None
    share_of_wip = own_wip / sum(run.result.wip_by_part.values())
    share_of_lots = sum(run.lots[part] for part in own) / sum(run.lots[part] for part in wip)
    return run.lead_time * share_of_wip / share_of_lots
