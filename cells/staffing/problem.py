"""The staffing problem as arrays over people and posts."""

import math
from collections import defaultdict
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from cells.formation.elements import elements_of, steps_taken
from cells.formation.layout import Layout
from cells.staffing.plan import SHARED_POOL, Duty, Post, StaffPlan, Team
from cells.staffing.settings import StaffSettings
from plant.data import Machine, PlantData
from plant.errors import InputError
from plant.text import code_key


class _Columns:
    def take(self, chosen: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))  # type: ignore[arg-type]


@dataclass(frozen=True)
class People(_Columns):
    """Limits that are not given are infinite. `kept` people may not be released."""

    code: np.ndarray
    hiring: np.ndarray
    firing: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    hours: np.ndarray
    kept: np.ndarray
    employed: np.ndarray


@dataclass(frozen=True)
class Posts(_Columns):
    code: np.ndarray
    hours: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    shared: np.ndarray


@dataclass(frozen=True)
class Solution:
    """The shared pool is the cell after the last. `assigned` and `hours` are people by posts."""

    cell: np.ndarray
    assigned: np.ndarray
    hours: np.ndarray
    hired: np.ndarray


@dataclass(frozen=True)
class StaffProblem:
    """`able`, `training` and `wage` are people by posts. One of `trips` and `distances` is given."""

    people: People
    posts: Posts
    able: np.ndarray
    training: np.ndarray
    wage: np.ndarray
    settings: StaffSettings
    cell_names: tuple[str, ...] = ()
    sizes: tuple[int, int] = (1, 1)
    trips: np.ndarray | None = None
    distances: np.ndarray | None = None

    @property
    def cell_count(self) -> int:
        return len(self.cell_names)

    @property
    def pays_full(self) -> bool:
        return self.settings.pay == "full"

    def cost(self, solution: Solution) -> float:
        contracts = np.where(solution.hired, self.people.hiring, self.people.firing).sum()
        return float(
            (self.wage * solution.hours + self.training * solution.assigned).sum() + contracts
        )

    def crossing(self, cell: np.ndarray) -> float:
        assert self.trips is not None
        return float(self.trips[np.not_equal.outer(cell, cell)].sum() / 2)

    def cell_term(self, cell: np.ndarray) -> float:
        if self.distances is not None:
            own = np.flatnonzero(~self.posts.shared)
            return float(self.distances[own, cell[own]].sum())
        if self.trips is None:
            return 0.0
        inside = self.settings.inside_cost
        return (1 - inside) * self.crossing(cell) + inside * float(self.trips.sum() / 2)

    def objective(self, solution: Solution) -> float:
        on_cost, on_cells = self.settings.weights
        return on_cost * self.cost(solution) + on_cells * self.cell_term(solution.cell)

    def plan(self, solution: Solution) -> StaffPlan:
        people, posts = self.people, self.posts
        busy = solution.assigned.any(axis=1)
        home = solution.cell[
            np.where(busy, solution.assigned.argmax(axis=1), self.able.argmax(axis=1))
        ]
        teams = []
        for cell, name in enumerate([*self.cell_names, SHARED_POOL]):
            members = tuple(people.code[solution.hired & (home == cell)].tolist())
            own = [
                Post(
                    str(posts.code[i]),
                    float(posts.hours[i]),
                    int(posts.fewest[i]),
                    _given(posts.most[i]),
                )
                for i in np.flatnonzero(solution.cell == cell)
            ]
            teams += [Team(name, tuple(own), members, cell == self.cell_count)] if own else []
        duties = (
            Duty(str(people.code[k]), str(posts.code[i]), round(float(solution.hours[k, i]), 6))
            for k, i in np.argwhere(solution.assigned)
        )
        return StaffPlan(tuple(teams), tuple(duties))


def fewest_for_hours(problem: StaffProblem, posts: Any) -> int:
    """How many people it takes to work these posts' hours. Saying so tightens a relaxation."""
    needed = problem.posts.hours[posts].sum() * (not problem.pays_full)
    longest = np.sort(problem.people.hours[problem.able[:, posts].any(axis=1)])[::-1]
    return int(1 + np.searchsorted(np.cumsum(longest), needed - 1e-6)) if needed > 1e-6 else 0


def _given(limit: float) -> int | None:
    return int(limit) if math.isfinite(limit) else None


def _limit(value: float | None) -> float:
    return math.inf if value is None else value


