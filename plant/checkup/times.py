"""Times that are missing, or far from all others on their machine."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from plant.checkup.facts import Facts
from plant.checkup.findings import Finding, Item
from plant.text import amount, code_key, counted

FIELDS = {"run_minutes": "run", "setup_minutes": "setup"}
# Fewer times than this do not show what is usual on a machine.
FEWEST_TIMES = 5
# Honest times spread over orders of magnitude, so a wild one must pass three tests, on logarithms:
# so many times the median, so many robust deviations from it, and so many times the nearest other.
WILD_FACTOR = 20
WILD_DEVIATIONS = 4
WILD_GAP = 3
# Makes the median absolute deviation of a normal distribution its standard deviation.
MAD_TO_DEVIATION = 1.4826
# Hours for minutes, or minutes for seconds.
UNIT_SLIP = 60
# A slip is believed if undoing it gives a time between these quantiles, or this near the median.
COMMON_TIMES = (0.1, 0.9)
NEAR_FACTOR = 2


@dataclass(frozen=True)
class WildTime:
    row: int
    field: str
    minutes: float
    typical: float
    proposed: float
    reason: str


def _rounded(minutes: float) -> float:
    return float(f"{minutes:.6g}")


def _minutes(minutes: float) -> str:
    return f"{amount(minutes, 4 if minutes < 1 else 1)} min"


def _wild_among(minutes: np.ndarray) -> np.ndarray:
    logs = np.log(minutes)
    offsets = logs - np.median(logs)
    deviation = MAD_TO_DEVIATION * np.median(np.abs(offsets))
    limit = max(np.log(WILD_FACTOR), WILD_DEVIATIONS * deviation)
    usual = offsets[np.abs(offsets) <= limit]
    gap = np.log(WILD_GAP)
    return (offsets > max(limit, usual.max() + gap)) | (offsets < min(-limit, usual.min() - gap))


def _put_right(minutes: float, usual: np.ndarray, typical: float) -> tuple[float, str]:
    if minutes < typical:
        converted = minutes * UNIT_SLIP
        reason = "if it was in hours"
    else:
        converted = minutes / UNIT_SLIP
        reason = "if it was in seconds"
    low, high = np.quantile(usual, COMMON_TIMES)
    if min(low, typical / NEAR_FACTOR) <= converted <= max(high, typical * NEAR_FACTOR):
        return _rounded(converted), reason
    return _rounded(typical), "the machine's typical time"


def _wild_times(facts: Facts, field: str) -> Iterator[WildTime]:
    times = getattr(facts.steps, field)
    is_load = facts.steps.is_load
    for all_rows, by_load in product(facts.rows_by_machine, (False, True)):
        rows = all_rows[(times[all_rows] > 0) & (is_load[all_rows] == by_load)]
        if len(rows) < FEWEST_TIMES:
            continue
        is_wild = _wild_among(times[rows])
        if not is_wild.any():
            continue
        usual = times[rows[~is_wild]]
        typical = float(np.median(usual))
        for row in rows[is_wild].tolist():
            proposed, reason = _put_right(times[row], usual, typical)
            yield WildTime(row, field, float(times[row]), typical, proposed, reason)


def wild_times(facts: Facts) -> Iterator[Finding]:
    wild = [time for field in FIELDS for time in _wild_times(facts, field)]
    wild.sort(key=lambda time: -abs(time.minutes - time.typical))

    def describe(time: WildTime) -> Item:
        return Item(
            subject=f"{facts.step_name(time.row)}: {FIELDS[time.field]}",
            found=f"{_minutes(time.minutes)}, where {_minutes(time.typical)} is typical",
            proposed=f"{_minutes(time.proposed)}, {time.reason}",
            position=time.row,
            values={time.field: time.proposed},
        )

    yield Finding(
        kind="wild-times",
        table="routings",
        title=f"{counted(len(wild), 'time is', 'times are')} far from the machine's others",
        explanation=(
            "One time in the wrong unit can decide a cell's load or a shipping date. "
            "Leave out any that is right."
        ),
        remedy="Correct these times",
        cases=wild,
        describe=describe,
    )


def _typical(facts: Facts, rows: np.ndarray) -> dict[str, float]:
    """The median of each time among those of these rows that have a time."""
    typical = {}
    for field in FIELDS:
        times = np.nan_to_num(getattr(facts.steps, field)[rows])
        middle = float(np.median(times)) if len(rows) else 0.0
        if middle:
            typical[field] = _rounded(middle)
    return typical


def _stand_in_times(facts: Facts, is_timed: np.ndarray) -> list[tuple[dict[str, float], str]]:
    """For each machine its typical times, or else its type's, and whose they are."""
    timed = [rows[is_timed[rows]] for rows in facts.rows_by_machine]
    of_type = defaultdict(list)
    for machine, rows in zip(facts.machines, timed, strict=True):
        of_type[code_key(machine.machine_type)].append(rows)
    stand_ins = []
    for machine, rows in zip(facts.machines, timed, strict=True):
        if len(rows) or not machine.machine_type:
            stand_ins.append((_typical(facts, rows), "the machine"))
        else:
            alike = np.concatenate(of_type[code_key(machine.machine_type)])
            stand_ins.append((_typical(facts, alike), "its type"))
    return stand_ins


def missing_times(facts: Facts) -> Iterator[Finding]:
    """A step with only a setup is timed: an oven takes as long for any lot."""
    steps = facts.steps
    is_timed = (steps.run_minutes > 0) | (steps.setup_minutes > 0)
    # A run time of 0 was put there by someone, and so was a step that is only a wait.
    is_blank = ~is_timed & np.isnan(steps.run_minutes) & ~(steps.wait_minutes > 0)
    if not is_blank.any():
        return
    is_load = steps.is_load
    # Each machine's stand-in for a piece, and then each one's for a load.
    stand_ins = _stand_in_times(facts, is_timed & ~is_load)
    stand_ins += _stand_in_times(facts, is_timed & is_load)
    stand_in_of = steps.machine + is_load * len(facts.machines)
    can_fill = np.array([bool(times) for times, _ in stand_ins])[stand_in_of]

    def describe(row: int) -> Item:
        times, whose = stand_ins[stand_in_of[row]]
        if "run_minutes" in times and steps.setup_minutes[row] == 0:
            times = {"run_minutes": times["run_minutes"]}
        words = ", ".join(f"{FIELDS[field]} {_minutes(times[field])}" for field in times)
        proposed = f"Typical of {whose}: {words}" if times else ""
        return Item(facts.step_name(row), "No time", proposed, row, times)

    fillable = np.flatnonzero(is_blank & can_fill).tolist()
    yield Finding(
        kind="missing-times",
        table="routings",
        title=f"{counted(len(fillable), 'step has', 'steps have')} no time",
        explanation=(
            "They count as no work, so loads, staff and schedules come out too small. The middle "
            "one of the machine's other times can stand in. It is an estimate."
        ),
        remedy="Fill in typical times",
        cases=fillable,
        describe=describe,
        needs_review=False,
    )
    unknown = np.flatnonzero(is_blank & ~can_fill).tolist()
    yield Finding(
        kind="unknown-times",
        table="routings",
        title=f"{counted(len(unknown), 'step is', 'steps are')} on machines with no times at all",
        explanation=(
            "Cells and families can do without times, but loads, staffing and schedules cannot. "
            "Import the routings with the columns run_minutes and setup_minutes."
        ),
        remedy="",
        cases=unknown,
        describe=describe,
        needs_review=False,
    )
