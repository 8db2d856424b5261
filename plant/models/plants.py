from dataclasses import fields
from functools import cache
from typing import Any, ClassVar
from zoneinfo import available_timezones

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.functional import classproperty

from plant.data import LONGEST_CODE, LONGEST_CURRENCY, RECORD_TYPES, PlantSettings
from plant.errors import Conflict
from plant.models.fields import MONEY, NOT_NEGATIVE, OPTIONAL, POSITIVE, SHARE, OrderedJSONField
from plant.models.users import Role, User
from plant.schema import Topic, money_fields
from plant.text import clean_text, code_key, natural_key, next_numbered

_RECORD_TYPES_BY_NAME = {record_type.__name__: record_type for record_type in RECORD_TYPES.values()}
_SETTING_NAMES = [field.name for field in fields(PlantSettings)]


def servers_time_zone() -> str:
    return settings.TIME_ZONE


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones())


def known_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError("Name a time zone, such as Europe/Berlin or America/Chicago.")


class PlantQuerySet(models.QuerySet["Plant"]):
    def open_to(self, user: User | None) -> "PlantQuerySet":
        """The plants that a user can open. Every way from a request to a plant goes through this.

        None is a command or a background run, which nothing limits.
        """
        if user is None or user.has_role(Role.ADMINISTRATOR):
            return self.all()
        named_in = user.limited_plants.values("pk")
        return self.filter(models.Q(limited=False) | models.Q(pk__in=named_in))


class Plant(models.Model):
    """A plant's name and settings. Each field of `PlantSettings` has its like here."""

    # What the settings page and the API offer, in their order.
    SETTINGS = ("name", "currency", *(name for name in _SETTING_NAMES if name != "currency"))
    # Those that the scheduler takes as its own settings, under the same names.
    SCHEDULING_SETTINGS = ("time_zone", "setup_saving", "transfer_minutes")
    PLAIN_TYPE = PlantSettings
    MONEY_FIELDS = money_fields(PlantSettings)

    name = models.CharField(max_length=LONGEST_CODE, unique=True)
    currency = models.CharField(
        max_length=LONGEST_CURRENCY, blank=True, help_text="Shown before money, such as € or USD."
    )
    time_zone = models.CharField(
        max_length=64,
        default=servers_time_zone,
        validators=[known_time_zone],
        help_text="Such as Europe/Berlin.",
    )
    setup_saving = models.FloatField(
        "setup saved within a family",
        default=0,
        validators=SHARE,
        help_text="From 0 to 1: the share of a setup that is saved after a job of the same family.",
    )
    transfer_minutes = models.FloatField(
        "minutes between cells",
        default=0,
        validators=NOT_NEGATIVE,
        help_text="How long a lot takes to reach another cell.",
    )
    period_days = models.FloatField(
        "days in the period",
        default=365,
        validators=POSITIVE,
        help_text="The calendar days that demand and hours cover.",
    )
    overtime_rate = models.FloatField(
        default=1.5,
        validators=POSITIVE,
        help_text="What an hour of overtime costs, in usual hours.",
    )
    floor_length = models.FloatField(
        "hall's length", **OPTIONAL, validators=POSITIVE, help_text="In metres, along x."
    )
    floor_width = models.FloatField(
        "hall's width", **OPTIONAL, validators=POSITIVE, help_text="In metres, along y."
    )
    clearance = models.FloatField(
        **OPTIONAL, validators=NOT_NEGATIVE, help_text="The least gap between machines, in metres."
    )
    cost_per_metre = models.DecimalField(**MONEY, help_text="What moving one lot one metre costs.")
    holding_rate = models.FloatField(
        **OPTIONAL,
        validators=SHARE,
        help_text="From 0 to 1: a year's cost of stock, as a share of its value.",
    )
    revisions = models.JSONField(default=dict, editable=False)
    # The `SheetMapping`s of its imports, the latest first.
    mappings = OrderedJSONField(default=list, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    # A flag of its own, so that a plant does not fall open when its last named user is deleted.
    limited = models.BooleanField(default=False, editable=False)
    named_users = models.ManyToManyField(
        settings.AUTH_USER_MODEL, related_name="limited_plants", editable=False
    )

    objects = PlantQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plant", args=[self.pk])

    def plain_settings(self) -> PlantSettings:
        return PlantSettings(**{name: getattr(self, name) for name in _SETTING_NAMES})

    def revision(self, topic: Topic) -> int:
        return self.revisions.get(topic, 0)

    def unused_name(self, results: str, stem: str) -> str:
        """The next of 'Layout 1', 'Layout 2', … among the results of this related name."""
        return next_numbered(stem, getattr(self, results).values_list("name", flat=True))

    def lock(self) -> None:
        """Make other writers to this plant wait until the current transaction ends."""
        stored = Plant.objects.select_for_update(no_key=True).filter(pk=self.pk).first()
        if stored is None:
            raise Conflict(f"Someone has just deleted {self}.")
        self.revisions = stored.revisions

    def note_change(self, topic: Topic) -> int:
        """Count a change and return the topic's new revision. Call it inside a transaction."""
        self.lock()
        self.revisions[topic] = self.revision(topic) + 1
        self.save(update_fields=["revisions"])
        return self.revisions[topic]


class PlantRecord(models.Model):
    """A row of one of a plant's tables. It has the name and fields of its class in `plant.data`."""

    COPIED_BY = "plant"
    TOPIC: ClassVar[Topic]
    # Its list: the fields that are searched, its usual order, and what it says while it is empty.
    SEARCHED: ClassVar[tuple[str, ...]]
    LISTED_BY: ClassVar[tuple[str | models.OrderBy, ...]]
    WHEN_EMPTY: ClassVar[str]

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="%(class)ss", editable=False)

    class Meta:
        abstract = True

    @classproperty
    def PLAIN_TYPE(cls: Any) -> type:
        return _RECORD_TYPES_BY_NAME[cls.__name__]

    @classproperty
    def MONEY_FIELDS(cls: Any) -> tuple[str, ...]:
        return money_fields(cls.PLAIN_TYPE)

    def clean_fields(self, exclude: Any = None) -> None:
        for field in self._meta.fields:
            value = getattr(self, field.attname)
            if isinstance(value, str):
                setattr(self, field.attname, clean_text(value))
        super().clean_fields(exclude)

    def has_twin(self, **identity: Any) -> bool:
        others = type(self)._default_manager.exclude(pk=self.pk)
        return others.filter(plant=self.plant, **identity).exists()


class CodedRecord(PlantRecord):
    """A record that people know by a code of their own."""

    SEARCHED: ClassVar[tuple[str, ...]] = ("code",)
    LISTED_BY = ("sort_key",)

    code = models.CharField(max_length=LONGEST_CODE)
    key = models.TextField(editable=False)
    sort_key = models.TextField(editable=False)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["plant", "key"], name="one_%(class)s_for_each_code")
        ]
        indexes = [models.Index(fields=["plant", "sort_key"], name="%(class)s_by_code")]

    def __str__(self) -> str:
        return self.code

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.derive_keys()
        super().save(*args, **kwargs)

    def derive_keys(self) -> None:
        self.key = code_key(self.code)
        self.sort_key = natural_key(self.code)

    def clean(self) -> None:
        if self.has_twin(key=code_key(self.code)):
            noun = self._meta.verbose_name
            raise ValidationError({"code": f"This plant already has the {noun} {self.code}."})
