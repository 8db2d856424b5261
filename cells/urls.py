from django.urls import path

from cells.views import drafts, families, groupings, layouts, new_part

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
    *layouts.ACTIONS.urls("cells/<int:pk>"),
    path("families/", groupings.overview, name="families"),
    path("families/group/", groupings.group_parts, name="group-parts"),
    path("families/history/", groupings.history, name="groupings"),
    path("families/insertions/", families.insertions, name="insertions"),
    path("families/insert-unplaced/", families.insert_unplaced, name="insert-unplaced"),
    path("families/classify/", new_part.upload_parts, name="upload-parts"),
    path("families/classify/<int:upload_id>/", new_part.classify_file, name="classify-file"),
    path("families/groupings/<int:pk>/", groupings.overview, name="grouping"),
    path("families/groupings/<int:pk>/dendrogram/", groupings.dendrogram_page, name="dendrogram"),
    path("families/groupings/<int:pk>/charts/<slug:name>/", groupings.chart, name="grouping-chart"),
    path("families/groupings/<int:pk>/threshold/", groupings.set_threshold, name="set-threshold"),
    path("families/groupings/<int:pk>/fuzzy_ou.dat", groupings.paper_output, name="fuzzy-output"),
    *groupings.ACTIONS.urls("families/groupings/<int:pk>"),
    path("families/<int:pk>/", families.family_page, name="family"),
    path("families/<int:pk>/rename/", families.rename, name="rename-family"),
    path("parts/<int:pk>/family/", families.move, name="move-part"),
    path("parts/add/", new_part.add_part, name="add-part"),
    path("parts/advice/", new_part.live_advice, name="part-advice"),
    path("parts/advice/from/<int:source>/", new_part.live_advice, name="part-advice"),
]
