"""The wishes that give an operation to the people who had it."""

from collections.abc import Mapping

import numpy as np

from scheduling.engine.kernels.crew_roster import NOBODY
from scheduling.engine.kernels.crew_stints import RELIEF, RUNNER, SETTER, WISHES
from scheduling.engine.operations import Operation

ROUNDING = 1e-6


def wishes_for_its_crew(op: Operation, numbers: Mapping[str, int]) -> np.ndarray:
    """`numbers` are the people's. A relief is wished for only if one person did all the relieving."""
    wishes = np.full(WISHES, NOBODY)
    worked = 0.0
    reliefs = set()
    for stint in op.crew:
        person = numbers[stint.operator]
        runs = worked + stint.end - stint.start > op.setup + ROUNDING
        if not worked:
            wishes[SETTER] = person
        elif not runs or abs(worked - op.setup) > ROUNDING:
            reliefs.add(person)
        if runs and wishes[RUNNER] == NOBODY:
            wishes[RUNNER] = person
        worked += stint.end - stint.start
    if len(reliefs) == 1:
        wishes[RELIEF] = reliefs.pop()
    return wishes
