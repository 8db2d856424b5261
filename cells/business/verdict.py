"""The answer without money: the verdict, its reasons and the cell to start with."""

from collections.abc import Iterator

from cells.business import words
from cells.business.alternatives import Simulated
from cells.business.causes import MOST_NAMED, causes, plan_is_too_lean
from cells.business.flow import FULL_LOAD, Comparison
from cells.business.result import CellGain, Outcome, Start, Verdict, WhatIf
from cells.business.study import Study
from cells.floorplan.moves import distance_in_words
from cells.simulation.result import SimulationResult
from plant.text import amount, listed


def verdict(study: Study, what_ifs: list[WhatIf], ways: dict[str, Simulated]) -> Verdict:
    flow = study.base.flow
    if flow is None:
        text = f"Without times, lead time cannot be judged; {_travel(study)}."
        return Verdict(Outcome.OPEN, text)
    if flow.full_today.overloaded and flow.full_after.overloaded:
        opening = "Add capacity first"
    elif plan_is_too_lean(study, ways):
        opening = "Do not do it with this staffing plan"
    elif flow.cells_overload:
        opening = "Do not do it as it stands"
    else:
        opening = {
            Outcome.WIN: "Cells win",
            Outcome.LOSE: "Do not do it",
            Outcome.NOISE: "No clear gain",
            Outcome.OPEN: "Too few lots to tell",
        }[flow.outcome]
    reasons = [*_overloads(flow), *causes(study, flow, what_ifs, ways)]
    if flow.outcome == Outcome.WIN:
        reasons.append(words.sentence(_travel(study)))
    return Verdict(flow.outcome, f"{opening}: {finding(flow)}.", reasons)


def finding(flow: Comparison) -> str:
    """What the simulation found, as a clause."""
    if flow.cells_overload:
        return f"cells would overload {_overloaded(flow.full_after)}"
    if flow.cells_relieve:
        return f"they carry the demand that today overloads {_overloaded(flow.full_today)}"
    if flow.full_after.overloaded:
        overload = f"even in cells, demand overloads {_overloaded(flow.full_after)}"
        return overload if flow.change is None else f"{overload}; {_lead_time(flow)}"
    return _lead_time(flow)


def _overloaded(result: SimulationResult) -> str:
    loads = {row.machine: row.load for row in result.machines}
    names = sorted(result.overloaded, key=lambda name: -loads.get(name, 0.0))
    # A machine with hours to spare loses them in waiting. A group of people has no load.
    waiting = [name for name in names if name in loads and loads[name] < FULL_LOAD]
    full = [_with_load(name, loads.get(name)) for name in names if name not in waiting]
    clauses = []
    if full:
        clauses.append(listed(full, MOST_NAMED))
    if waiting:
        clauses.append(f"{listed(waiting, MOST_NAMED)} (through waiting for people or pieces)")
    return ", and ".join(clauses)


def _with_load(name: str, load: float | None) -> str:
    return name if load is None else f"{name} ({words.percent(load)} of its hours)"


def _lead_time(flow: Comparison) -> str:
    today, after = flow.today.lead_time, flow.after.lead_time
    if today is None or after is None:
        return "no steady lead time was measured"
    at = "" if flow.share == 1 else f"at {words.percent(flow.share)} of demand, "
    if flow.lead_time_outcome == Outcome.NOISE:
        return f"{at}the change in lead time, {words.duration(today)} today, is {words.NOISE}"
    span = f"from {words.duration(today)} to {words.duration(after)}"
    if after >= 2 * today:
        return f"{at}lead time rises {span}"
    verb = "falls" if after < today else "rises"
    return f"{at}lead time {verb} by {words.percent(abs(after / today - 1))}, {span}"


def _travel(study: Study) -> str:
    today, after = study.base.travel_today, study.base.travel_after
    if today.metres is not None and after.metres is not None:
        before, then = (
            distance_in_words(sum(side.values())) for side in (today.metres, after.metres)
        )
        return f"lots would travel {then} a year, against {before} today"
    before, then = (amount(sum(side.crossings.values()), 0) for side in (today, after))
    return f"lots would change cell or department {then} times a year, against {before} today"


def _overloads(flow: Comparison) -> Iterator[str]:
    if flow.cells_overload or flow.cells_relieve:
        yield words.sentence(_lead_time(flow))
    if flow.full_today.overloaded and flow.full_after.overloaded:
        yield f"Today it overloads {_overloaded(flow.full_today)}."
    if flow.full_after.overloaded:
        yield "What is overloaded needs more hours, another copy or person, or less of the work."


def start(study: Study, gains: list[CellGain]) -> Start:
    """The cell that takes most waiting out of the plant, or without times most moves."""
    if study.base.flow is None:
        best = max(gains, key=lambda gain: (gain.metres_saved or 0.0, gain.crossings_saved))
        if best.metres_saved and best.metres_saved > 0:
            saved = f"travel {distance_in_words(best.metres_saved)} less a year"
        elif best.metres_saved is None and best.crossings_saved > 0:
            saved = f"make {amount(best.crossings_saved, 0)} fewer moves a year"
        else:
            return Start(None, "No cell shortens its lots' ways.")
        return Start(best.cell, f"Start with {best.cell}: its lots {saved}.")

    lots = {part.code: part.lots for part in study.inputs.plant.parts}
    lots_of = {cell.name: sum(lots[part] for part in cell.parts) for cell in study.layout.cells}
    overloaded = overloaded_cells(study)
    minutes_saved = {
        gain: (gain.today - gain.after) * lots_of[gain.cell]
        for gain in gains
        if gain.outcome == Outcome.WIN and gain.today and gain.after and gain.cell not in overloaded
    }
    if not minutes_saved:
        return Start(None, "No cell clearly shortens its parts' lead time.")
    best = max(minutes_saved, key=minutes_saved.__getitem__)
    opening = "Start with" if study.base.flow.outcome == Outcome.WIN else "If you try one, take"
    return Start(
        best.cell,
        f"{opening} {best.cell}: it gains most, as its parts' lead time falls from "
        f"{words.duration(best.today)} to {words.duration(best.after)}.",
    )


def overloaded_cells(study: Study) -> set[str]:
    """Those with a machine that is overloaded only in cells."""
    flow = study.base.flow
    if flow is None:
        return set()
    return {
        machine.cell
        for machine in study.after.plant.machines
        if machine.code in flow.full_after.overloaded
        and study.after.origins[machine.code] not in flow.full_today.overloaded
    }
