"""All that pages, routes and commands do with the shop floor. The next schedule honours it."""

from scheduling.services.clashes import Clash, clashes
from scheduling.services.marks import Report, mark_as_planned_until, mark_step, mark_steps
from scheduling.services.own_routings import (
    add_step,
    keeps_older_routing,
    own_routing,
    remove_step,
    update_routing,
)
from scheduling.services.pins import machines_for, pin_step, unpin
from scheduling.services.published import Today, as_they_stand, published_step

__all__ = [
    "Clash",
    "Report",
    "Today",
    "add_step",
    "as_they_stand",
    "clashes",
    "keeps_older_routing",
    "machines_for",
    "mark_as_planned_until",
    "mark_step",
    "mark_steps",
    "own_routing",
    "pin_step",
    "published_step",
    "remove_step",
    "unpin",
    "update_routing",
]
