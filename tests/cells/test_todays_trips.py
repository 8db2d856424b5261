"""The editor of today's places counts trips from bare rows, and must agree with the solver."""

from dataclasses import replace

from cells.floorplan.settings import FloorSettings
from cells.floorplan.survey import site_of
from cells.services.todays_places import site_today
from plant.data import Machine, Part, RoutingStep
from plant.exchange.importing import create_plant
from tests.helpers import plant_of


def test_trips_follow_the_usual_plan_and_machines_in_lots(db):
    plain = plant_of(
        {"P": "A B B Out C A", "Unwanted": "C B"},
        demands={"Unwanted": 0},
        machines=[Machine("Out", outside=True)],
    )
    with_choices = (
        RoutingStep("Q", 20, "C", plan="Usual"),
        RoutingStep("Q", 10, "B", plan="Usual"),
        RoutingStep("Q", 10, "A", plan="Usual"),
        RoutingStep("Q", 5, "A", plan="Other"),
    )
    data = replace(
        plain,
        parts=(*plain.parts, Part("Q", demand=25, lot_size=10)),
        routings=(*plain.routings, *with_choices),
    )
    plant = create_plant("Shop", data)
    trips = site_today(plant, list(plant.machines.filter(outside=False).order_by("code"))).trips
    assert trips == {(0, 1): 1, (2, 0): 1, (1, 2): 3}
    assert trips == site_of(data, FloorSettings()).trips
