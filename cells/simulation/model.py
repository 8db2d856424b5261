"""A plant and a scenario, as the event loop's arrays."""

from collections import defaultdict
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from cells.formation.elements import steps_taken
from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from cells.simulation.kernels.arrays import COPY, NONE, QUEUE, SLIVER, STEP, Shop
from cells.simulation.settings import Scenario, SimulationSettings, Worker
from cells.simulation.stations import Station, station_used, stations_of, workers_of
from cells.simulation.weeks import Weeks
from plant.calendars import DAY, WEEK
from plant.data import Part, PlantData, RoutingStep
from plant.errors import CheckFailed, InputError
from plant.text import listed

MOST_COPIES = 10_000
Routes = list[tuple[Part, list[RoutingStep]]]


@dataclass(frozen=True)
class Model:
    """`parts` are those with demand and a route, and `rates` their lots a minute.

    A part's steps are those from its `first_step` to the next part's. `open_share` is each copy's.
    """

    shop: Shop
    weeks: Weeks
    machines: list[str]
    parts: list[str]
    part_keys: np.ndarray
    rates: np.ndarray
    first_step: np.ndarray
    part_of_step: np.ndarray
    open_share: np.ndarray

    @property
    def batches(self) -> np.ndarray:
        """In how many a lot leaves each step."""
        return np.ceil(self.shop.steps["pieces"] / self.shop.steps["batch"] - SLIVER)

    def machines_of(self, queues: np.ndarray) -> list[str]:
        """`queues` has a flag for each."""
        copies = self.shop.copies
        return [self.machines[n] for n in np.unique(copies["machine"][queues[copies["queue"]]])]

    def parts_visiting(self, queues: np.ndarray) -> np.ndarray:
        """A flag for each part, from one for each queue."""
        visits = np.isin(self.shop.steps["queue"], np.flatnonzero(queues))
        return np.logical_or.reduceat(visits, self.first_step[:-1])


def routes_of(plant: PlantData, layout: Layout | None) -> Routes:
    """Raises `InputError` if there is nothing to simulate."""
    layout = layout or Layout(())
    swapped = with_swaps(plant, layout.swaps)
    every = ((part, steps_taken(swapped, layout, part.code)) for part in plant.parts)
    try:
        routes = [(part, steps) for part, steps in every if steps and part.lots]
    except CheckFailed as outdated:
        raise InputError(f"{outdated} Form the cells again.") from outdated
    if not routes:
        raise InputError("No part has both a routing and demand, so there is nothing to simulate.")
    if not any(step.run_minutes or step.setup_minutes for _, steps in routes for step in steps):
        raise InputError(
            f"The routings give no times for {listed(part.code for part, _ in routes)}. "
            "A simulation needs run_minutes or setup_minutes."
        )
    return routes


def model_of(
    plant: PlantData, routes: Routes, settings: SimulationSettings, scenario: Scenario
) -> Model:
    stations = stations_of(plant, scenario.layout, settings.pool_types)
    weeks = Weeks(plant, settings.period_days)
    workers = workers_of(plant, scenario)
    people = list(dict.fromkeys(worker.operator for worker in workers))
    copies, crews = _copies(stations, weeks, workers, people)
    open_share = np.array([weeks.open_minutes(n) / WEEK for n in range(len(weeks.weeks))])
    queues = _queues(copies, open_share)
    person_calendar = np.array([weeks.of_person(person) for person in people], int)
    shop = Shop(
        steps=_steps(routes, stations, settings, scenario),
        copies=copies,
        queues=queues,
        openings=weeks.openings(),
        crews=crews,
        person_calendar=person_calendar,
        serves=_serves(copies, crews, len(queues), len(people)),
        setup_saving=float(settings.setup_saving),
    )
    lengths = [len(steps) for _, steps in routes]
    return Model(
        shop=shop,
        weeks=weeks,
        machines=list(stations),
        parts=[part.code for part, _ in routes],
        part_keys=np.array([key_of(part.code) for part, _ in routes], np.uint64),
        rates=np.array([part.lots for part, _ in routes]) / (settings.period_days * DAY),
        first_step=np.cumsum([0, *lengths]),
        part_of_step=np.repeat(np.arange(len(routes)), lengths),
        open_share=open_share[copies["calendar"]],
    )


