from django.core.exceptions import ValidationError
from django.db import models

from plant.assemblies import OrderNames, circle_complaint, circle_in, with_renamed
from plant.data import LONGEST_LIST
from plant.models.fields import NOT_NEGATIVE, OPTIONAL, POSITIVE, WallClockField
from plant.models.plants import CodedRecord, Topic
from plant.models.production import Part


class Order(CodedRecord):
    TOPIC = Topic.ORDERS
    SEARCHED = ("code", "part__code", "after")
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

    def clean(self) -> None:
        super().clean()
        if len(self.after) > LONGEST_LIST:
            raise ValidationError({"after": f"It is longer than {LONGEST_LIST:,} characters."})
        if self.after and self.code:
            self._settle_components()

    def _settle_components(self) -> None:
        """Tidy `after`, and refuse it if it closes a circle among the orders as they would be."""
        afters = dict(self.plant.orders.exclude(pk=self.pk).values_list("code", "after"))
        old_code = self.plant.orders.filter(pk=self.pk).values_list("code", flat=True).first()
        self.after = OrderNames([*afters, self.code]).tidied(self.after)
        afters = {self.code: self.after} | afters
        if old_code and old_code != self.code:
            afters = {
                code: with_renamed(after, old_code, self.code) for code, after in afters.items()
            }
        if circle := circle_in(afters):
            raise ValidationError({"after": circle_complaint(circle)})
