from cells.models import renaming
from cells.models.business_cases import BusinessCase
from cells.models.families import Family, Grouping, Insertion, Member
from cells.models.floor_plans import FloorPlan
from cells.models.hall_pictures import HallPicture
from cells.models.layouts import Layout, OptionElements
from cells.models.staffing import StaffingPlan

__all__ = [
    "BusinessCase",
    "Family",
    "FloorPlan",
    "Grouping",
    "HallPicture",
    "Insertion",
    "Layout",
    "Member",
    "OptionElements",
    "StaffingPlan",
]

renaming.follow_renames()
