"""The demo shop's hall, with its departments on either side of a main aisle. Lengths are metres."""

from dataclasses import replace
from decimal import Decimal

from plant.data import Machine, Obstacle, PlantData

HALL_LENGTH = 48.0
HALL_WIDTH = 30.0
CLEARANCE = 1.5

_OBSTACLES = (
    Obstacle("Main aisle", x=24.0, y=15.0, length=48.0, width=3.0),
    Obstacle("Office", x=44.0, y=27.0, length=8.0, width=6.0),
    Obstacle("Pillar", x=24.0, y=7.5, length=0.6, width=0.6),
)
# It stands on its own foundation, under a flue.
_FIXED = "Furnace"
# Length, width, x, y, and what it costs to move.
_MACHINES = {
    "Band saw": (4.0, 2.0, 3.0, 3.0, 900),
    "Plate saw": (4.0, 3.0, 9.0, 3.0, 1500),
    "Laser": (8.0, 3.0, 6.0, 11.0, 9000),
    "Lathe 1": (4.5, 2.0, 17.0, 11.0, 3500),
    "Lathe 2": (3.0, 2.0, 23.0, 11.0, 2500),
    "Lathe 3": (3.5, 2.0, 28.0, 11.0, 3000),
    "Swiss lathe": (6.0, 1.5, 18.0, 3.0, 3000),
    "Thread roller": (2.0, 1.5, 26.0, 3.0, 800),
    "Press brake": (4.0, 2.0, 37.0, 11.0, 2500),
    "Welder": (3.0, 3.0, 44.0, 11.0, 600),
    "Deburr": (2.0, 1.0, 35.0, 3.0, 100),
    "Furnace": (5.0, 3.0, 44.5, 2.5, None),
    "VMC 1": (3.0, 2.5, 3.0, 19.0, 4000),
    "VMC 2": (3.0, 2.5, 8.0, 19.0, 4000),
    "HMC": (5.0, 3.5, 4.0, 26.0, 8000),
    "Jig borer": (2.5, 2.0, 10.0, 26.0, 5000),
    "Keyway mill": (2.0, 1.5, 13.0, 19.0, 900),
    "Radial drill": (2.5, 1.5, 19.0, 19.0, 1200),
    "Cross drill": (1.5, 1.5, 17.0, 26.0, 500),
    "Hobber": (3.0, 2.0, 25.0, 19.0, 4000),
    "Broach": (2.0, 1.5, 24.0, 26.0, 2000),
    "Gear grinder": (3.5, 2.5, 31.0, 19.0, 6000),
    "OD grinder": (3.5, 2.0, 30.0, 26.0, 3500),
    "Centreless grinder": (2.5, 2.0, 35.5, 26.0, 2500),
    "Inspection": (2.5, 2.0, 43.0, 19.0, 3000),
}


def _on_the_floor(machine: Machine) -> Machine:
    if machine.outside:
        return machine
    length, width, x, y, cost = _MACHINES[machine.code]
    return replace(
        machine,
        length=length,
        width=width,
        x=x,
        y=y,
        fixed=machine.code == _FIXED,
        move_cost=None if cost is None else Decimal(cost),
    )


def with_floor(plant: PlantData) -> PlantData:
    machines = tuple(map(_on_the_floor, plant.machines))
    return replace(plant, machines=machines, obstacles=_OBSTACLES)
