"""The staffing problem and its solutions, as arrays over people and posts.

A post is a machine in a cell. Cells go by number, and the shared pool is the cell after the last.
"""

import math
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from cells.staffing.plan import SHARED_POOL, WHOLE_SHOP, Duty, Post, StaffPlan, Team
from cells.staffing.settings import StaffSettings

# Fewer hours than this are a solver's rounding, not work.
NO_HOURS = 1e-6


@dataclass(frozen=True)
class _Columns:
    """A table, as one array for each column."""

    @classmethod
    def from_rows(cls, rows: list[dict[str, Any]]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(**{name: np.array([row[name] for row in rows]) for name in names})

    def take(self, chosen: np.ndarray) -> Self:
        return type(self)(**{name: column[chosen] for name, column in vars(self).items()})


@dataclass(frozen=True)
class People(_Columns):
    """Staff and candidates. Limits that are not given are infinite. The `kept` may not be released.

    `hours` is the most that someone may work, overtime included. Its last `overtime_hours` cost
    `overtime_wage` each, and the rest are covered by `contract_pay`. Those three are 0 unless pay
    is by contract.
    """

    code: np.ndarray
    hiring: np.ndarray
    firing: np.ndarray
    min_machines: np.ndarray
    max_machines: np.ndarray
    hours: np.ndarray
    kept: np.ndarray
    employed: np.ndarray
    contract_pay: np.ndarray
    overtime_hours: np.ndarray
    overtime_wage: np.ndarray

    def __len__(self) -> int:
        return len(self.code)

    @property
    def regular_hours(self) -> np.ndarray:
        return self.hours - self.overtime_hours

    @property
    def cost_if_hired(self) -> np.ndarray:
        """What each costs in the plan before doing any work. Out of it, they cost `firing`."""
        return self.hiring + self.contract_pay


@dataclass(frozen=True)
class Posts(_Columns):
    """The machines to staff. One whose copies stand in several cells has a post in each."""

    code: np.ndarray
    hours: np.ndarray
    min_operators: np.ndarray
    max_operators: np.ndarray
    shared: np.ndarray

    def __len__(self) -> int:
        return len(self.code)


@dataclass(frozen=True)
class Solution:
    """Each post's cell, and who is hired. `assigned` and `hours` are people by posts."""

    cell: np.ndarray
    assigned: np.ndarray
    hours: np.ndarray
    hired: np.ndarray

    def copy(self) -> "Solution":
        return Solution(**{name: array.copy() for name, array in vars(self).items()})


@dataclass(frozen=True)
class StaffProblem:
    """People, posts, and what it costs to bring them together.

    `able`, `training` and `wage` are people by posts. Where the cells are to be designed, `trips`
    (posts by posts) is given, and for model 1 `distances` (posts by cells) as well.
    With contract pay `wage` is 0 throughout, since the people's contracts pay for the hours.
    """

    people: People
    posts: Posts
    able: np.ndarray
    training: np.ndarray
    wage: np.ndarray
    settings: StaffSettings
    cell_names: tuple[str, ...] = ()
    min_cell_size: int = 1
    max_cell_size: int = 1
    trips: np.ndarray | None = None
    distances: np.ndarray | None = None
    qualified: np.ndarray | None = None

    @property
    def needs_no_training(self) -> np.ndarray:
        """People by posts. Without `qualified`, training that is free cannot be told from none."""
        return self.able & (self.training == 0) if self.qualified is None else self.qualified

    @property
    def cell_count(self) -> int:
        return len(self.cell_names)

    @property
    def shared_pool(self) -> int:
        """The pool's number among the cells."""
        return self.cell_count

    @property
    def team_names(self) -> list[str]:
        return [*self.cell_names, SHARED_POOL] if self.cell_names else [WHOLE_SHOP]

    @property
    def pair_count(self) -> int:
        """The problem's size: the pairs of a person and a post that they could take."""
        return int(self.able.sum())

    @property
    def designs_cells(self) -> bool:
        return self.trips is not None

    @property
    def pays_full(self) -> bool:
        return self.settings.pay == "full"

    @property
    def pays_contracts(self) -> bool:
        return self.settings.pay == "contract"

    @property
    def hours_to_share(self) -> np.ndarray:
        """Each post's hours that come out of its operators' own. With full pay there are none."""
        return np.zeros(len(self.posts)) if self.pays_full else self.posts.hours

    def fewest_for_hours(self, posts: np.ndarray | list[int]) -> int:
        """How many people it takes to work these posts' hours. Saying so tightens a relaxation."""
        needed = self.hours_to_share[posts].sum()
        if needed <= NO_HOURS:
            return 0
        candidates = self.able[:, posts].any(axis=1)
        longest_first = np.sort(self.people.hours[candidates])[::-1]
        return int(1 + np.searchsorted(np.cumsum(longest_first), needed - NO_HOURS))

    def overtime(self, solution: Solution) -> np.ndarray:
        """Each person's hours beyond their regular ones."""
        return np.maximum(solution.hours.sum(axis=1) - self.people.regular_hours, 0.0)

    def cost(self, solution: Solution) -> float:
        people = self.people
        duties = (self.wage * solution.hours + self.training * solution.assigned).sum()
        contracts = np.where(solution.hired, people.cost_if_hired, people.firing).sum()
        return float(duties + contracts + people.overtime_wage @ self.overtime(solution))

    def trips_between_cells(self, cell: np.ndarray) -> float:
        assert self.trips is not None
        apart = np.not_equal.outer(cell, cell)
        # The matrix holds each trip twice, once from either end.
        return float(self.trips[apart].sum() / 2)

    def weighted_trips(self, between_cells: float) -> float:
        """Model 2's term: these trips in full, and all the others at the cost of one inside a cell."""
        assert self.trips is not None
        inside_cost = self.settings.inside_cost
        return (1 - inside_cost) * between_cells + inside_cost * float(self.trips.sum() / 2)

    def cell_term(self, cell: np.ndarray) -> float:
        if self.distances is not None:
            in_cells = np.flatnonzero(~self.posts.shared)
            return float(self.distances[in_cells, cell[in_cells]].sum())
        if self.trips is not None:
            return self.weighted_trips(self.trips_between_cells(cell))
        return 0.0

    def objective(self, solution: Solution) -> float:
        cost_weight, cell_weight = self.settings.weights
        return cost_weight * self.cost(solution) + cell_weight * self.cell_term(solution.cell)

    def plan(self, solution: Solution) -> StaffPlan:
        """The solution by codes."""
        home = self.home_cells(solution)
        teams = []
        for cell, name in enumerate(self.team_names):
            posts = tuple(self._post(int(post)) for post in np.flatnonzero(solution.cell == cell))
            members = tuple(self.people.code[solution.hired & (home == cell)].tolist())
            if posts:
                teams.append(Team(name, posts, members, shared=cell == self.shared_pool))
        duties = tuple(
            Duty(
                operator=str(self.people.code[person]),
                machine=str(self.posts.code[post]),
                hours=round(float(solution.hours[person, post]), 6),
            )
            for person, post in np.argwhere(solution.assigned)
        )
        return StaffPlan(tuple(teams), duties)

    def home_cells(self, solution: Solution) -> np.ndarray:
        """Each person's cell. Someone with no duty goes to the first that they have a skill in.

        If they are paid all the same, they go to where they could best share the load.
        """
        has_duty = solution.assigned.any(axis=1)
        first_duty = solution.assigned.argmax(axis=1)
        first_skill = self.able.argmax(axis=1)
        home: np.ndarray = solution.cell[np.where(has_duty, first_duty, first_skill)]
        if not self.pays_contracts:
            return home
        qualified = self.needs_no_training
        sharing = 1 + solution.assigned.sum(axis=0)
        for person in np.flatnonzero(solution.hired & ~has_duty):
            work = np.bincount(solution.cell, qualified[person] * self.posts.hours / sharing)
            if work.any():
                home[person] = work.argmax()
                sharing += qualified[person] & (solution.cell == home[person])
        return home

    def _post(self, post: int) -> Post:
        most = self.posts.max_operators[post]
        return Post(
            machine=str(self.posts.code[post]),
            hours=float(self.posts.hours[post]),
            min_operators=int(self.posts.min_operators[post]),
            max_operators=int(most) if math.isfinite(most) else None,
        )