def key_of(name: str) -> int:
    """64 bits that are the same on every run."""
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "big")


def _copies(
    stations: dict[str, list[Station]], weeks: Weeks, workers: list[Worker], people: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The copies in the order of their queues, and their crews."""
    count = sum(station.copies for group in stations.values() for station in group)
    if count > MOST_COPIES:
        raise InputError(
            f"The machines have {count:,} copies, and a simulation takes at most {MOST_COPIES:,}."
        )
    person_number = {person: number for number, person in enumerate(people)}
    rows = []
    crews: list[int] = []
    for number, group in enumerate(stations.values()):
        machine = group[0].machine
        calendar = weeks.of_machine(machine)
        attendance = 1.0 if machine.attendance is None else machine.attendance
        for station in group:
            first = len(crews)
            crews += [person_number[one.operator] for one in workers if station.is_run_by(one)]
            row = (station.queue, number, calendar, attendance, first, len(crews))
            rows += [row] * station.copies
    rows.sort(key=lambda row: row[0])
    return np.array(rows, COPY), np.array(crews, int)


def _queues(copies: np.ndarray, open_share: np.ndarray) -> np.ndarray:
    """A queue counts as closed when the copy that is open longest is."""
    _, firsts, counts = np.unique(copies["queue"], return_index=True, return_counts=True)
    rows = [
        (first, end, max(copies["calendar"][first:end], key=open_share.__getitem__))
        for first, end in zip(firsts, firsts + counts, strict=True)
    ]
    return np.array(rows, QUEUE)


def _serves(copies: np.ndarray, crews: np.ndarray, queues: int, people: int) -> np.ndarray:
    serves = np.zeros((people, queues + len(copies)), bool)
    for number, copy in enumerate(copies):
        crew = crews[copy["first_person"] : copy["end_person"]]
        serves[crew, copy["queue"]] = True
        serves[crew, queues + number] = True
    return serves


def _steps(
    routes: Routes,
    stations: dict[str, list[Station]],
    settings: SimulationSettings,
    scenario: Scenario,
) -> np.ndarray:
    layout = scenario.layout or Layout(())
    own_cell = {part: number for number, cell in enumerate(layout.cells) for part in cell.parts}
    families: dict[object, int] = defaultdict(lambda: len(families))
    rows = []
    for part, steps in routes:
        route = layout.routes.get(part.code)
        sent_to = route.stations if route else {}
        stops = [
            station_used(stations[step.machine], sent_to.get(step.machine), own_cell.get(part.code))
            if step.machine in stations
            else None
            for step in steps
        ]
        family = families[scenario.families.get(part.code) or ("alone", part.code)]
        pieces = part.demand / part.lots
        cell = None
        for position, (step, stop) in enumerate(zip(steps, stops, strict=True), start=1):
            is_last = position == len(steps)
            cell = stop.cell if stop and stop.cell else cell
            following = None if is_last else stops[position]
            leaves_cell = cell and following and following.cell not in (None, cell)
            transfer = settings.transfer_minutes if leaves_cell else 0.0
            setup = (step.setup_minutes or 0.0) * (1 - settings.setup_cut if stop else 1)
            run = step.run_for(pieces)
            queue = stop.queue if stop and (setup or run) else NONE
            batch = pieces if is_last else min(pieces, step.transfer_size or pieces)
            delay = (step.wait_minutes or 0.0) + transfer
            load_size = step.load_size or 0.0
            work = (queue, family, setup, run, pieces, load_size)
            rows.append((*work, batch, delay, transfer, stop is None, is_last))
    return np.array(rows, STEP)
