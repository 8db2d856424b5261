from rest_framework.routers import SimpleRouter

from cells.api.business_cases import BusinessCaseViewSet
from cells.api.families import FamilyViewSet, GroupingViewSet
from cells.api.floor_plans import FloorPlanViewSet
from cells.api.layouts import LayoutViewSet
from cells.api.new_parts import ClassifyViewSet, InsertionViewSet
from cells.api.simulations import SimulationViewSet
from cells.api.staffing import RosterViewSet, StaffingPlanViewSet
from cells.api.swaps import SwapViewSet

router = SimpleRouter(use_regex_path=False)
router.register("layouts", LayoutViewSet, "layout")
router.register("layouts", SwapViewSet, "layout-swap")
router.register("floor-plans", FloorPlanViewSet, "floor-plan")
router.register("groupings", GroupingViewSet, "grouping")
router.register("families", FamilyViewSet, "family")
router.register("staffing-plans", StaffingPlanViewSet, "staffing-plan")
router.register("business-cases", BusinessCaseViewSet, "business-case")
router.register("simulations", SimulationViewSet, "simulation")
router.register("roster", RosterViewSet, "roster")
router.register("classify", ClassifyViewSet, "classify")
router.register("insertions", InsertionViewSet, "insertion")
