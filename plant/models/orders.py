from django.db import models

from plant.models.fields import NOT_NEGATIVE, OPTIONAL, POSITIVE, WallClockField
from plant.models.plants import CodedRecord, Topic
from plant.models.production import Part


class Order(CodedRecord):
    TOPIC = Topic.ORDERS
    SEARCHED = ("code", "part__code")
    WHEN_EMPTY = "An order asks for a quantity of a part."

    part = models.ForeignKey(Part, models.RESTRICT, related_name="orders")
    quantity = models.FloatField(validators=POSITIVE)
    release = WallClockField(**OPTIONAL, help_text="Work may not start before this.")
    due = WallClockField(**OPTIONAL)
    priority = models.FloatField(
        default=1, validators=NOT_NEGATIVE, help_text="2 makes lateness count double."
    )
    after = models.TextField(
        blank=True, default="", help_text="Orders that must be finished first, with ; between them."
    )