def _people(plant: PlantData, settings: StaffSettings) -> People:
    if not plant.operators:
        raise InputError(
            "The plant has no operators. Add or import them, with their skills, first."
        )
    known = {code_key(operator.code) for operator in plant.operators}
    kept = {code_key(name): name for group in settings.keep for name in group}
    for key in kept.keys() - known:
        raise InputError(f"'{kept[key]}' is to be kept, but the plant has no such operator.")
    rows: list[tuple[Any, ...]] = [
        (
            o.code,
            0.0 if o.employed is True else float(o.hiring_cost or 0),
            0.0 if o.employed is False else float(o.firing_cost or 0),
            o.min_machines or 0,
            _limit(o.max_machines),
            math.inf if settings.pay == "full" else _limit(o.hours),
            code_key(o.code) in kept or (settings.no_releases and o.employed is not False),
            o.employed is True,
        )
        for o in plant.operators
    ]
    return People(*map(np.array, zip(*rows, strict=True)))


def _post(
    machine: Machine, hours: float, share: float, shared: bool, settings: StaffSettings
) -> tuple[Any, ...]:
    """`share` is the part of the machine's copies that stands here."""
    fewest = math.ceil((1 if machine.min_operators is None else machine.min_operators) * share)
    most = math.inf if machine.max_operators is None else math.ceil(machine.max_operators * share)
    if settings.two_per_machine and most < 2:
        raise InputError(
            f"Two people are wanted on each machine, but {machine.code} takes at most {most}."
        )
    return machine.code, hours, max(fewest, 2 * settings.two_per_machine), most, shared


def _hours(plant: PlantData, layout: Layout) -> dict[str, float]:
    hours: dict[str, float] = defaultdict(float)
    for part in plant.parts:
        for step in steps_taken(plant, layout, part.code):
            hours[step.machine] += step.hours(part)
    return hours


def _assemble(
    plant: PlantData, settings: StaffSettings, rows: list[tuple[Any, ...]]
) -> StaffProblem:
    if not rows:
        raise InputError("No machine has any work. Import routings first.")
    people, posts = _people(plant, settings), Posts(*map(np.array, zip(*rows, strict=True)))
    person = {operator.code: (number, operator) for number, operator in enumerate(plant.operators)}
    places = defaultdict(list)
    for number, (machine, *_) in enumerate(rows):
        places[machine].append(number)
    able, training, wage = np.zeros((3, len(person), len(rows)))
    for skill in plant.skills:
        number, operator = person[skill.operator]
        at = number, places[skill.machine]
        salary = operator.hourly_salary if skill.hourly_salary is None else skill.hourly_salary
        able[at], wage[at] = 1, float(salary or 0)
        training[at] = 0 if skill.qualified else float(skill.training_cost or 0)
    return StaffProblem(people, posts, able > 0, training, wage, settings)


def open_problem(plant: PlantData, settings: StaffSettings) -> StaffProblem:
    """A post for each machine on the usual routes, with its cell still to be decided."""
    hours = _hours(plant, Layout(()))
    needed = (m for m in plant.machines if m.code in hours or m.min_operators)
    return _assemble(
        plant, settings, [_post(m, hours[m.code], 1, m.shared, settings) for m in needed]
    )


def problem_for(
    plant: PlantData, settings: StaffSettings, layout: Layout
) -> tuple[StaffProblem, np.ndarray]:
    """A post for each machine in each of the layout's cells, and those cells. The rest are pooled."""
    hours, elements = _hours(plant, layout), elements_of(plant, layout)
    at_station = np.zeros((len(elements.machines), len(layout.cells)))
    np.add.at(at_station, (elements.machine, elements.machine_cell), elements.hours)
    work, rows, cells = dict(zip(elements.machines, at_station, strict=True)), [], []
    for machine in (m for m in plant.machines if m.code in hours or m.min_operators):
        for number, cell in enumerate(layout.cells):
            if machine.code in cell.machines:
                share = min(1, cell.copies.get(machine.code, machine.copies) / machine.copies)
                rows.append(
                    _post(machine, float(work[machine.code][number]), share, False, settings)
                )
                cells.append(number)
        if machine.code not in work:
            rows.append(_post(machine, hours[machine.code], 1, True, settings))
            cells.append(len(layout.cells))
    names = tuple(cell.name for cell in layout.cells)
    return replace(_assemble(plant, settings, rows), cell_names=names), np.array(cells)
