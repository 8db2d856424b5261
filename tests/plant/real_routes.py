"""Every address of the full plant with something real behind each id, so that no 404 is by chance."""

import re

from benchmarks.routes import Route, routes
from cells.models import HallPicture
from plant.models import RunState, User
from tests.helpers import TWO_LINES, routings_csv

UPLOAD = re.compile(r"(?<=^/import/)\d+|(?<=/classify/)\d+")
SWEEP = re.compile(r"(?<=/sweeps/)\d+")


def furnish(plant):
    """Add what addresses name, and the demo and its runs do not leave behind."""
    HallPicture.objects.get_or_create(plant=plant, name="hall.png", content_type="image/png")
    plant.runs.create(kind="sweep", state=RunState.DONE, result={"sweep": []}, result_url="/")
    if not plant.pins.exists():
        order = plant.orders.order_by("pk").first()
        step = order.part.routing.order_by("position").first()
        plant.pins.create(order=order, step=step.step, machine=step.machine)


def real_routes(plant, username):
    """The uploads are the user's own, as if from before the plant was limited."""
    upload = User.objects.get(username=username).uploads.create(plant=plant)
    upload.files.create(name="routings.csv", content=routings_csv(TWO_LINES).encode())
    sweep = plant.runs.get(kind="sweep")
    for outline, address in routes(plant):
        address = UPLOAD.sub(str(upload.pk), address)
        yield Route(outline, SWEEP.sub(str(sweep.pk), address))


def crossed_addresses(host, guest, username):
    """The addresses of `host`, with one id at a time swapped for its like in `guest`."""
    for own, foreign in zip(real_routes(host, username), real_routes(guest, username), strict=True):
        prefix, found, rest = own.address.partition(f"/plants/{host.pk}/")
        if not found:
            continue
        words = rest.split("/")
        foreign_words = foreign.address.partition(f"/plants/{guest.pk}/")[2].split("/")
        for place, word in enumerate(foreign_words):
            if word != words[place]:
                yield prefix + found + "/".join([*words[:place], word, *words[place + 1 :]])
