"""What the demo shop's parts, handling and stock cost."""

from dataclasses import replace
from decimal import Decimal

from plant.data import Part, PlantData

# A driver and truck at 45 an hour, who load, unload and come back empty, cover about 600 m in it.
COST_PER_METRE = Decimal("0.075")
HOLDING_RATE = 0.2
_MATERIAL = 8.0
_MACHINE_HOUR = 60.0


def _unit_cost(part: Part, plant: PlantData) -> Decimal:
    hours = sum(step.hours(part) for step in plant.usual_routes[part.code])
    return Decimal(f"{_MATERIAL + _MACHINE_HOUR * hours / part.demand:.2f}")


def with_unit_costs(plant: PlantData) -> PlantData:
    """Each piece costs its material and its machines' time."""
    parts = tuple(replace(part, unit_cost=_unit_cost(part, plant)) for part in plant.parts)
    return replace(plant, parts=parts)
