"""Hold a lower bound against the value of a checked schedule."""

from plant.errors import CheckFailed

# Times are rounded to six places, and sums of them lose a little more.
ABSOLUTE_SLACK = 1e-5
RELATIVE_SLACK = 1e-9


def meets_bound(value: float, bound: float) -> bool:
    """Whether the bound proves the value optimal. A bound above it is a fault, never a proof."""
    slack = ABSOLUTE_SLACK + RELATIVE_SLACK * abs(value)
    if bound > value + slack:
        raise CheckFailed(f"The lower bound, {bound}, is above the schedule's own value, {value}.")
    return value <= bound + slack
