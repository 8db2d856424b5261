"""What the demo shop has beyond one lot after another: loads, part lots, plating and assemblies."""

from dataclasses import replace
from datetime import timedelta

from plant.assemblies import SEPARATOR
from plant.data import STEP_GAP, Machine, Order, PlantData, RoutingStep

_FURNACE = "Furnace"
_FURNACE_LOAD = 50.0
_MINUTES_A_LOAD = 60.0
_FURNACE_SETUP_MINUTES = 30.0
_COOLING_MINUTES = 120.0
# Shafts go from the lathe to the next machine a tray at a time.
_SHAFT_LATHE = "Lathe 1"
_TRAY = 10.0
_PLATER = Machine("Plater", "Zinc plating, subcontracted", outside=True)
_PLATED_NAME = "Bracket"
_PLATED_MATERIAL = "Mild steel"
_TIME_AT_PLATER = timedelta(days=1)
_BENCH = "Deburr"
_ASSEMBLIES = 2
_ASSEMBLY_MINUTES = 4.0
_ASSEMBLY_SETUP_MINUTES = 15.0
_TIME_TO_ASSEMBLE = timedelta(days=7)


def _with_loads_and_trays(row: RoutingStep) -> RoutingStep:
    if row.machine == _FURNACE:
        return replace(
            row,
            run_minutes=_MINUTES_A_LOAD,
            setup_minutes=_FURNACE_SETUP_MINUTES,
            wait_minutes=_COOLING_MINUTES,
            load_size=_FURNACE_LOAD,
        )
    return replace(row, transfer_size=_TRAY) if row.machine == _SHAFT_LATHE else row


def _before_inspection(plant: PlantData, added: dict[str, RoutingStep]) -> PlantData:
    """`added` has a step for some parts. It takes the number of their last, which moves on."""
    routings = []
    for part, (*rows, inspection) in plant.rows_by_part.items():
        if part in added:
            rows.append(replace(added[part], step=inspection.step))
            inspection = replace(inspection, step=inspection.step + STEP_GAP)
        routings += [*rows, inspection]
    return replace(plant, routings=tuple(routings))


def _with_plating(plant: PlantData) -> PlantData:
    minutes = _TIME_AT_PLATER / timedelta(minutes=1)
    plating = {
        part.code: RoutingStep(
            part.code, 0, _PLATER.code, operation="Zinc plate", run_minutes=0, setup_minutes=minutes
        )
        for part in plant.parts
        if (part.name, part.features["Material"]) == (_PLATED_NAME, _PLATED_MATERIAL)
    }
    orders = tuple(
        replace(order, due=order.due + _TIME_AT_PLATER)
        if order.due and order.part in plating
        else order
        for order in plant.orders
    )
    plant = replace(plant, machines=(*plant.machines, _PLATER), orders=orders)
    return _before_inspection(plant, plating)


def _most_urgent(plant: PlantData, prefix: str) -> list[Order]:
    orders = [order for order in plant.orders if order.part.startswith(prefix)]
    return sorted(orders, key=lambda order: str(order.due))[:_ASSEMBLIES]


def _with_gearboxes(plant: PlantData) -> PlantData:
    """Some housings leave as gearboxes, and their orders wait for a shaft's and a gear's."""
    orders = {order.code: order for order in plant.orders}
    fitting = {}
    lines = (_most_urgent(plant, prefix) for prefix in ("HS", "SH", "GR"))
    for housing, *components in zip(*lines, strict=False):
        orders[housing.code] = replace(
            housing,
            after=f"{SEPARATOR} ".join(order.code for order in components),
            due=max(order.due for order in components if order.due) + _TIME_TO_ASSEMBLE,
        )
        fitting[housing.part] = RoutingStep(
            part=housing.part,
            step=0,
            machine=_BENCH,
            operation="Fit shaft and gear",
            run_minutes=_ASSEMBLY_MINUTES,
            setup_minutes=_ASSEMBLY_SETUP_MINUTES,
        )
    parts = tuple(
        replace(part, name="Gearbox") if part.code in fitting else part for part in plant.parts
    )
    return _before_inspection(replace(plant, parts=parts, orders=tuple(orders.values())), fitting)


def with_flow(plant: PlantData) -> PlantData:
    plant = replace(plant, routings=tuple(map(_with_loads_and_trays, plant.routings)))
    return _with_gearboxes(_with_plating(plant))
