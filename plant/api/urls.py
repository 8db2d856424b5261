from rest_framework.routers import SimpleRouter

from plant.api.plants import ImportViewSet, PlantsViewSet
from plant.api.records import record_viewset
from plant.api.runs import RunViewSet
from plant.records.kinds import KINDS

root_router = SimpleRouter(use_regex_path=False)
root_router.register("plants", PlantsViewSet)

plant_router = SimpleRouter(use_regex_path=False)
plant_router.register("import", ImportViewSet, "import")
plant_router.register("runs", RunViewSet, "run")
for kind in KINDS.values():
    plant_router.register(kind.slug, record_viewset(kind), kind.slug)
