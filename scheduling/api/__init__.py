from rest_framework.routers import SimpleRouter

from scheduling.api.dragging import ScheduleMoveViewSet
from scheduling.api.floor import MarkViewSet, PinViewSet
from scheduling.api.order_routings import ClashViewSet, OrderRoutingViewSet
from scheduling.api.schedules import QuoteViewSet, ScheduleViewSet

router = SimpleRouter(use_regex_path=False)
router.register("schedules", ScheduleViewSet, basename="schedule")
router.register("schedules", ScheduleMoveViewSet, basename="schedule-step")
router.register("marks", MarkViewSet, basename="mark")
router.register("pins", PinViewSet, basename="pin")
router.register("quote", QuoteViewSet, basename="quote")
router.register("order-routing", OrderRoutingViewSet, basename="order-routing")
router.register("clashes", ClashViewSet, basename="clash")
