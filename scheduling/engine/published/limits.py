"""What the paper's method cannot take, in a planner's words."""

from plant.errors import InputError
from plant.text import listed
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.requirements import Requirement

# Its graph ties a step only to its own order and machine.
REFUSED = {
    Requirement.ASSEMBLIES: "assemblies (orders that come after others)",
    Requirement.PEOPLE: "people",
}


def refuse_unsupported(problem: Problem, method: str) -> None:
    if named := [words for refused, words in REFUSED.items() if refused in problem.requirements]:
        raise InputError(f"The method '{method}' cannot schedule {listed(named)}. Use 'auto'.")
