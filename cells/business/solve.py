"""The entry point: a plant and what has been adopted go in, and a business case comes out."""

from cells.business.inputs import Assumptions, CaseInputs
from cells.business.result import Case
from plant.solving.budget import ProgressCallback


def business_case(
    inputs: CaseInputs,
    assumptions: Assumptions | None = None,
    on_progress: ProgressCallback | None = None,
) -> Case:
    raise NotImplementedError
