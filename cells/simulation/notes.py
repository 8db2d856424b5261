"""What a reader of a simulation should know about how it was made."""

from collections.abc import Iterator

import numpy as np

from cells.simulation.horizon import Horizon
from cells.simulation.loads import Loads
from cells.simulation.model import Model, Routes
from plant.calendars import DAY, shifts_of
from plant.data import PlantData
from plant.text import amount, counted, listed


def notes_on_data(plant: PlantData, routes: Routes, model: Model) -> Iterator[str]:
    if plant.closures:
        yield "Dated closures and absences are left out: every week is an ordinary one."
    by_hours = [
        machine.code
        for machine in plant.machines
        if machine.capacity is not None and not shifts_of(plant, machine.code)
    ]
    if by_hours:
        yield (
            f"With hours but no shifts, {listed(by_hours, 3)} open at "
            f"{model.weeks.day_start:%H:%M} for an equal part of those hours each day: Monday to "
            "Friday, or all week if they do not fit."
        )
    simulated = set(model.parts)
    if unrouted := [part.code for part in plant.parts if part.lots and part.code not in simulated]:
        yield f"Left out for lack of a routing: {listed(unrouted)}."
    untimed = sum(
        step.run_minutes is None and step.setup_minutes is None and step.wait_minutes is None
        for _, steps in routes
        for step in steps
    )
    if untimed:
        yield f"The routings give no time for {counted(untimed, 'step')}, so none is counted."
    yield from _notes_on_people(plant, model)


def _notes_on_people(plant: PlantData, model: Model) -> Iterator[str]:
    shop = model.shop
    if not len(shop.crews):
        return
    used = np.isin(shop.copies["queue"], shop.steps["queue"])
    alone = used & (shop.copies["first_person"] == shop.copies["end_person"])
    if alone.any():
        machines = [model.machines[number] for number in np.unique(shop.copies["machine"][alone])]
        yield f"Nobody is qualified on {listed(machines)}, so work there waits for no one."
    if not any(shift.operator for shift in plant.shifts):
        yield (
            "People have no shifts, so they count as there whenever they are needed. "
            "Waits for people may be longer than shown."
        )


def notes_on_run(
    model: Model, loads: Loads, horizon: Horizon, growing: np.ndarray, replications: int
) -> Iterator[str]:
    if growing.any():
        yield (
            f"The queue keeps growing at {listed(model.machines_of(growing))}, though the work "
            "fits the hours. Time is lost in waiting for people or pieces, or too little is spare."
        )
    elif not horizon.is_settled and not loads.overloaded.any():
        yield (
            f"The busiest machine may need {amount(horizon.settling / DAY, 0)} days to settle, and "
            f"the warm-up was {amount(horizon.warm_up / DAY, 1)}. Lead times may be longer than "
            "shown: simulate more days."
        )
    if replications < horizon.replications:
        yield f"Stopped after {replications} of {horizon.replications} replications."
