from django.db import models

from plant.models import Plant


class HallPicture(models.Model):
    """A drawing of the hall from wall to wall. It is in the database, so that backups hold it."""

    COPIED_BY = "plant"

    plant = models.OneToOneField(Plant, models.CASCADE, related_name="hall_picture")
    name = models.TextField()
    # Found from the content, and never taken from the upload's own claim.
    content_type = models.CharField(max_length=20)
    content = models.BinaryField()
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.name
