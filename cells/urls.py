from django.urls import path

from cells.actions.groupings import GROUPING_ACTIONS
from cells.actions.layouts import LAYOUT_ACTIONS
from cells.actions.staffing import STAFFING_ACTIONS
from cells.views import drafts, families, groupings, layouts, new_part, staffing, swaps

urlpatterns = [
    path("cells/", layouts.layout_list, name="layouts"),
    path("cells/form/", layouts.form_cells, name="form-cells"),
    path("cells/<int:pk>/", layouts.layout_page, name="layout"),
    path("cells/compare/", layouts.compare, name="compare-layouts"),
    path("cells/<int:pk>/exceptions/", layouts.exceptions_page, name="layout-exceptions"),
    path(
        "cells/<int:pk>/flow/", layouts.plain_page, {"template": "cells/flow.html"}, "layout-flow"
    ),
    path(
        "cells/<int:pk>/method/",
        layouts.plain_page,
        {"template": "cells/method.html"},
        "layout-method",
    ),
    path("cells/<int:pk>/charts/<slug:name>/", layouts.chart, name="layout-chart"),
    path("cells/<int:pk>/draft/", drafts.draft_page, name="layout-draft"),
    path("cells/<int:pk>/draft/matrix/", drafts.draft_matrix, name="layout-draft-matrix"),
    path("cells/<int:pk>/swaps/", swaps.swaps_page, name="layout-swaps"),
    path("cells/<int:pk>/swaps/apply/", swaps.apply, name="apply-swaps"),
    path("cells/<int:pk>/swaps/export.<slug:suffix>", swaps.export, name="export-swaps"),
    *LAYOUT_ACTIONS.urls("cells/<int:pk>"),
    path("families/", groupings.overview, name="families"),
    path("families/group/", groupings.group_parts, name="group-parts"),
    path("families/history/", groupings.history, name="groupings"),
    path("families/insertions/", families.insertions, name="insertions"),
    path("families/insertions/export.<slug:suffix>", families.export_insertions),
    path("families/insert-unplaced/", families.insert_unplaced, name="insert-unplaced"),
    path("families/classify/", new_part.upload_parts, name="upload-parts"),
    path("families/classify/<int:upload_id>/", new_part.classify_file, name="classify-file"),
    path("families/groupings/<int:pk>/", groupings.overview, name="grouping"),
    path("families/groupings/<int:pk>/dendrogram/", groupings.dendrogram_page, name="dendrogram"),
    path("families/groupings/<int:pk>/charts/<slug:name>/", groupings.chart, name="grouping-chart"),
    path("families/groupings/<int:pk>/threshold/", groupings.set_threshold, name="set-threshold"),
    path("families/groupings/<int:pk>/fuzzy_ou.dat", groupings.paper_output, name="fuzzy-output"),
    *GROUPING_ACTIONS.urls("families/groupings/<int:pk>"),
    path("families/<int:pk>/", families.family_page, name="family"),
    path("families/<int:pk>/rename/", families.rename, name="rename-family"),
    path("parts/<int:pk>/family/", families.move, name="move-part"),
    path("staffing/", staffing.overview, name="staffing"),
    path("staffing/new/", staffing.plan_staff, name="plan-staff"),
    path("staffing/compare/", staffing.compare, name="compare-plans"),
    path("staffing/roster.<slug:suffix>", staffing.export_roster, name="export-roster"),
    path("staffing/sweeps/<int:pk>/", staffing.sweep_page, name="sweep"),
    path("staffing/sweeps/<int:pk>/chart/", staffing.sweep_chart, name="sweep-chart"),
    path("staffing/<int:pk>/", staffing.plan_page, {"tab": "plan"}, "staffing-plan"),
    path("staffing/<int:pk>/people/", staffing.plan_page, {"tab": "people"}, "staffing-people"),
    path("staffing/<int:pk>/skills/", staffing.skills_page, name="staffing-skills"),
    path("staffing/<int:pk>/charts/<slug:name>/", staffing.chart, name="staffing-chart"),
    *STAFFING_ACTIONS.urls("staffing/<int:pk>"),
    path("parts/add/", new_part.add_part, name="add-part"),
    path("parts/advice/", new_part.live_advice, name="part-advice"),
    path("parts/advice/from/<int:source>/", new_part.live_advice, name="part-advice"),
]
