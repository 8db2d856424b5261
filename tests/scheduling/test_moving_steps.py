"""Moving a step of a stored schedule by hand: previews, pins, drafts and undoing."""

from datetime import datetime
from types import SimpleNamespace

import pytest

from plant.calendars import Clock
from plant.errors import CheckFailed, Conflict
from plant.models import Role
from scheduling.charts.handles import Ruler
from scheduling.engine.checking.check import Checker
from scheduling.engine.dragging.moves import CannotMove, Move
from scheduling.engine.operations import Stint
from scheduling.services import kept_moves
from scheduling.services.dragging import revision_of
from scheduling.services.kept_moves import move_step, undo_move
from tests.scheduling.floors import Floor, at, stop_the_clock

ROUTINGS = """part,step,machine,run_minutes
Pin,10,Saw,6
Pin,20,Mill,6
Pin,20,Slow mill,20
Hub,10,Mill,3
"""
ORDERS = f"order,part,quantity,due\nJ1,Pin,10,{at(120)}\nJ2,Hub,10,{at(40)}\n"
# The only schedule that ends at 120.
FIRST = {("J1", 10): ("Saw", 0), ("J1", 20): ("Mill", 60), ("J2", 10): ("Mill", 0)}


@pytest.fixture
def floor(db, solve, monkeypatch):
    stop_the_clock(monkeypatch)
    closures = f"machine,start,end\nMill,{at(300)},{at(400)}\n"
    return Floor(solve, ROUTINGS, ORDERS, closures=closures)


def fresh(floor, schedule):
    floor.plant.refresh_from_db()
    return floor.plant.schedules.get(pk=schedule.pk)


def places(schedule):
    return {(op.order, op.step): (op.machine, op.start) for op in schedule.operations}


def pins(floor):
    rows = floor.plant.pins.values_list("order__code", "step", "machine__code", "start")
    return [(*row, start.replace(tzinfo=None)) for *row, start in rows]


def kept(schedule, *move):
    return move_step(schedule, Move(*move), None, keep=True).schedule


def test_a_preview_names_what_moves_and_who_is_late_and_stores_nothing(floor):
    published = floor.publish()
    follows = move_step(published, Move("J2", 10, "Mill", 50), None, keep=False).consequences
    assert [(row["order"], row["step"], row["by"]) for row in follows["moved"]] == [("J1", 20, 20)]
    assert follows["late_by"] == {"J1": 20, "J2": 40}
    assert sorted(follows["became_late"]) == ["J1", "J2"]
    assert (pins(floor), places(fresh(floor, published))) == ([], FIRST)


def test_refusals_give_the_cause_and_the_next_start(floor):
    draft = kept(floor.publish(), "J2", 10, "Mill", 400)
    for move, cause, earliest in [
        (("J2", 10, "Saw", 0), "does not allow Saw for step 10, only Mill", None),
        (("J1", 20, "Mill", 30), "must wait for step 10 of order J1", 60),
        (("J1", 20, "Mill", -5), "before the schedule starts", 60),
        (("J1", 20, "Mill", 350), "Mill is closed then", 430),
        (("J1", 20, "Mill", 290), "Step 10 of order J2 is pinned on Mill", 430),
        (("J1", 20, "Mill", 60, 2), "Mill has no copy 2", None),
        (("J1", 20, "Mill", float("nan")), "ten years", None),
        (("J9", 20, "Mill", 60), "no step 20 of order J9", None),
    ]:
        with pytest.raises(CannotMove, match=cause) as refused:
            kept(draft, *move)
        assert refused.value.earliest == earliest, move
    draft = kept(draft, "J1", 20, "Slow mill", 70)
    with pytest.raises(CannotMove, match=r"Step 20 of order J1 is pinned to .* would have to wait"):
        kept(draft, "J1", 10, "Saw", 20)


def test_marks_call_for_a_replan_and_then_hold_their_steps(floor):
    published = floor.publish()
    floor.mark(10, "started", 0, order="J2")
    with pytest.raises(Conflict, match="Things have changed"):
        kept(fresh(floor, published), "J1", 10, "Saw", 5)
    replanned = floor.publish(10)
    with pytest.raises(CannotMove, match="started already"):
        kept(replanned, "J2", 10, "Mill", 100)
    with pytest.raises(CannotMove, match="J2 is under way on Mill"):
        kept(replanned, "J1", 20, "Mill", 5)
    assert places(kept(replanned, "J1", 10, "Saw", 5))["J1", 20] == ("Mill", 65)


def test_moves_in_a_row_make_one_draft_and_are_undone_in_turn(floor):
    published = floor.publish()
    first = kept(published, "J2", 10, "Mill", 50)
    second = kept(first, "J2", 10, "Mill", 200)
    assert first.pk == second.pk != published.pk
    assert (floor.plant.schedules.count(), floor.plant.snapshots.count()) == (2, 2)
    assert places(second) == FIRST | {("J2", 10): ("Mill", 200)}
    assert (second.makespan, second.late_orders, second.status) == (230, 1, "feasible")
    assert second.summary["changes"]["became_late"] == ["J2"]
    assert pins(floor) == [("J2", 10, "Mill", at(200))]
    assert places(fresh(floor, published)) == FIRST

    undone = undo_move(second, None)
    assert (undone.rows, undone.summary) == (first.rows, first.summary)
    assert (pins(floor), undone.out_of_date) == ([("J2", 10, "Mill", at(50))], False)
    assert undo_move(undone, None).pk == published.pk
    assert (pins(floor), floor.plant.schedules.count()) == ([], 1)
    assert not fresh(floor, published).out_of_date


