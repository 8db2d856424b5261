from django.urls import URLPattern, URLResolver, include, path, re_path

from plant.records.kinds import KINDS
from plant.web.views import (
    checkup,
    exports,
    health,
    history,
    imports,
    plants,
    records,
    routing,
    runs,
    skills,
)

in_routing = [
    path("", routing.routing, name="routing"),
    path("add/", routing.edit_step, name="add-step"),
    path("<int:pk>/", routing.edit_step, name="edit-step"),
    path("<int:pk>/delete/", routing.delete_step, name="delete-step"),
    path("<int:pk>/use/", routing.use_step, name="use-step"),
]
in_list = [
    path("", records.record_list, name="records"),
    path("add/", records.edit_record, name="add-record"),
    path("export.<slug:suffix>", exports.export_list, name="export-list"),
    path("suggest/", records.suggest, name="suggest"),
    path("<int:pk>/edit/", records.edit_record, name="edit-record"),
    path("<int:pk>/delete/", records.confirm_delete, name="delete-record"),
]
in_plant: list[URLPattern | URLResolver] = [
    path("settings/", plants.edit_plant, name="edit-plant"),
    path("delete/", plants.confirm_delete, name="delete-plant"),
    path("import/", imports.upload, name="import"),
    path("import/undo/", imports.undo, name="undo-import"),
    path("check/", checkup.checkup_page, name="check-data"),
    path("check/remedy/", checkup.remedy, name="remedy"),
    path("copy/", plants.copy, name="copy-plant"),
    path("access/", plants.access, name="plant-access"),
    path("history/", history.history, name="history"),
    path("history/export.<slug:suffix>", history.export),
    path("export.<slug:suffix>", exports.export_plant, name="export-plant"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/stop/", runs.stop, name="stop-run"),
    path("parts/<int:part_id>/routing/", include(in_routing)),
    path("features/<int:pk>/suggest/", records.suggest_category, name="suggest-category"),
    path("skills/matrix/", skills.matrix, name="skills-matrix"),
    path("skills/matrix/set/", skills.set_entry, name="set-skill"),
    re_path(rf"^(?P<slug>{'|'.join(KINDS)})/", include(in_list)),
]
urlpatterns = [
    path("", plants.plant_list, name="plants"),
    path("health/", health.health, name="health"),
    path("plants/new/", plants.edit_plant, name="new-plant"),
    path("examples/<slug:name>/", plants.open_example, name="open-example"),
    path("import/", imports.upload, name="import"),
    path("import/progress/", imports.progress, name="import-progress"),
    path("import/template.<slug:suffix>", exports.template, name="template"),
    path("import/<int:upload_id>/", imports.preview, name="preview-import"),
    path("plants/<int:plant_id>/", include(in_plant)),
]
