"""The scheduling problem as arrays. Times are whole ticks."""

from typing import NamedTuple

import numpy as np

NEVER = 2**61
# No cell, no family, no pin or no choice.
NONE = -1

# The columns of `Shop.operations`, `Shop.options`, `Shop.jobs` and `Shop.resources`.
OPERATION_COLUMNS = 7
JOB, FAMILY, PLAN_SIZE, FIRST_OPTION, LAST_OPTION, PINNED_START, PINNED_END = range(
    OPERATION_COLUMNS
)
OPTION_COLUMNS = 5
RESOURCE, RUN, SETUP, SHORT_SETUP, WAIT = range(OPTION_COLUMNS)
# `TRANSFER_DONE` is how much of a transfer from work that has begun is over by the `RELEASE`.
# The last three are of a started step that sends part lots on. Its span is a row of `feeder_spans`.
JOB_COLUMNS = 7
RELEASE, DUE, LAST_CELL, TRANSFER_DONE, FEEDER_END, FEEDER_WAIT, FEEDER_SPAN = range(JOB_COLUMNS)
RESOURCE_COLUMNS = 5
CELL, FIRST_SPAN, FIRST_RESERVED, LAST_RESERVED, FREE_FROM = range(RESOURCE_COLUMNS)
RESERVED_COLUMNS = 3
# The columns of `Shop.lots`. `BATCH` is 0 if the lot moves on whole, and `LOAD` without loads.
LOT_COLUMNS = 4
QUANTITY, BATCH, LOAD, LOT_RUN = range(LOT_COLUMNS)
# The columns of `Sequence.placed`. `LOT_CELL` is the last cell that the lot has been in,
# and `DEPTH` counts the steps of its job so far.
PLACED_COLUMNS = 8
START, END, OPTION, SPAN, BEFORE_ON_MACHINE, BEFORE_IN_JOB, LOT_CELL, DEPTH = range(PLACED_COLUMNS)
# The entries of `Sequence.score`. All but the last are columns of `Sequence.totals` too.
SCORE_ENTRIES = 4
TOTAL_COLUMNS = 3
VIOLATION, TARDINESS, MAKESPAN, COST = range(SCORE_ENTRIES)


class Shop(NamedTuple):
    """A resource is one copy of a machine, and an option is an operation on a resource.

    Every plan of every job has operations of its own, numbered in an order that honours `awaited`.
    After the real operations comes a stand-in for each resource and each job: the state at the start.
    `spans` are open times, and `reserved` rows are (start, end, family) of work pinned to a time.

    An option with no work, or at a subcontractor, has a resource to itself that never closes.
    `components` lists the jobs that each job waits for, from `component_start[job]` on. Those with
    no step left to plan are in its `RELEASE` instead, as are the waits of work that has begun.
    `lots` is empty without part lots. Otherwise it has a row for each option, and then one for
    each job's started step. `has_flow` says that there are waits, part lots or components.
    """

    operations: np.ndarray
    options: np.ndarray
    jobs: np.ndarray
    resources: np.ndarray
    job_plans: np.ndarray
    plan_operations: np.ndarray
    awaited_start: np.ndarray
    awaited: np.ndarray
    spans: np.ndarray
    reserved: np.ndarray
    weight: np.ndarray
    transfer: int
    makespan_weight: float
    component_start: np.ndarray
    components: np.ndarray
    lots: np.ndarray
    feeder_spans: np.ndarray
    has_flow: bool


class Sequence(NamedTuple):
    """A schedule as a list: each operation in turn goes after all before it on its machine and job.

    Every step of a component is listed before any of its assembly.
    `choice` is an operation's option, or -1 for whichever ends first. `totals` holds the
    violation, tardiness and makespan of each beginning of the list. `last` is scratch space.
    """

    order: np.ndarray
    length: np.ndarray
    choice: np.ndarray
    plan: np.ndarray
    placed: np.ndarray
    totals: np.ndarray
    score: np.ndarray
    last: np.ndarray
