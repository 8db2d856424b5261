from django.core.exceptions import ValidationError
from django.db import models

from plant.data import LONGEST_TEXT, NOT_BOTH_OWNERS
from plant.errors import InputError
from plant.files.parsing.dates import parse_days
from plant.models.fields import OPTIONAL, WallClockField
from plant.models.people import Operator
from plant.models.plants import PlantRecord, Topic
from plant.models.production import Machine


def _refuse_two_owners(row: "Shift | Closure") -> None:
    if row.machine_id and row.operator_id:
        raise ValidationError({"operator": NOT_BOTH_OWNERS})


class Shift(PlantRecord):
    TOPIC = Topic.ORDERS
    SEARCHED = ("machine__code", "operator__code", "operator__name", "days")
    # Left to themselves, SQLite puts blanks first and PostgreSQL last.
    LISTED_BY = (
        models.F("machine__sort_key").asc(nulls_first=True),
        models.F("operator__sort_key").asc(nulls_first=True),
        "pk",
    )
    WHEN_EMPTY = "Without shifts, machines are open around the clock."

    machine = models.ForeignKey(
        Machine,
        models.CASCADE,
        **OPTIONAL,
        related_name="shifts",
        help_text="Blank: every machine without shifts of its own.",
    )
    days = models.CharField(
        max_length=80, default="Mon-Fri", help_text="The days it starts on: Mon-Fri, Sat, Mon Wed."
    )
    start = models.TimeField()
    end = models.TimeField(help_text="It may be after midnight.")
    operator = models.ForeignKey(
        Operator,
        models.CASCADE,
        **OPTIONAL,
        related_name="shifts",
        help_text="For one person's shift. Leave the machine blank then.",
    )

    def __str__(self) -> str:
        hours = f"{self.days} {self.start:%H:%M}–{self.end:%H:%M}"
        return f"{hours} of {self.operator}" if self.operator_id else hours

    def clean(self) -> None:
        _refuse_two_owners(self)
        try:
            self.days = parse_days(self.days)
        except InputError as error:
            raise ValidationError({"days": str(error)}) from None
        if self.start is None or self.end is None:
            return
        self.start = self.start.replace(second=0, microsecond=0)
        self.end = self.end.replace(second=0, microsecond=0)
        if self.has_twin(
            machine=self.machine_id, operator=self.operator_id, days=self.days, start=self.start
        ):
            raise ValidationError({"start": "A shift starts then already."})


class Closure(PlantRecord):
    TOPIC = Topic.ORDERS
    SEARCHED = ("machine__code", "operator__code", "operator__name", "reason")
    LISTED_BY = ("-start", "pk")
    WHEN_EMPTY = "A closure is a holiday, a machine's maintenance or breakdown, or an absence."

    machine = models.ForeignKey(
        Machine,
        models.CASCADE,
        **OPTIONAL,
        related_name="closures",
        help_text="Blank: the whole plant.",
    )
    start = WallClockField()
    end = WallClockField()
    reason = models.CharField(max_length=LONGEST_TEXT, blank=True)
    operator = models.ForeignKey(
        Operator,
        models.CASCADE,
        **OPTIONAL,
        related_name="closures",
        help_text="For one person's absence. Leave the machine blank then.",
    )

    def __str__(self) -> str:
        return f"of {self.machine or self.operator or 'the plant'} from {self.start:%Y-%m-%d %H:%M}"

    def clean(self) -> None:
        _refuse_two_owners(self)
        if not (self.start and self.end):
            return
        if self.end <= self.start:
            raise ValidationError({"end": "The end must be after the start."})
        if self.has_twin(
            machine=self.machine_id, operator=self.operator_id, start=self.start, end=self.end
        ):
            raise ValidationError({"start": "That closure is there already."})
