from typing import Any

import numpy as np
from django.db import models
from django.urls import reverse

from plant.data import LONGEST_CODE
from plant.models import Part, Plant, Result, User
from plant.models.fields import OrderedJSONField
from plant.storage.packing import pack, unpack


class Grouping(Result):
    """One division of the parts into families. New parts are inserted into the adopted one."""

    space = OrderedJSONField()
    threshold = models.FloatField()
    fuzziness = models.FloatField(null=True)
    reasons = OrderedJSONField(default=list)
    # The plant's average part, as a vector of the space.
    average = OrderedJSONField()
    # The packed vectors of the parts as grouped, which were those of this production revision.
    # Packed with them: the closure, the firmness, and each family's generated name and order.
    vectors = models.BinaryField()
    revision = models.PositiveIntegerField()
    part_count = models.PositiveIntegerField()

    def get_absolute_url(self) -> str:
        return reverse("grouping", args=[self.plant_id, self.pk])

    @staticmethod
    def in_copy(row: dict[str, Any], ids: dict[Any, dict[int, int]]) -> None:
        stored = unpack(row["vectors"])
        stored["part_ids"] = np.array([ids[Part].get(pk, 0) for pk in stored["part_ids"].tolist()])
        row["vectors"] = pack(**stored)


class Family(models.Model):
    COPIED_BY = "grouping__plant"

    grouping = models.ForeignKey(Grouping, models.CASCADE, related_name="families")
    name = models.CharField(max_length=LONGEST_CODE)
    # [columns, values] of what is not 0, and the weights of what the space has no column for.
    centre = OrderedJSONField()
    unmatched = OrderedJSONField(default=dict)

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "families"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("family", args=[self.grouping.plant_id, self.pk])


class Member(models.Model):
    COPIED_BY = "grouping__plant"

    class Origin(models.TextChoices):
        GROUPED = "grouped"
        INSERTED = "inserted"
        MOVED = "moved", "Moved by hand"

    grouping = models.ForeignKey(Grouping, models.CASCADE, related_name="members")
    family = models.ForeignKey(Family, models.CASCADE, related_name="members")
    part = models.ForeignKey(Part, models.CASCADE, related_name="memberships")
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.GROUPED)
    similarity = models.FloatField()
    membership = models.FloatField(null=True)
    runner_up = models.ForeignKey(Family, models.SET_NULL, null=True, related_name="+")
    runner_up_membership = models.FloatField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["grouping", "part"], name="one_family_for_each_part")
        ]

    def __str__(self) -> str:
        return f"{self.part} in {self.family}"


class Insertion(models.Model):
    """The record of a part's insertion. It names things, so that it outlasts them."""

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="insertions")
    part = models.CharField(max_length=LONGEST_CODE)
    family = models.CharField(max_length=LONGEST_CODE)
    opened_family = models.BooleanField()
    similarity = models.FloatField()
    threshold = models.FloatField()
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.part} into {self.family}"
