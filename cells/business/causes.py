"""Why the verdict is as it is, and what to try instead. None of it is money."""

from collections import defaultdict
from collections.abc import Iterator

from cells.business import words
from cells.business.alternatives import CELLS_ALONE, CELLS_AND_STAFFING, SHARED_QUEUES, Simulated
from cells.business.flow import Comparison
from cells.business.measures import loads, time_spent
from cells.business.result import Outcome, WhatIf
from cells.business.study import Study
from plant.text import counted, listed

MOST_NAMED = 3
# A cause is named if it makes this share of difference, and a machine if it is this busy.
NOTABLE = 0.1
BUSY = 0.8
# The bottlenecks are named if they have this share of all waiting.
MOST_OF_THE_WAITING = 0.5


def plan_is_too_lean(study: Study, ways: dict[str, Simulated]) -> bool:
    """Whether cells lose, and would do notably better without their staffing plan."""
    flow = study.base.flow
    if flow is None or flow.outcome != Outcome.LOSE or CELLS_AND_STAFFING not in ways:
        return False
    unstaffed, planned = ways[CELLS_ALONE].run.lead_time, flow.after.lead_time
    return unstaffed is not None and (planned is None or unstaffed < (1 - NOTABLE) * planned)


def causes(
    study: Study, flow: Comparison, what_ifs: list[WhatIf], ways: dict[str, Simulated]
) -> Iterator[str]:
    if plan_is_too_lean(study, ways):
        yield _lean_plan(study, ways)
    elif flow.lead_time_outcome in (Outcome.WIN, Outcome.LOSE):
        yield _largest_change(flow)
    if flow.outcome == Outcome.WIN:
        yield from _rerouting(study)
    else:
        yield from _raised_load(study)
    if flow.outcome == Outcome.NOISE:
        yield from _nothing_to_gain(study)
        yield from _bottlenecks(study, flow)
    yield from _shared_queues(study, flow, what_ifs, ways)


def _lean_plan(study: Study, ways: dict[str, Simulated]) -> str:
    text = "The staffing plan is too lean: lots queue for its people"
    waits = [
        (row.wait_after - row.wait_today, row)
        for row in loads(study)
        if row.wait_today is not None and row.wait_after is not None
    ]
    if waits:
        _, worst = max(waits, key=lambda pair: pair[0])
        text += (
            f", most at {worst.machine} "
            f"({words.duration(worst.wait_after)}, against {words.duration(worst.wait_today)})"
        )
    unstaffed = words.duration(ways[CELLS_ALONE].run.lead_time)
    return (
        f"{text}. With today's people working anywhere, lead time in cells would be {unstaffed}. "
        "Keep them, or plan staff again for over 100% of the demand, to leave hours to spare."
    )


def _largest_change(flow: Comparison) -> str:
    sign = -1 if flow.lead_time_outcome == Outcome.WIN else 1
    # Closed time only stretches the others.
    uses = [row for row in time_spent(flow) if row.key != "closed"]
    most = max(uses, key=lambda row: sign * (row.after - row.today))
    return (
        f"The largest change is in a lot's time for “{most.label.lower()}”: "
        f"from {words.duration(most.today)} to {words.duration(most.after)}."
    )


def _rerouting(study: Study) -> Iterator[str]:
    if rerouted := {swap.part for swap in study.layout.swaps} | set(study.layout.routes):
        yield (
            f"The layout reroutes {counted(len(rerouted), 'part')}, "
            "which may bring some of the gain without moving a machine."
        )


def _raised_load(study: Study) -> Iterator[str]:
    for row in loads(study):
        if row.after >= BUSY and row.after > row.today + NOTABLE / 2:
            yield (
                f"Cells raise the load of {row.machine} from {words.percent(row.today)} to "
                f"{words.percent(row.after)}. Try a layout that sends it less work."
            )
            return


def _nothing_to_gain(study: Study) -> Iterator[str]:
    inputs, assumed = study.inputs, study.assumptions
    shorter_setups = inputs.setup_saving or assumed.setup_cut
    if not (inputs.transfer_minutes or shorter_setups) and assumed.lot_scale == 1:
        yield (
            "Cells have no way to shorten lead time here: in the plant's settings a move takes "
            "no time, and setups and lots are assumed to stay as they are."
        )


def _bottlenecks(study: Study, flow: Comparison) -> Iterator[str]:
    """The few machines at which lots do most of their waiting today."""
    plant = study.inputs.plant
    visits: dict[str, float] = defaultdict(float)
    for part in plant.parts:
        for step in plant.usual_routes[part.code]:
            visits[step.machine] += part.lots
    machines = flow.today.result.machines
    waiting = {row.machine: (row.wait or 0.0) * visits[row.machine] for row in machines}
    total = sum(waiting.values())
    named = []
    for row in sorted(machines, key=lambda row: -waiting[row.machine])[:MOST_NAMED]:
        named.append(row)
        share = sum(waiting[each.machine] for each in named) / total if total else 0.0
        if share >= MOST_OF_THE_WAITING:
            names = (f"{each.machine} (loaded {words.percent(each.load)})" for each in named)
            yield f"Lots do {words.percent(share)} of their waiting at {listed(names)}."
            return


def _shared_queues(
    study: Study, flow: Comparison, what_ifs: list[WhatIf], ways: dict[str, Simulated]
) -> Iterator[str]:
    pooled = ways.get(SHARED_QUEUES)
    if pooled and pooled.row.outcome == Outcome.WIN:
        text = (
            "If a lot could take any free machine of its type, lead time would be "
            f"{words.duration(pooled.row.lead_time)} with no machine moved."
        )
        if not study.layout.swaps:
            text += " Cells may get some of that if steps can move to like machines."
        yield text
    for row in what_ifs:
        if row.factor == "pool_today" and row.outcome != flow.outcome:
            state = "already share a queue" if row.value else "each have their own queue"
            yield (
                f"The answer changes if like machines {state} today. "
                f"Lead time in cells is then: {row.change}."
            )
