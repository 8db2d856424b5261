from django.db import models

from plant.models.fields import OrderedJSONField
from plant.models.plants import Plant
from plant.models.users import User


class LastImport(models.Model):
    """What it takes to undo a plant's latest import. A copy of the plant starts without one."""

    plant = models.OneToOneField(Plant, models.CASCADE, related_name="last_import")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    sources = models.TextField()
    counts = OrderedJSONField(default=dict)
    created_plant = models.BooleanField()
    changed_money = models.BooleanField()
    # The plant's revisions, settings and mappings on either side of the import.
    before = OrderedJSONField()
    after = OrderedJSONField()
    # The packed `FormerRows`. Money is among them, so they are never shown.
    former_rows = models.BinaryField()

    def __str__(self) -> str:
        return self.sources


class ImportProgress(models.Model):
    """How far a user's import has got, for whichever web server is asked."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    message = models.TextField()
    reported_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.message
