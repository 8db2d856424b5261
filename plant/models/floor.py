from django.db import models

from plant.models.fields import NOT_NEGATIVE, POSITIVE
from plant.models.plants import CodedRecord, Topic


class Obstacle(CodedRecord):
    TOPIC = Topic.FLOOR
    WHEN_EMPTY = "An obstacle is a pillar, an office or a main aisle, where no machine can stand."

    x = models.FloatField(
        validators=NOT_NEGATIVE, help_text="Its centre, in metres along the hall."
    )
    y = models.FloatField(
        validators=NOT_NEGATIVE, help_text="Its centre, in metres across the hall."
    )
    length = models.FloatField(validators=POSITIVE, help_text="In metres, along the hall.")
    width = models.FloatField(validators=POSITIVE, help_text="In metres, across the hall.")
