"""The half of the integer program that puts people on machines. The paper's numbers stand beside it."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.cell_constraints import CellConstraints
from cells.staffing.headcount_constraints import Workplace, headcount_cuts
from cells.staffing.variables import (
    Expression,
    Variable,
    Variables,
    VariableTable,
    sum_of,
    weighted_sum,
)

# The cells that are still to be designed count as one workplace, with this number.
DESIGNED_CELLS = -1


class OperatorConstraints:
    """Adds the operators' variables and constraints to a program, and gives their `cost`.

    In the paper's symbols `hired` is h, by person; `works_in` is S, by person and cell; and
    `assigned` is r, by person and post. `hours`, by person and post, is ours, and so is `overtime`,
    by person and workplace.
    `cells` is each post's cell if that is given, or else the half of the program that decides it.
    """

    def __init__(
        self, problem: StaffProblem, variables: Variables, cells: np.ndarray | CellConstraints
    ) -> None:
        self.problem = problem
        self.variables = variables
        self.lp = variables.lp
        self.cells = cells
        self.hired = [variables.flag("h", person) for person in range(len(problem.people))]
        self.works_in: VariableTable = {}
        self.assigned: VariableTable = {}
        self.hours: VariableTable = {}
        self.overtime: VariableTable = {}
        self.workplaces: dict[int, Workplace] = defaultdict(Workplace)

        hours_to_share = problem.hours_to_share
        people_for_post = defaultdict(list)
        posts_for_person = defaultdict(list)
        for person, post in np.argwhere(problem.able).tolist():
            people_for_post[post].append(person)
            posts_for_person[person].append(post)
            self.assigned[person, post] = variables.flag("r", person, post)
            if hours_to_share[post]:
                self.hours[person, post] = variables.amount("y", person, post)

        for post in range(len(problem.posts)):
            self._staff_post(post, people_for_post[post])
        for person in range(len(problem.people)):
            self._keep_to_one_cell(person, posts_for_person[person])
            self._give_fewest_machines(person, posts_for_person[person])
            self._keep_if_wished(person)
        self._hire_enough()
        # In an elastic program the hours may fall short, and then fewer people will do.
        if problem.pays_contracts and not variables.elastic:
            self._count_whole_people()
        training = self._training_cost()
        self._cap_training(training)
        self.cost = training + self._contracts_cost() + self._salary() + self._overtime_cost()

    def _staff_post(self, post: int, people: list[int]) -> None:
        posts = self.problem.posts
        operators = sum_of(self.assigned[person, post] for person in people)
        if posts.max_operators[post] < len(people):
            self.lp += operators <= posts.max_operators[post]  # 11
        fewest = posts.min_operators[post]
        if self.problem.hours_to_share[post]:
            self._cover_hours(post, people)
            # In an elastic program the hours may fall short, and then fewer people will do.
            if not self.variables.elastic:
                fewest = max(fewest, self.problem.fewest_for_hours([post]))
        self.lp += operators + self.variables.shortfall("operators", post) >= fewest  # 12

    def _cover_hours(self, post: int, people: list[int]) -> None:
        needed = self.problem.posts.hours[post]
        worked = sum_of(self.hours[person, post] for person in people)
        self.lp += worked + self.variables.shortfall("hours", post) == needed
        for person in people:
            most = min(needed, self.problem.people.hours[person])
            self.lp += self.hours[person, post] <= most * self.assigned[person, post]

    def _known_cell(self, post: int) -> int | None:
        if isinstance(self.cells, np.ndarray):
            return int(self.cells[post])
        return self.problem.shared_pool if self.problem.posts.shared[post] else None

    def _keep_to_one_cell(self, person: int, posts: list[int]) -> None:
        """Someone who is hired works in one cell, and takes only posts that are in it."""
        posts_by_known_cell = defaultdict(list)
        movable_posts = []
        for post in posts:
            cell = self._known_cell(post)
            if cell is None:
                movable_posts.append(post)
            else:
                posts_by_known_cell[cell].append(post)
        designed_cells = range(self.problem.cell_count if movable_posts else 0)

        cells = [*posts_by_known_cell, *designed_cells]
        for cell in cells:
            self.works_in[person, cell] = self.variables.flag("S", person, cell)
        if cells:
            anywhere = sum_of(self.works_in[person, cell] for cell in cells)
            self.lp += anywhere == self.hired[person]  # 9, 10

        for cell, posts_here in posts_by_known_cell.items():
            self._limit_work(person, posts_here, present=self.works_in[person, cell])
            self._join_workplace(person, cell, posts_here, present=self.works_in[person, cell])
        if movable_posts:
            in_a_cell = sum_of(self.works_in[person, cell] for cell in designed_cells)
            self._limit_work(person, movable_posts, present=in_a_cell)
            self._join_workplace(person, DESIGNED_CELLS, movable_posts, present=in_a_cell)
            self._follow_machines(person, movable_posts)

    def _limit_work(self, person: int, posts: list[int], present: Variable | Expression) -> None:
        """A person takes these posts only if `present`, and within their own limits."""
        people = self.problem.people
        pairs = [(person, post) for post in posts]
        for pair in pairs:
            self.lp += self.assigned[pair] <= present  # 8, and 15 where the cell is known
        if people.max_machines[person] < len(posts):
            machines = sum_of(self.assigned[pair] for pair in pairs)
            self.lp += machines <= people.max_machines[person] * present  # 13
        if np.isfinite(people.hours[person]):
            self.lp += self.hours_worked(person, posts) <= people.hours[person] * present

    def hours_worked(self, person: int, posts: list[int]) -> Expression:
        return sum_of(self.hours[person, post] for post in posts if (person, post) in self.hours)

    def _join_workplace(
        self, person: int, number: int, posts: list[int], present: Variable | Expression
    ) -> None:
        """Hours there beyond the regular ones are overtime. `_limit_work` caps the two together."""
        people = self.problem.people
        place = self.workplaces[number]
        place.posts.update(posts)
        place.present[person] = present
        if people.overtime_hours[person]:
            overtime = self.variables.amount("o", person, number - DESIGNED_CELLS)
            self.overtime[person, number] = overtime
            place.overtime[person] = overtime
            regular = people.regular_hours[person] * present
            self.lp += self.hours_worked(person, posts) <= regular + overtime

    def _count_whole_people(self) -> None:
        for place in self.workplaces.values():
            for cut in headcount_cuts(self.problem, place):
                self.lp += cut

    def _follow_machines(self, person: int, posts: list[int]) -> None:
        """A person works in whichever cell their machines are put in."""
        assert isinstance(self.cells, CellConstraints)
        in_cell = self.cells.in_cell
        together = self.cells.together
        for post in posts:
            takes_it = self.assigned[person, post]
            for cell in range(self.problem.cell_count):
                self.lp += takes_it + in_cell[post, cell] - self.works_in[person, cell] <= 1  # 15
        # It follows that a person's machines are together. Saying so tightens the bound.
        for one, other in combinations(posts, 2):
            if (one, other) in together:
                taken = self.assigned[person, one] + self.assigned[person, other]
                self.lp += taken - self.hired[person] <= together[one, other]

    def _give_fewest_machines(self, person: int, posts: list[int]) -> None:
        """Constraint 14, corrected so that it binds only those who are hired."""
        fewest = self.problem.people.min_machines[person]
        if fewest:
            machines = sum_of(self.assigned[person, post] for post in posts)
            self.lp += machines >= fewest * self.hired[person]

    def _keep_if_wished(self, person: int) -> None:
        if self.problem.people.kept[person]:
            self.lp += self.hired[person] + self.variables.shortfall("kept", person) >= 1

    def _hire_enough(self) -> None:
        fewest = self.problem.settings.min_hired
        self.lp += sum_of(self.hired) + self.variables.shortfall("hired") >= fewest  # 7

    def _cap_training(self, training: Expression) -> None:
        budget = self.problem.settings.training_budget
        if budget is not None:
            self.lp += training - self.variables.shortfall("budget") <= budget

    def _training_cost(self) -> Expression:
        """Term 3-1."""
        training = self.problem.training
        return weighted_sum((flag, training[pair]) for pair, flag in self.assigned.items())

    def _contracts_cost(self) -> Expression:
        """Term 3-2: releasing everyone, and for each who is hired the difference that it makes."""
        people = self.problem.people
        differences = weighted_sum(
            zip(self.hired, people.cost_if_hired - people.firing, strict=True)
        )
        return differences + people.firing.sum()

    def _salary(self) -> Expression:
        """Term 3-3 with full pay, and otherwise the hours worked."""
        wage = self.problem.wage
        if self.problem.pays_full:
            pay = wage * self.problem.posts.hours
            return weighted_sum((flag, pay[pair]) for pair, flag in self.assigned.items())
        return weighted_sum((hours, wage[pair]) for pair, hours in self.hours.items())

    def _overtime_cost(self) -> Expression:
        wage = self.problem.people.overtime_wage
        return weighted_sum((hours, wage[person]) for (person, _), hours in self.overtime.items())

    def start_values(self, start: Solution) -> dict[str, float]:
        # Someone with no duty goes to the first cell that they could work in.
        home: dict[int, int] = {}
        for person, cell in self.works_in:
            home.setdefault(person, cell)
        for person, post in np.argwhere(start.assigned).tolist():
            home[person] = start.cell[post]

        values = {}
        for person, flag in enumerate(self.hired):
            values[flag.name] = float(start.hired[person])
        for (person, cell), flag in self.works_in.items():
            values[flag.name] = float(start.hired[person] and home[person] == cell)
        for pair, flag in self.assigned.items():
            values[flag.name] = float(start.assigned[pair])
        for pair, hours in self.hours.items():
            values[hours.name] = float(start.hours[pair])
        overtime = self.problem.overtime(start)
        for (person, number), hours in self.overtime.items():
            works_here = start.assigned[person, list(self.workplaces[number].posts)].any()
            values[hours.name] = float(overtime[person]) if works_here else 0.0
        return values
