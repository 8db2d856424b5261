from functools import partial

from plant.models import RunState
from plant.runs.kinds import RunKind
from plant.runs.warming import warm_up_in_turn


def test_waiting_runs_go_before_the_solvers_that_they_do_not_need(shop):
    events = []
    names = ("cells", "families", "staffing", "schedule")
    kinds = {name: RunKind(name, None, "", partial(events.append, name)) for name in names}
    for name in ("staffing", "staffing", "families"):
        shop.runs.create(kind=name)

    def take_one_run():
        run = shop.runs.filter(state=RunState.QUEUED).earliest("pk")
        events.append(f"{run.kind} run")
        run.delete()

    warm_up_in_turn(kinds, take_one_run)
    assert events[:5] == ["staffing", "staffing run", "staffing run", "families", "families run"]
    assert events[5:] == ["cells", "schedule"]
