"""Plants to try Cellwright on: a generated machine shop, and the papers' worked examples."""

from dataclasses import dataclass
from datetime import date

from plant.examples import FOLDER
from plant.examples.demo import PERIOD_DAYS, demo_plant
from plant.examples.demo_costs import COST_PER_METRE, HOLDING_RATE
from plant.examples.demo_floor import CLEARANCE, HALL_LENGTH, HALL_WIDTH
from plant.exchange.importing import create_plant
from plant.files.read import read_plant
from plant.models import Plant
from plant.storage.new_plants import unused_name


@dataclass(frozen=True)
class Example:
    title: str
    about: str


EXAMPLES = {
    "demo": Example(
        "Demo machine shop",
        "25 machines, a subcontractor, 150 parts, 25 operators and open orders.",
    ),
    "colouring-5x4": Example("Graph colouring example", "Ribeiro, 2010: 5 parts, 4 machines."),
    "flows-19x12": Example("Flow example, small", "Won and Won, 2007: 19 parts, 12 machines."),
    "flows-43x16": Example("Flow example, large", "Won and Won, 2007: 43 parts, 16 machines."),
    "fuzzy-6-parts": Example("Fuzzy families example", "Tóth and Molnár, 2002: 6 parts."),
    "staffing-8x7": Example("Staffing example", "Bashiri and Bagheri, 2013: 10 operators."),
    "plans-3x3": Example("Scheduling example", "Keddari and others, 2018: 3 jobs, 3 machines."),
}


def add_example(name: str) -> Plant:
    data = demo_plant(date.today()) if name == "demo" else read_plant(FOLDER / name)
    plant = create_plant(unused_name(EXAMPLES[name].title), data)
    if name == "demo":
        plant.currency = "€"
        plant.setup_saving = 0.5
        plant.transfer_minutes = 15
        plant.period_days = PERIOD_DAYS
        plant.floor_length = HALL_LENGTH
        plant.floor_width = HALL_WIDTH
        plant.clearance = CLEARANCE
        plant.cost_per_metre = COST_PER_METRE
        plant.holding_rate = HOLDING_RATE
        plant.save(update_fields=Plant.SETTINGS)
    return plant
