"""What the words in and around a sheet of routings suggest: machines, features or times."""

import re
from dataclasses import dataclass, field
from datetime import time, timedelta

from plant.errors import InputError
from plant.files.columns import ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import Unit, split_unit
from plant.files.parsing.units import parse_duration
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.column_meanings import guess

_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
_MACHINE = re.compile(
    r"(saw|lathe|turn|mill|drill|grind|press|weld|paint|laser|plasma|punch|bend|brake|shear|cut|"
    r"hon|broach|hob|deburr|polish|wash|inspect|pack|rout|plan|shap|oven|furnace|robot|"
    r"stamp)(e|s|es|t?ers?|t?ing|ion)?|assembly|boring|cnc|vmc|hmc|edm|cmm|mc|wc|ws|machine|"
    r"station|workstation|\w*maschine|säge|sägen|drehen|drehbank|fräse|fräsen|bohren|schleifen|"
    r"presse|montage|torno|fresa|fresadora|sierra|taladro|máquina|maquina|scie|fraiseuse|perceuse"
)
_FEATURE = re.compile(
    r"(length|width|height|depth|diameter|dia|radius|thickness|weight|mass|volume|area|size|ratio|"
    r"tolerance|finish|roughness|hardness|hard|material|steel|shape|round|flat|bore|hole|thread|"
    r"slot|groove|keyway|pocket|gear|taper|chamfer|feature|attribute|price|cost|value|stock|"
    r"rotational|prismatic|active|critical|mm|cm|kg|g|inch|has|is|f|od|id|länge|breite|höhe|"
    r"gewicht|durchmesser)s?|\w{3,}ed"
)
_TIME = re.compile(r"times?|durations?|\w*zeit(en)?|dauer|tiempos?|temps|tempos?")
_SETUP = re.compile(r"setups?|changeovers?|rüst\w*")
_ROUTE = re.compile(r"rout(e|ing)s?|seq|sequences?|flow|path|\w*folge|ruta|secuencia|gamme")
# With no word for time beside them, these are units only in brackets: 'Hall H', 'Min stock'.
_SHORT_UNIT = re.compile(
    r"(?<![(\[/])(?<!in )(?<![^\W_])(s|h|min|sec|second)(?![^\W_])", re.IGNORECASE
)
_PART_CORNERS = ("job", "jobs", "component", "components")


def words_of(text: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(text)]


def _has_word(pattern: re.Pattern[str], text: str) -> bool:
    return any(pattern.fullmatch(word) for word in words_of(text))


def names_feature(heading: str) -> bool:
    return _has_word(_FEATURE, heading)


def names_machine(heading: str) -> bool:
    return _has_word(_MACHINE, heading) and not names_feature(heading)


def role_of_heading(text: str) -> str:
    """'part' or 'machine' if it heads their codes, and otherwise blank."""
    # As a heading of routings, 'machines' would mean a whole route.
    if text.strip().casefold() == "machines":
        return "machine"
    if text.strip().casefold() in _PART_CORNERS:
        return "part"
    singular = text.rstrip("sS")
    column = guess(ROUTINGS.name, text).column or guess(ROUTINGS.name, singular).column
    if column and column.name in ("part", "machine"):
        return column.name
    return ""


def is_time(cell: Cell) -> bool:
    """Whether it can be read as a length of time, as any number can."""
    if is_number(cell) or isinstance(cell, time | timedelta):
        return True
    try:
        parse_duration(cell, "point", sheet_times_are_exact=False)
    except InputError:
        return False
    return True


def time_heading(word: str, unit: Unit) -> str:
    """The heading of a derived column of 'run' or 'setup' times. Without a unit, it is asked for."""
    name = {"pieces-an-hour": "pcs/h", "pieces-a-minute": "pcs/min"}.get(unit.name, unit.name)
    per = f" per {unit.per:.0f}" if unit.per != 1 else ""
    return f"{word} time ({name}{per})" if name or per else f"{word} time"


@dataclass(frozen=True)
class Caption:
    """What a name, title or heading says of the cells under it."""

    says_times: bool = False
    says_setup: bool = False
    says_route: bool = False
    unit: Unit = field(default_factory=Unit)

    @property
    def heading(self) -> str:
        return time_heading("setup" if self.says_setup else "run", self.unit)


def caption_in(text: str) -> Caption:
    _, unit = split_unit(text)
    _, surer = split_unit(_SHORT_UNIT.sub("", text))
    says_setup = _has_word(_SETUP, text)
    says_time = says_setup or _has_word(_TIME, text)
    if not says_time or re.search(r"['’]s\b", text):
        unit = surer
    return Caption(
        says_times=says_time or bool(unit.name),
        says_setup=says_setup,
        says_route=_has_word(_ROUTE, text),
        unit=unit,
    )


def caption_of(sheet: Sheet, header_row: int) -> Caption:
    """From the sheet's name, the titles above its header, and the header's first cell."""
    titles = [cell for _, cells in sheet.rows[:header_row] for cell in cells if cell != ""]
    _, headings = sheet.rows[header_row]
    return caption_in(" ; ".join(as_text(cell) for cell in [headings[0], *titles, sheet.name]))
