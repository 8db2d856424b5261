"""The one training that would cut lateness most."""

from dataclasses import replace

from plant.data import Operator, Order, Skill
from scheduling.engine import solve
from scheduling.engine.training import Trials, TrialTime
from tests.scheduling.plants import MONDAY, job_shop, scheduled


def shop(*more_skills):
    """Ann alone runs A and B. Bob is free after 5 minutes, and Cy after 30."""
    routes = {"W": "A:60", "X": "B:60", "Y": "C:5", "Z": "D:30"}
    known = [("Ann", "A"), ("Ann", "B"), ("Bob", "C"), ("Cy", "D")]
    return job_shop(
        routes,
        orders=tuple(
            Order(code, code, 1, due=MONDAY, priority=2 - (code == "X")) for code in routes
        ),
        operators=tuple(map(Operator, ("Ann", "Bob", "Cy"))),
        skills=(*(Skill(*pair, qualified=True) for pair in known), *more_skills),
    )


def solved(plant):
    return scheduled(plant, objective="tardiness", operators=True, iterations=200)


def test_the_saving_is_what_a_schedule_with_that_skill_saves():
    before = solved(shop())
    training = before.report["training"]
    assert (training["operator"], training["machine"], training["tried"]) == ("Bob", "B", 4)
    after = solved(shop(Skill("Bob", "B", qualified=True)))
    assert 0 < training["saves"] <= before.tardiness - after.tardiness


def test_where_the_skills_say_who_could_be_trained_only_they_are_tried():
    training = solved(shop(Skill("Cy", "B", qualified=False))).report["training"]
    assert (training["operator"], training["candidates"]) == ("Cy", 1)


def test_a_training_may_free_the_person_who_is_waited_for():
    training = solved(shop(Skill("Bob", "A", qualified=False))).report["training"]
    # W then ends 5 minutes later, at twice the weight, and X 60 minutes sooner.
    assert (training["operator"], training["machine"], training["saves"]) == ("Bob", "A", 50)


def test_what_timing_again_saves_by_itself_is_not_credited_to_a_training(monkeypatch):
    monkeypatch.setattr(Trials, "_retimed", lambda *_: 10.0)
    training = solved(shop()).report["training"]
    assert (training["tried"], training["operator"], training["saves"]) == (4, None, 0)


def test_nothing_is_said_of_training_when_no_order_is_late():
    plant = shop()
    plant = replace(plant, orders=tuple(replace(order, due=None) for order in plant.orders))
    assert solved(plant).report["training"] is None


def test_the_search_leaves_time_for_the_trials_only_where_there_may_be_some(monkeypatch):
    search = solve._search
    left = []
    monkeypatch.setattr(
        solve, "_search", lambda state: (left.append(state.budget.left), search(state))
    )
    for operators in (True, False):
        scheduled(shop(), operators=operators, iterations=50, seconds=3000)
    assert left[0] <= 2700 < left[1]


def test_trials_that_do_not_fit_into_the_time_limit_are_skipped(monkeypatch):
    monkeypatch.setattr(TrialTime, "for_a_training", lambda *_: 1e6)
    training = solved(shop()).report["training"]
    assert (training["skipped"], training["tried"], training["operator"]) == (True, 0, None)
