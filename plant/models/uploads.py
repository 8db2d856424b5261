from django.db import models

from plant.files.decoding.sources import File
from plant.files.options import ReadOptions, SheetMapping
from plant.models.fields import OrderedJSONField
from plant.models.plants import Plant
from plant.models.users import User


class Upload(models.Model):
    """Files that wait between their preview and their import. Only their owner can open them."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    plant = models.ForeignKey(Plant, models.CASCADE, null=True, related_name="uploads")
    new_plant_name = models.TextField(blank=True)
    # The user's answers and corrections so far, as fields of `ReadOptions`.
    options = OrderedJSONField(default=dict)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Upload by {self.user}"

    def read_options(self) -> ReadOptions:
        mappings = tuple(SheetMapping(**each) for each in self.options.get("mappings", []))
        options = self.options | {"mappings": mappings, "with_money": self.user.can_see_money}
        return ReadOptions(**options)

    def contents(self) -> list[File]:
        return [File(file.name, bytes(file.content)) for file in self.files.order_by("pk")]


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.TextField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
