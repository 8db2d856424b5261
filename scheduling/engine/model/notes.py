"""What a planner should know about the data behind a schedule."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from plant.text import listed

MOST_NAMED = 10


class Remark(Enum):
    UNTIMED_STEP = "These steps have no time and were given none, so orders may end later"
    SETUP_ONLY = "These steps have no run time and were given only their setup"
    UNTIMED_MACHINE = "These alternatives were not used, because their run time is blank"
    BORROWED_TIME = "These pinned steps have no run time and were given another machine's"
    UNTIMED_PLAN = "These plans were not used, because times are missing from them"
    PLAN_WITHOUT_MACHINE = "These plans were not used, because a machine is gone or never open"
    UNKNOWN_COMPONENT = "These components are not among the orders, and count as finished"


class Note(NamedTuple):
    remark: Remark
    subject: str


def sentences(notes: Iterable[Note]) -> list[str]:
    """One for each kind of remark, which names each subject once."""
    distinct = dict.fromkeys(notes)
    found = []
    for remark in Remark:
        if subjects := [note.subject for note in distinct if note.remark is remark]:
            found.append(f"{remark.value}: {listed(subjects, MOST_NAMED)}.")
    return found