@pytest.mark.parametrize("by_api", [False, True])
def test_a_deleted_draft_takes_its_pins_with_it(floor, log_in, by_api):
    published = kept(floor.publish(), "J2", 10, "Mill", 50)
    published.adopt()
    draft = kept(kept(published, "J2", 10, "Mill", 200), "J1", 10, "Saw", 5)
    address = draft.get_absolute_url()
    if by_api:
        log_in(Role.ENGINEER, api=True).delete(f"/api/v1{address}")
    else:
        log_in(Role.ENGINEER).post(f"{address}delete/")
    assert pins(floor) == [("J2", 10, "Mill", at(50))]
    assert not fresh(floor, published).out_of_date


def test_pins_that_another_schedule_was_made_with_stay_and_show_on_the_form(floor, engineer):
    draft = kept(floor.publish(), "J2", 10, "Mill", 50)
    floor.publish()
    kept_moves.delete_schedule(draft)
    assert pins(floor) == [("J2", 10, "Mill", at(50))]
    assert "J2, step 10" in engineer.get(f"/plants/{floor.plant.pk}/schedules/new/").text


def test_undoing_does_not_pass_off_an_old_schedule_as_current(floor, monkeypatch):
    monkeypatch.setattr(kept_moves, "MOST_UNDOS", 1)
    draft = kept(kept(floor.publish(), "J2", 10, "Mill", 50), "J1", 10, "Saw", 5)
    floor.edit(floor.order(), quantity=11)
    undone = undo_move(fresh(floor, draft), None)
    assert undone.out_of_date
    assert (pins(floor), undone.drags.count()) == ([("J2", 10, "Mill", at(50))], 0)


def test_a_move_that_fails_the_check_is_not_kept(floor, monkeypatch):
    published = floor.publish()
    monkeypatch.setattr(Checker, "faults", lambda _: ["Two steps overlap."])
    with pytest.raises(CheckFailed):
        kept(published, "J2", 10, "Mill", 50)
    assert (pins(floor), floor.plant.schedules.count()) == ([], 1)


def test_the_api_moves_and_undoes_and_turns_a_second_planner_away(floor, log_in):
    published = floor.publish()
    client = log_in(Role.ENGINEER, api=True)

    def post(pk, action, **body):
        return client.post(f"/api/v1/plants/{floor.plant.pk}/schedules/{pk}/{action}/", body)

    move = {"order": "J1", "step": 20, "machine": "Mill", "keep": True}
    refused = post(published.pk, "move", start=10, **move)
    assert (refused.status_code, refused.json()["earliest"]) == (400, 60)
    seen = post(published.pk, "move", start=70, revision=revision_of(published), **move).json()
    ours = post(seen["schedule"], "move", start=80, revision=seen["revision"], **move).json()
    theirs = post(seen["schedule"], "move", start=90, revision=seen["revision"], **move)
    assert theirs.status_code == 409
    assert post(seen["schedule"], "undo-move", revision=seen["revision"]).status_code == 409
    assert post(ours["schedule"], "undo-move", revision=ours["revision"]).status_code == 200
    assert pins(floor) == [("J1", 20, "Mill", at(70))]


def test_only_planners_get_the_panel(floor, log_in):
    address = floor.publish().get_absolute_url()
    assert "Step to move" in log_in(Role.ENGINEER).get(address).text
    assert "Step to move" not in log_in(Role.VIEWER).get(address).text


def test_the_chart_follows_the_wall_clock_when_that_changes():
    clock = Clock(datetime(2027, 3, 28), "Europe/Berlin")
    ruler = Ruler(SimpleNamespace(clock=clock, is_dated=True))
    assert [ruler.along(minutes) for minutes in (60.125, 180.125)] == [60.125, 240.125]
    assert ruler.minutes(240.125) == 180.125


def test_people_and_components_are_named_when_they_stand_in_the_way(db, solve, monkeypatch):
    stop_the_clock(monkeypatch)
    floor = Floor(
        solve,
        ROUTINGS,
        "order,part,quantity,after\nJ1,Pin,10,J2\nJ2,Hub,10,\n",
        operators="operator\nAnn\n",
        skills="operator,machine\nAnn,Saw\nAnn,Mill\n",
        closures=f"operator,start,end\nAnn,{at(300)},{at(400)}\n",
    )
    solve(floor.plant, "schedule", start=str(at(0)), operators=True, iterations=20)
    draft = floor.plant.schedules.get()
    for move, cause, earliest in [
        (("J1", 10, "Saw", 10), "must wait for the component J2", 30),
        (("J1", 20, "Slow mill", 100), "Nobody is qualified for Slow mill", None),
        (("J1", 20, "Mill", 310), "Nobody who is qualified for Mill is at work", 400),
    ]:
        with pytest.raises(CannotMove, match=cause) as refused:
            kept(draft, *move)
        assert refused.value.earliest == earliest
    crew = kept(draft, "J1", 20, "Mill", 280).operations[-1].crew
    assert crew == (Stint("Ann", 280, 300), Stint("Ann", 400, 440))
