"""The entry point: a plant and what has been adopted go in, and a business case comes out."""

from dataclasses import replace

from cells.business import assumed, measures, verdict
from cells.business.alternatives import alternatives, with_workable_baseline
from cells.business.gains import cell_gains, family_gains
from cells.business.inputs import Assumptions, CaseInputs
from cells.business.money import Accounts
from cells.business.pay import pay_of
from cells.business.result import Case, Outcome
from cells.business.study import Study, Trial
from cells.business.what_ifs import break_even, what_ifs
from plant.errors import InputError
from plant.solving.budget import Budget, Progress, ProgressCallback

# For the progress bar alone: the simulations are bounded by their size, not by the clock.
USUAL_SECONDS = 20.0


def business_case(
    inputs: CaseInputs,
    assumptions: Assumptions | None = None,
    on_progress: ProgressCallback | None = None,
) -> Case:
    """Set today beside the layout. If it is stopped, the what-ifs that remain are left out."""
    assumptions = assumptions or Assumptions()
    assumed.refuse_impossible(assumptions)
    if not inputs.layout.cells:
        raise InputError("There are no cells to weigh. Form cells and adopt a layout first.")
    if assumptions.keep_people:
        inputs = replace(inputs, staffing=None, staff_settings=None)
    budget = Budget(USUAL_SECONDS, on_progress)

    def while_restaffing(progress: Progress) -> bool:
        # Its own figures are money, which not every watcher may see.
        budget.report("Staffing the plant without cells")
        return budget.stopped

    budget.report("Simulating today and the cells")
    study = Study(inputs, assumptions)
    pay = pay_of(inputs, while_restaffing)
    ways = alternatives(study, pay)
    pay = with_workable_baseline(pay, ways)
    notes = assumed.notes(study)
    tried = []
    for row, trial in what_ifs(study):
        tried.append((row, trial))
        budget.report(f"Trying other assumptions: {row.heading.lower()}")
        if budget.stopped:
            notes.append("The run was stopped, so some what-ifs may be missing.")
            break

    budget.report("Seeking the break-even")
    rows = [row for row, _ in tried]
    plain_verdict = verdict.verdict(study, rows, ways)
    plain_break_even = break_even(study, _cells_win, "win")
    gains = cell_gains(study)
    start = verdict.start(study, gains)
    accounts = Accounts(study, pay, ways)
    flow = study.base.flow
    return Case(
        verdict=plain_verdict,
        measures=measures.measures(study, pay),
        time_spent=measures.time_spent(flow),
        loads=measures.loads(study),
        overloaded_today=flow.full_today.overloaded if flow else [],
        overloaded_after=flow.full_after.overloaded if flow else [],
        compared_at=study.share,
        what_ifs=rows,
        break_even=plain_break_even,
        cells=gains,
        start=start,
        assumptions=assumed.assumed(study),
        more_data=assumed.more_data(study),
        notes=notes,
        money=accounts.money(plain_verdict, plain_break_even, start, tried, gains),
        alternatives=[way.row for way in ways.values()],
        families=family_gains(study),
    )


def _cells_win(trial: Trial) -> bool:
    return trial.flow is not None and trial.flow.outcome == Outcome.WIN
