from rest_framework.routers import SimpleRouter

from plant.api.accounts import TokenViewSet, UserViewSet
from plant.api.checkup import CheckupViewSet
from plant.api.history import HistoryViewSet
from plant.api.imports import ImportViewSet
from plant.api.plants import PlantsViewSet
from plant.api.records import record_viewset
from plant.api.runs import RunViewSet
from plant.records.kinds import KINDS

root_router = SimpleRouter(use_regex_path=False)
root_router.register("plants", PlantsViewSet)
root_router.register("users", UserViewSet)
root_router.register("tokens", TokenViewSet, "token")

plant_router = SimpleRouter(use_regex_path=False)
plant_router.register("import", ImportViewSet, "import")
plant_router.register("check", CheckupViewSet, "check")
plant_router.register("history", HistoryViewSet, "history")
plant_router.register("runs", RunViewSet, "run")
for kind in KINDS.values():
    plant_router.register(kind.slug, record_viewset(kind), kind.slug)
