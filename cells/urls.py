from django.urls import path

from cells.views import families, layouts, new_part

urlpatterns = [
    path("cells/", layouts.layout_list, name="layouts"),
    path("cells/form/", layouts.form_cells, name="form-cells"),
    path("cells/<int:pk>/", layouts.layout_page, name="layout"),
    path("cells/<int:pk>/matrix/", layouts.matrix_chart, name="layout-matrix"),
    path("families/", families.families, name="families"),
    path("families/group/", families.group_parts, name="group-parts"),
    path("families/groupings/<int:pk>/", families.families, name="grouping"),
    path("families/<int:pk>/", families.family_page, name="family"),
    path("parts/add/", new_part.add_part, name="add-part"),
    path("parts/advice/", new_part.live_advice, name="part-advice"),
    path("parts/advice/from/<int:source>/", new_part.live_advice, name="part-advice"),
]
