"""Likely machine types: what is left of a name or code once its numbering is taken away."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence

from plant.checkup.facts import Facts
from plant.checkup.findings import Finding, Item
from plant.data import LONGEST_CODE, Machine
from plant.text import counted

# These say that it is a machine, or which one, and not what it does.
_EMPTY_WORDS = re.compile(
    r"machines?|mach|mch|mc|maschine|masch|macchina|maquina|maskin|maszyna|makine|stroj|anlage"
    r"|work|work(station|cent(er|re)|place)|station|stn|ws|wc|wkc|arbeitsplatz|ap|poste?|puesto"
    r"|resource|res|equipment|equip|eq|asset|unit|line|cell|bay|op|id|no|nr|num|number"
    r"|old|new|left|right|north|south|east|west|[a-z]|[ivx]{2,4}|станок|机器|机床|设备"
)
_WORK_CENTRE = re.compile(r"\bwork[ _-]cent(er|re)", re.IGNORECASE)
# A number with a unit tells kinds apart: a 3-axis mill cannot do a 5-axis mill's work.
_WORD = re.compile(
    r"\d+[ -]?(?:axis|ax|achs\w*|tonnes?|tons?|t|kn|kw|mm|d)(?![^\W\d_])|[^\W\d_]+|[&+]",
    re.IGNORECASE,
)
_JOINERS = {"&", "+", "and", "und"}
_ENDING = re.compile(r"(?<=...)(ing|ers?|(?<!s)s|e)$")
# A word that nearly all of a larger shop's machines have is its habit of numbering.
_HABIT_FROM_MACHINES = 6
_HABIT_SHARE = 0.9

Key = frozenset[str]


def _plain(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(c for c in letters if c not in " -" and not unicodedata.combining(c))


def _label(text: str) -> str:
    """'Machine 4 - Turning & Milling' gives 'Turning & Milling', and 'M7' nothing."""
    words = _WORD.findall(_WORK_CENTRE.sub(" ", unicodedata.normalize("NFC", text)))
    telling = [word for word in words if not _EMPTY_WORDS.fullmatch(_plain(word))]
    return " ".join(telling).strip("&+ ")[:LONGEST_CODE]


def _key(label: str) -> Key:
    """The same for 'Wire Cut' and 'Wire cutting', or 'Grinder' and 'Grinding'."""
    words = {_plain(word) for word in _WORD.findall(label)} - _JOINERS
    return frozenset(re.sub(r"(.)\1$", r"\1", _ENDING.sub("", word)) for word in words)


def likely_types(machines: Sequence[Machine], left_out: Container[int] = ()) -> dict[int, str]:
    """By position, for machines that have no type and are like another. Names go before codes."""
    types: dict[int, str] = {}
    untyped = [
        number
        for number, machine in enumerate(machines)
        if not (machine.machine_type or machine.in_no_cell or number in left_out)
    ]
    for field in ("name", "code"):
        labels = [_label(getattr(machine, field)) for machine in machines]
        keys = [_key(label) for label in labels]
        known = _known_types(machines, keys)
        habits = _habits(keys)
        groups = defaultdict(list)
        for number in untyped:
            if number not in types and keys[number] and keys[number] not in habits:
                groups[keys[number]].append(number)
        for key, group in groups.items():
            if key in known:
                types |= dict.fromkeys(group, known[key])
            elif len(group) > 1:
                spellings = Counter(labels[number] for number in group)
                _, _, usual = max((count, len(text), text) for text, count in spellings.items())
                types |= dict.fromkeys(group, usual)
    return types


def _known_types(machines: Sequence[Machine], keys: list[Key]) -> dict[Key, str]:
    """The types in use, by their own words and by those of their machines, where these agree."""
    types_of = defaultdict(set)
    for machine, key in zip(machines, keys, strict=True):
        if machine.machine_type:
            types_of[key].add(machine.machine_type)
            types_of[_key(machine.machine_type)].add(machine.machine_type)
    return {key: types.pop() for key, types in types_of.items() if len(types) == 1}


def _habits(keys: list[Key]) -> set[Key]:
    if len(keys) < _HABIT_FROM_MACHINES:
        return set()
    return {key for key, count in Counter(keys).items() if count >= _HABIT_SHARE * len(keys)}


def missing_types(facts: Facts, left_out: Container[int]) -> Iterator[Finding]:
    types = likely_types(facts.machines, left_out)

    def describe(number: int) -> Item:
        machine = facts.machines[number]
        found = f"{machine.name}, with no type" if machine.name else "No type"
        return Item(machine.code, found, types[number], number, {"machine_type": types[number]})

    yield Finding(
        kind="machine-types",
        table="machines",
        title=f"{counted(len(types), 'machine looks', 'machines look')} like others of a type",
        explanation=(
            "A routing often names one of several like machines by habit, and that keeps cells "
            "apart. These types are guessed from codes and names. Keep only those whose machines "
            "can do each other's work, in the same time."
        ),
        remedy="Set these types",
        cases=sorted(types, key=lambda number: (types[number], number)),
        describe=describe,
        editable="machine_type",
    )
