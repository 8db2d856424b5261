"""Part families, and the log of new parts, as tables for a spreadsheet."""

from datetime import datetime

from django.utils.timezone import localtime

from cells.families.explain import column_names
from cells.models import Grouping
from cells.services.groupings import dense_centres, families_with_sizes
from cells.services.index import space_of
from plant.files.write import OutTable
from plant.models import Plant

# Each column's heading, and the field that fills it.
MEMBER_COLUMNS = {
    "part": "part__code",
    "family": "family__name",
    "similarity": "similarity",
    "membership": "membership",
    "runner_up": "runner_up__name",
    "runner_up_membership": "runner_up_membership",
    "origin": "origin",
}


def grouping_tables(grouping: Grouping) -> list[OutTable]:
    return [_members(grouping), _centres(grouping)]


def _members(grouping: Grouping) -> OutTable:
    members = grouping.members.order_by("family", "-similarity")
    return OutTable("parts", list(MEMBER_COLUMNS), members.values_list(*MEMBER_COLUMNS.values()))


def _centres(grouping: Grouping) -> OutTable:
    families = list(families_with_sizes(grouping))
    centres = dense_centres(grouping, families).round(4).tolist()
    rows = (
        [family.name, family.size, *centre]
        for family, centre in zip(families, centres, strict=True)
    )
    return OutTable("families", ["family", "parts", *column_names(space_of(grouping))], rows)


def insertions_table(plant: Plant) -> OutTable:
    columns = ["part", "family", "opened_family", "similarity", "threshold"]
    stored = plant.insertions.values_list("created_at", "user__username", *columns)
    rows = ([_wall_clock(when), *rest] for when, *rest in stored)
    return OutTable("insertions", ["when", "who", *columns], rows)


def _wall_clock(when: datetime) -> datetime:
    """Spreadsheets know no time zones."""
    return localtime(when).replace(microsecond=0, tzinfo=None)
