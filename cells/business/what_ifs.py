"""What the answer hangs on: one assumption changed at a time, and the break-even."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

from cells.business import words
from cells.business.flow import Comparison
from cells.business.result import BreakEven, WhatIf
from cells.business.sides import has_like_machines, has_setups
from cells.business.study import Study, Trial

DEMANDS = (0.8, 1.0, 1.2)
LOT_SCALES = (0.5, 0.75, 1.0)
SETUP_CUTS = (0.0, 0.25, 0.5)
# The break-even is the first of these that does it.
CUTS_TRIED = tuple(step / 20 for step in range(16))


def what_ifs(study: Study) -> Iterator[tuple[WhatIf, Trial]]:
    if study.base.flow is None:
        return
    assumed = study.assumptions
    plant = study.inputs.plant
    for demand in sorted({*DEMANDS, assumed.demand_scale, assumed.demand_scale * study.share}):
        trial = study.trial(replace(assumed, demand_scale=demand), share=1.0)
        yield _row(study, trial, "demand_scale", "Demand", f"{words.percent(demand)} of today's")
    at = "" if study.share == 1 else f", at {words.percent(study.share)} of demand"
    for scale in sorted({*LOT_SCALES, assumed.lot_scale}, reverse=True):
        label = "as today" if scale == 1 else f"{words.percent(scale)} of today's"
        trial = study.trial(replace(assumed, lot_scale=scale))
        yield _row(study, trial, "lot_scale", f"Lot size in cells{at}", label)
    if has_setups(plant):
        for cut in sorted({*SETUP_CUTS, assumed.setup_cut}):
            label = f"{words.percent(cut)} shorter" if cut else "as today"
            trial = study.trial(replace(assumed, setup_cut=cut))
            yield _row(study, trial, "setup_cut", f"Setups in cells{at}", label)
    if has_like_machines(plant):
        for pooled, label in ((False, "each has its own queue"), (True, "share a queue")):
            trial = study.trial(replace(assumed, pool_today=pooled))
            yield _row(study, trial, "pool_today", f"Like machines today{at}", label)


def _row(study: Study, trial: Trial, factor: str, heading: str, label: str) -> tuple[WhatIf, Trial]:
    flow = trial.flow
    assert flow is not None
    row = WhatIf(
        factor=factor,
        heading=heading,
        value=float(getattr(trial.assumptions, factor)),
        label=label,
        is_assumed=trial.assumptions == study.assumptions,
        today=flow.today.lead_time,
        after=flow.after.lead_time,
        change=_change(flow),
        outcome=flow.outcome,
    )
    return row, trial


def _change(flow: Comparison) -> str:
    change = words.change(flow.today.lead_time, flow.after.lead_time, flow.lead_time_outcome)
    at = "" if flow.share == 1 else "at full demand, "
    if flow.cells_overload:
        first, *others = flow.full_after.overloaded
        overload = f"{at}cells overload {first}"
        if others:
            overload += f" and {len(others)} more"
    elif flow.cells_relieve:
        overload = f"{at}only cells carry the work"
    else:
        return change or "overloaded either way"
    return f"{change}; {overload}" if change else overload


def break_even(study: Study, holds: Callable[[Trial], bool], verb: str) -> BreakEven:
    """The least cut in setups for which `holds`, as a sentence in which cells `verb`."""
    if study.base.flow is None:
        return BreakEven(None, "A break-even needs times in the routings.")
    if not has_setups(study.inputs.plant):
        return BreakEven(None, "A break-even needs setup times in the routings.")

    def holds_at(cut: float) -> bool:
        return holds(study.trial(replace(study.assumptions, setup_cut=cut)))

    if holds_at(0.0):
        return BreakEven(0.0, f"Cells {verb} even if setups do not fall at all.")
    if not holds_at(CUTS_TRIED[-1]):
        most = words.percent(CUTS_TRIED[-1])
        return BreakEven(None, f"Cells do not {verb} even if setups fall by {most}.")
    cut = CUTS_TRIED[bisect_left(CUTS_TRIED, True, lo=1, key=holds_at)]
    return BreakEven(cut, f"Cells {verb} if setups fall by {words.percent(cut)} or more.")
