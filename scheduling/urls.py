from django.urls import path

from scheduling.actions import SCHEDULE_ACTIONS
from scheduling.views import dragging, floor, marks_file, order, schedules

urlpatterns = [
    path("schedules/", schedules.schedule_list, name="schedules"),
    path("schedules/new/", schedules.new_schedule, name="new-schedule"),
    path("schedules/replan/", schedules.new_schedule, {"replan": True}, "replan"),
    path("schedules/compare/", schedules.compare, name="compare-schedules"),
    path("schedules/floor/", floor.floor_page, name="floor"),
    path("schedules/floor/orders/<int:order_id>/<str:step>/", order.step_page, name="step"),
    path("schedules/floor/orders/<int:order_id>/", order.order_page, name="floor-order"),
    path("schedules/floor/import/", marks_file.import_page, name="import-marks"),
    path("schedules/floor/marks.<slug:suffix>", marks_file.export, name="export-marks"),
    path("schedules/floor/pins/<int:pk>/remove/", floor.unpin, name="unpin"),
    path("schedules/<int:pk>/", schedules.schedule_page, {"tab": "schedule"}, "schedule"),
    path(
        "schedules/<int:pk>/orders/", schedules.schedule_page, {"tab": "orders"}, "schedule-orders"
    ),
    path(
        "schedules/<int:pk>/machines/",
        schedules.schedule_page,
        {"tab": "machines"},
        "schedule-machines",
    ),
    path(
        "schedules/<int:pk>/people/", schedules.schedule_page, {"tab": "people"}, "schedule-people"
    ),
    path("schedules/<int:pk>/work-lists/", schedules.lists_by_person, name="work-lists"),
    path("schedules/<int:pk>/dispatch/", schedules.dispatch, name="dispatch"),
    path("schedules/<int:pk>/move/steps/", dragging.steps, name="movable-steps"),
    path("schedules/<int:pk>/move/preview/", dragging.preview, name="preview-move"),
    path("schedules/<int:pk>/move/keep/", dragging.keep, name="keep-move"),
    path("schedules/<int:pk>/move/undo/", dragging.undo, name="undo-move"),
    path("schedules/<int:pk>/why/", schedules.why, name="why"),
    path("schedules/<int:pk>/charts/<slug:name>/", schedules.chart, name="schedule-chart"),
    *SCHEDULE_ACTIONS.urls("schedules/<int:pk>"),
]
