"""What the search with copies and routes works on: the plant's choices, and a layout of them."""

from typing import NamedTuple

import numpy as np

EFFICACY, FLOW, EXCEPTIONS, MOVES = range(4)
OBJECTIVE_NUMBERS = {"efficacy": EFFICACY, "flow": FLOW, "exceptions": EXCEPTIONS, "moves": MOVES}
# The places in a shop's score: limits broken, worth, and the ratio that prices the next routing.
BROKEN, VALUE, RATIO = range(3)


class Choices(NamedTuple):
    """Parts, their plans, the plans' steps and the steps' options, each as a range of the next.

    Machines from `movable` on are shared. `hours` is for one copy, and infinite if unknown.
    """

    part_plans: np.ndarray
    plan_steps: np.ndarray
    step_options: np.ndarray
    option_machine: np.ndarray
    option_hours: np.ndarray
    demand: np.ndarray
    copies: np.ndarray
    hours: np.ndarray
    usual_load: np.ndarray
    movable: int
    objective: int
    min_parts: int


class Shop(NamedTuple):
    """`standing` counts copies by machine and cell. `option` and `station` are by step."""

    standing: np.ndarray
    part_cell: np.ndarray
    part_plan: np.ndarray
    option: np.ndarray
    station: np.ndarray
    score: np.ndarray
