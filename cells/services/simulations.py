"""Simulate a plant, stored or read from files, for the command and the API."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from django.urls import reverse

from cells.families.solve import group_parts
from cells.services.adopted import design_today, families_in, workers_of
from cells.services.business_cases import plans_of
from cells.simulation.result import SimulationResult
from cells.simulation.settings import Scenario, SimulationSettings
from cells.simulation.solve import simulate, warm_up
from plant.data import PlantData
from plant.models import Plant, Run
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback
from plant.storage.store import load_plant

PLANT_SETTINGS = ("period_days", "setup_saving", "transfer_minutes")


def _adopted(plant: Plant, data: PlantData, today: bool) -> tuple[Scenario, list[str]]:
    """The scenario, and notes that say what is in it."""
    plans = plans_of(plant)
    scenario = Scenario(families=families_in(plans.grouping))
    notes: list[str] = []
    if today:
        return scenario, notes
    if plans.layout and plans.layout.adopted:
        scenario = replace(scenario, layout=design_today(plans.layout, data))
        notes.append(f"The cells are those of {plans.layout}.")
    if plans.staffing_plan:
        staff = workers_of(plans.staffing_plan, data, scenario.layout)
        scenario = replace(scenario, staff=tuple(staff))
        notes.append("People work as the adopted staffing plan has it.")
    return scenario, notes


def _grouped(data: PlantData) -> dict[str, str]:
    found = group_parts(data)
    families = zip(found.names, found.members(), strict=True)
    return {part: name for name, parts in families for part in parts}


def simulation_for(
    plant: Plant | None,
    data: PlantData,
    chosen: Mapping[str, Any],
    on_progress: ProgressCallback | None = None,
    file_settings: Mapping[str, Any] | None = None,
) -> SimulationResult:
    """A stored plant works as it has adopted, unless `chosen` has `today`."""
    own = asdict(plant.plain_settings()) if plant else file_settings or {}
    given = {name: own[name] for name in PLANT_SETTINGS if name in own} | dict(chosen)
    today = given.pop("today", False)
    settings = SimulationSettings(**given)
    scenario, notes = _adopted(plant, data, today) if plant else (Scenario(), [])
    if settings.setup_saving > 0 and data.routings and not scenario.families:
        scenario = replace(scenario, families=_grouped(data))
        notes.append("No families are adopted, so the parts were grouped for the setup saving.")
    warm_up()
    result = simulate(data, settings, on_progress, scenario)
    return replace(result, notes=[*notes, *result.notes])


def simulation_as_json(result: SimulationResult) -> dict[str, Any]:
    """Without the figures for each part and replication, which only a business case needs."""
    working = ("wip_by_part", "lead_times")
    return {key: value for key, value in result.as_json().items() if key not in working}


def _simulate(run: Run, on_progress: ProgressCallback) -> Outcome:
    result = simulation_for(run.plant, load_plant(run.plant), run.settings, on_progress)
    address = reverse("api:run-detail", args=[run.plant_id, run.pk])
    with run.storing():
        return Outcome(simulation_as_json(result), address).kept_with(run)


SIMULATE = RunKind("Simulating", _simulate, "new-business-case", solvers=(warm_up,))
