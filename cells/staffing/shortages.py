"""Which machines go short when the people have too few hours between them."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from cells.staffing.arrays import StaffProblem

# Hours go first to work that takes no training, so a shortage shows where the skill is scarce.
WORTH_WITHOUT_TRAINING = 1.001


def hours_short(problem: StaffProblem, posts: np.ndarray) -> np.ndarray:
    """By post, the hours left over when everyone who can works on these posts alone."""
    needed = problem.posts.hours[posts]
    person, post = np.nonzero(problem.able[:, posts])
    if not len(person):
        return needed
    duties = np.arange(len(person))
    people_count = len(problem.people)
    rows = np.concatenate([person, people_count + post])
    uses = coo_array(
        (np.ones(len(rows)), (rows, np.tile(duties, 2))),
        shape=(people_count + len(posts), len(duties)),
    )
    limits = np.concatenate([np.minimum(problem.people.hours, needed.sum()), needed])
    worth = np.where(problem.needs_no_training[person, posts[post]], WORTH_WITHOUT_TRAINING, 1.0)
    worked = linprog(-worth, A_ub=uses, b_ub=limits).x
    return np.asarray(needed - np.bincount(post, worked, len(posts)))
