"""A business case, as figures and sentences. Times are clock minutes.

All money, and every sentence that depends on it, is in `Case.money`.
"""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

MONEY_KEY = "money"


class Outcome(StrEnum):
    """How the cells compare with today. `OPEN` is for want of data."""

    WIN = "win"
    LOSE = "lose"
    NOISE = "noise"
    OPEN = "open"


@dataclass(frozen=True)
class Verdict:
    """One sentence, and the `reasons` that follow it."""

    outcome: Outcome
    sentence: str
    reasons: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Measure:
    """One row of before and after. The texts have their units, and `change` is in words.

    `key` is lead_time, lead_time_95, wip, busiest, crossings, travel or people.
    """

    key: str
    label: str
    unit: str
    today: float | None
    after: float | None
    today_text: str
    after_text: str
    change: str
    outcome: Outcome


@dataclass(frozen=True)
class TimeSpent:
    """One part of the mean lead time."""

    key: str
    label: str
    today: float
    after: float


@dataclass(frozen=True)
class Load:
    """A machine's work over its open time, at the assumed demand.

    The waits are a lot's mean minutes in its queue, at the demand at which lead times are compared.
    """

    machine: str
    today: float
    after: float
    wait_today: float | None = None
    wait_after: float | None = None


@dataclass(frozen=True)
class WhatIf:
    """The mean lead times with one assumption changed. An overloaded side has None.

    `factor` is the assumption's name, `heading` says it in words, and `label` says its `value`.
    """

    factor: str
    heading: str
    value: float
    label: str
    is_assumed: bool
    today: float | None
    after: float | None
    change: str
    outcome: Outcome


@dataclass(frozen=True)
class Alternative:
    """One way to go, with its mean lead time against today's. An overloaded one has None.

    `key` is cells, cells_and_staffing, restaffing or shared_queues.
    """

    key: str
    label: str
    people: int
    lead_time: float | None
    change: str
    outcome: Outcome


@dataclass(frozen=True)
class FamilyGain:
    """A family's mean lead time, and that within which 19 of its lots in 20 are done."""

    family: str
    today: float | None
    after: float | None
    today_95: float | None
    after_95: float | None
    change: str
    outcome: Outcome


@dataclass(frozen=True)
class BreakEven:
    """The least cut in setups at which cells win. None if no cut does it, or none can be told."""

    setup_cut: float | None
    sentence: str


@dataclass(frozen=True)
class CellGain:
    """The mean lead time of a cell's parts, and the trips a year that they no longer make."""

    cell: str
    machines: int
    parts: int
    today: float | None
    after: float | None
    change: str
    outcome: Outcome
    crossings_saved: float
    metres_saved: float | None


@dataclass(frozen=True)
class Start:
    """The cell to start with, or None if none gains."""

    cell: str | None
    sentence: str


@dataclass(frozen=True)
class Term:
    """An input, as it is shown. `assumption` names the field of `Assumptions` that changes it."""

    label: str
    value: float | None
    text: str
    source: str
    assumption: str | None = None


@dataclass(frozen=True)
class Figure:
    """An amount with its working. It is None where a rate is missing, and `note` says which.

    A saving below zero is a cost.
    """

    key: str
    label: str
    amount: float | None
    text: str
    formula: str
    inputs: list[Term] = field(default_factory=list)
    note: str = ""


@dataclass(frozen=True)
class Return:
    """What a cell, or a what-if, costs and saves. `years` is None if it never pays back.

    With `unpriced_moves`, the one-time cost is only part of the whole.
    """

    label: str
    one_time: float
    yearly: float | None
    years: float | None
    payback: str
    unpriced_moves: bool = False


@dataclass(frozen=True)
class Money:
    """For managers. Its verdict, break-even and start take the place of the case's own.

    `what_ifs`, `cells` and `alternatives` are in the order of the case's. The alternatives are
    each against today; all else is only what the cells add to restaffing. `payback` is in years.
    """

    currency: str
    verdict: Verdict
    one_time: list[Figure]
    yearly: list[Figure]
    one_time_total: float
    yearly_total: float
    payback: Figure
    break_even: BreakEven
    start: Start
    what_ifs: list[Return]
    cells: list[Return]
    assumptions: list[Term]
    more_data: list[str]
    notes: list[str]
    alternatives: list[Return] = field(default_factory=list)


@dataclass(frozen=True)
class Case:
    """Lead times are at `compared_at` times the assumed demand: 1, unless a side is overloaded.

    Without times in the routings, `time_spent`, `loads` and `what_ifs` are empty.
    """

    verdict: Verdict
    measures: list[Measure]
    time_spent: list[TimeSpent]
    loads: list[Load]
    overloaded_today: list[str]
    overloaded_after: list[str]
    compared_at: float
    what_ifs: list[WhatIf]
    break_even: BreakEven
    cells: list[CellGain]
    start: Start
    assumptions: list[Term]
    more_data: list[str]
    notes: list[str]
    money: Money
    alternatives: list[Alternative] = field(default_factory=list)
    families: list[FamilyGain] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def without_money(case: dict[str, Any]) -> dict[str, Any]:
    """A case's JSON, for those who may not see money."""
    return {key: value for key, value in case.items() if key != MONEY_KEY}
