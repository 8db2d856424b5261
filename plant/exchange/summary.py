"""What the files were understood to say: a sentence for each table, with its first row as an example.

No sentence holds money, so everyone who may import can be shown them.
"""

from collections.abc import Callable
from typing import Any

from plant.data import PlantData, plans_of
from plant.files.read import Reading
from plant.text import amount, code_key, counted, listed, shown

Rows = list[dict[str, Any]]
_MOST_STEPS = 8
_MOST_FEATURES = 3
_SIZE_AND_PLACE = {
    "length": "is {} m long",
    "width": "is {} m wide",
    "x": "has its centre {} m along the hall",
}


def _how_many(rows: Rows, column: str) -> str:
    codes = {row.get(column) for row in rows}
    return counted(len({code_key(code) for code in codes if code}), column)


def _details(row: dict[str, Any], wordings: dict[str, str]) -> list[str]:
    return [
        wording.format(shown(row[column]))
        for column, wording in wordings.items()
        if row.get(column) not in (None, "")
    ]


def _with_example(lead: str, code: str, details: list[str]) -> str:
    return f"{lead}; {code} {listed(details)}" if details else f"{lead}, starting with {code}"


def _routings(rows: Rows, plant: PlantData) -> str:
    lead = f"{_how_many(rows, 'part')} on {_how_many(rows, 'machine')}"
    key = code_key(rows[0]["part"])
    part = next(part.code for part in plant.parts if code_key(part.code) == key)
    plans = plans_of(step for step in plant.routings if step.part == part)
    if not plans:
        return lead
    route = [alternatives[0] for alternatives in next(iter(plans.values()))]
    machines = [step.machine for step in route[:_MOST_STEPS]]
    if len(route) > _MOST_STEPS:
        machines.append(f"{len(route) - _MOST_STEPS:,} more")
    runs = [step.run_for(1) for step in route if step.run_minutes is not None]
    times = f" in {amount(sum(runs))} min" if runs else ", with no run times"
    if setup := sum(step.setup_minutes or 0 for step in route):
        times += f", plus {amount(setup)} min of setup"
    if wait := sum(step.wait_minutes or 0 for step in route):
        times += f", and waits {amount(wait)} min"
    return f"{lead}; {part} goes {' › '.join(machines)}{times}"


def _parts(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    wordings = {
        "name": "is called {}",
        "demand": "has a demand of {}",
        "lot_size": "comes in lots of {}",
    }
    details = _details(first, wordings)
    key = code_key(first["part"])
    features = next(part.features for part in plant.parts if code_key(part.code) == key)
    if features:
        values = (f"{name} {shown(value)}" for name, value in features.items())
        details.append(f"has the features {listed(values, most=_MOST_FEATURES)}")
    return _with_example(_how_many(rows, "part"), first["part"], details)


def _coded(column: str, wordings: dict[str, str]) -> Callable[[Rows, PlantData], str]:
    def sentence(rows: Rows, plant: PlantData) -> str:
        return _with_example(_how_many(rows, column), rows[0][column], _details(rows[0], wordings))

    return sentence


def _skills(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    people = f"{_how_many(rows, 'operator')} on {_how_many(rows, 'machine')}"
    ability = "would need training for" if first.get("qualified") is False else "can run"
    example = f"{first['operator']} {ability} {first['machine']}"
    return f"{counted(len(rows), 'skill')} of {people}; {example}"


def _orders(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    wordings = {
        "release": "released {}",
        "due": "due {}",
        "priority": "with priority {}",
        "after": "after {}",
    }
    example = f"{first['order']} is for {shown(first['quantity'])} of {first['part']}"
    details = ", ".join([example, *_details(first, wordings)])
    return f"{_how_many(rows, 'order')} for {_how_many(rows, 'part')}; {details}"


def _span(row: dict[str, Any]) -> str:
    return f"from {shown(row['start'])} to {shown(row['end'])}"


def _shifts(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    who = first.get("machine") or first.get("operator") or "the plant"
    return f"{counted(len(rows), 'shift')}; {who} works {first['days']} {_span(first)}"


def _closures(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    example = f"{first.get('machine') or 'the plant'} is closed"
    if first.get("operator"):
        example = f"{first['operator']} is away"
    return f"{counted(len(rows), 'closure')}; {example} {_span(first)}"


def _obstacles(rows: Rows, plant: PlantData) -> str:
    first = rows[0]
    return _with_example(
        counted(len(rows), "obstacle"), first["name"], _details(first, _SIZE_AND_PLACE)
    )


_SENTENCES = {
    "routings": _routings,
    "parts": _parts,
    "features": _coded("feature", {"kind": "is a {}", "unit": "is measured in {}"}),
    "machines": _coded(
        "machine",
        {
            "name": "is called {}",
            "copies": "is a group of {}",
            "cell": "stands in cell {}",
            "hours": "can work {} hours",
            **_SIZE_AND_PLACE,
        },
    ),
    "operators": _coded("operator", {"name": "is called {}", "hours": "works {} hours"}),
    "skills": _skills,
    "orders": _orders,
    "shifts": _shifts,
    "closures": _closures,
    "obstacles": _obstacles,
}


def understood(reading: Reading) -> list[str]:
    """Nothing while there are faults or questions, because the rows are not whole then."""
    if not reading.report.ok:
        return []
    sentences = []
    for name, sentence in _SENTENCES.items():
        tables = [table for table in reading.tables if table.format.name == name]
        if rows := [row.values for table in tables for row in table.rows]:
            sentences.append(f"{sentence(rows, reading.plant)}.")
    if reading.settings:
        names = listed(name.replace("_", " ") for name in reading.settings)
        sentences.append(f"The plant's settings: {names}.")
    return sentences
