"""A plain simulation over the API."""

from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from cells.forms.business_cases import SimulationForm
from plant.api.base import PlantViewSet
from plant.api.runs import describes_start, started


class SimulationViewSet(PlantViewSet):
    @describes_start(SimulationForm)
    def create(self, request: Request, **_: Any) -> Response:
        """Start a run. When it is done, its `result` has the keys of `simulate --json`."""
        return started(self, "simulation", SimulationForm)
