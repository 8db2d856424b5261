from scheduling.models import identities
from scheduling.models.drags import Drag
from scheduling.models.facts import Mark, Pin, Traveller, TravellerStep
from scheduling.models.schedules import (
    Schedule,
    ScheduledMachine,
    ScheduledOperator,
    ScheduledOrder,
)

__all__ = [
    "Drag",
    "Mark",
    "Pin",
    "Schedule",
    "ScheduledMachine",
    "ScheduledOperator",
    "ScheduledOrder",
    "Traveller",
    "TravellerStep",
]

identities.follow_records()
