"""Find the places with the least travel."""

from cells.floorplan.ground import ground_of, places_of
from cells.floorplan.packing import pack
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place, Site
from plant.errors import InputError
from plant.solving.budget import Budget

_PACKING_ATTEMPTS = 100


def place_machines(site: Site, settings: FloorSettings, budget: Budget) -> list[Place]:
    """A place for each of the site's units, in their order."""
    ground = ground_of(site, settings)
    for attempt in range(_PACKING_ATTEMPTS):
        if spots := pack(ground, attempt, settings.seed):
            return places_of(site, ground, spots)
    short = max(0.0, ground.needed_area() - ground.free_area())
    raise InputError(f"The hall is too small: at least {short:g} m² are short.")
