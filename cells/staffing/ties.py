"""Among contract plans that cost the same, choose one that a manager would sign."""

from dataclasses import replace

import numpy as np

from cells.staffing.arrays import NO_HOURS, Solution, StaffProblem


def with_ties_settled(problem: StaffProblem, solution: Solution) -> Solution:
    """The same cells, at no greater cost."""
    assigned = solution.assigned.copy()
    for person, post in np.argwhere(assigned & (solution.hours < NO_HOURS)):
        post_can_spare = assigned[:, post].sum() > problem.posts.min_operators[post]
        person_can_spare = assigned[person].sum() > problem.people.min_machines[person]
        if post_can_spare and person_can_spare:
            assigned[person, post] = False
    return replace(solution, assigned=assigned, hours=solution.hours * assigned)
