from django.db import models

from plant.files.sheets import File
from plant.models.plants import Plant
from plant.models.users import User


class Upload(models.Model):
    """Files that wait between their preview and their import. Only their owner can open them."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    plant = models.ForeignKey(Plant, models.CASCADE, null=True, related_name="uploads")
    new_plant_name = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Upload by {self.user}"

    def contents(self) -> list[File]:
        return [File(file.name, bytes(file.content)) for file in self.files.order_by("pk")]


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
