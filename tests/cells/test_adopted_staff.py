"""Who may run what under a staffing plan, for simulations and schedules alike."""

from dataclasses import replace
from types import SimpleNamespace

from cells.models.staffing import Posting
from cells.services.adopted import workers_of
from plant.data import Machine, Operator, PlantData, Skill

# Ann is posted to the saw and trained for the drill. Bo is released, and Cy has joined since.
POSTINGS = {"Ann": Posting("A", frozenset({"Saw", "Drill"}), frozenset({"Drill"})), "Bo": None}
SHOP = PlantData(
    machines=(Machine("Saw"), Machine("Drill")),
    operators=(Operator("Ann"), Operator("Bo"), Operator("Cy"), Operator("Di", employed=False)),
    skills=(Skill("Ann", "Saw"), Skill("Bo", "Saw"), Skill("Cy", "Saw"), Skill("Di", "Saw")),
)


def staff(data=SHOP, cell=("Saw", "Drill")):
    plan = SimpleNamespace(postings=lambda: POSTINGS)
    layout = SimpleNamespace(cells=[SimpleNamespace(name="A", machines=cell)])
    return {each.operator: (each.machines, each.cell) for each in workers_of(plan, data, layout)}


def test_the_plan_trains_and_releases_and_newcomers_keep_their_skills():
    assert staff() == {"Ann": ({"Saw", "Drill"}, "A"), "Cy": ({"Saw"}, None)}


def test_a_machine_that_the_plan_gives_to_nobody_goes_to_whoever_can_run_it():
    grown = replace(
        SHOP,
        machines=(*SHOP.machines, Machine("Mill")),
        skills=(*SHOP.skills, Skill("Ann", "Mill")),
    )
    assert staff(grown)["Ann"] == ({"Saw", "Drill", "Mill"}, None)


def test_nobody_is_kept_to_a_cell_that_one_of_their_machines_has_left():
    shared = replace(SHOP, machines=(Machine("Saw", shared=True), Machine("Drill")))
    assert staff(cell=("Drill",))["Ann"] == staff(shared)["Ann"] == ({"Saw", "Drill"}, None)
