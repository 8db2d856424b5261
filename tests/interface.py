"""What a program may rely on, as a flat list of facts: names, arguments, options, keys and routes.

A release keeps its list, and every later one must still have each fact in it.
"""

import dataclasses
import enum
import inspect
import pkgutil
import re
from argparse import ArgumentParser

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from tests.helpers import EXAMPLES, ROOT, command_json, example

APPS = ("plant", "cells", "scheduling")
NEEDS = " needs no more than: "
EMPTY = inspect.Parameter.empty


def documented_names():
    """Each row of the manual's tables has a module, and then its public names."""
    names = set()
    for line in (ROOT / "docs" / "python.md").read_text().splitlines():
        if line.startswith("| `"):
            module, *members = re.findall(r"`([\w.]+)`", "|".join(line.split("|")[:3]))
            names |= {f"{module}.{member}" for member in members}
    return names


def _argument_facts(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD):
            yield f"{name} takes {argument.name} in place {place}"
        else:
            yield f"{name} takes {argument.name}"
        if argument.default is not EMPTY:
            yield f"{name} does without {argument.name}"


def _required_arguments(function):
    return sorted(
        argument.name
        for argument in inspect.signature(function).parameters.values()
        if argument.default is EMPTY
        and argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
    )


def _is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in APPS


def _attributes(cls):
    names = {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_"))


def name_facts(names):
    for name in names:
        thing = pkgutil.resolve_name(name.removesuffix(".*"))
        yield f"{name} exists"
        if not _is_ours(thing) or not (inspect.isfunction(thing) or inspect.isclass(thing)):
            continue
        if inspect.isclass(thing):
            yield from (f"{name} has {attribute}" for attribute in _attributes(thing))
            if issubclass(thing, Exception | enum.Enum):
                continue
        yield from _argument_facts(name, thing)
        # A further required argument would break every call, so the whole set is one fact.
        required = ", ".join(_required_arguments(thing)) or "nothing"
        yield f"{name}{NEEDS}{required}"


def _key_facts(subject, value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            # Other keys are a plant's own codes.
            if re.fullmatch(r"[a-z_]+(_\d+)?", str(key)):
                yield f"{subject} gives {path}{key}"
                yield from _key_facts(subject, inner, f"{path}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _key_facts(subject, inner, path)


def _field_facts(subject, value, path=""):
    if isinstance(value, list | tuple) and value:
        yield from _field_facts(subject, value[0], path)
    elif dataclasses.is_dataclass(value):
        for attribute in _attributes(type(value)):
            yield f"{subject} returns {path}{attribute}"
        for field in dataclasses.fields(value):
            yield from _field_facts(subject, getattr(value, field.name), f"{path}{field.name}.")


def result_facts():
    """The fields of what the documented calls return."""
    from cells.families.solve import FamilySettings, group_parts
    from cells.floorplan.settings import FloorSettings
    from cells.floorplan.solve import plan_floor
    from cells.formation.settings import CellSettings
    from cells.formation.solve import form_cells
    from cells.simulation.settings import SimulationSettings
    from cells.simulation.solve import simulate
    from cells.staffing.settings import StaffSettings
    from cells.staffing.solve import plan_staff
    from scheduling.engine.settings import ScheduleSettings
    from scheduling.engine.solve import schedule

    results = {
        "read_plant": example("staffing-8x7"),
        "form_cells": form_cells(example("flows-19x12"), CellSettings(seconds=0.1)),
        "group_parts": group_parts(example("fuzzy-6-parts"), FamilySettings()),
        "plan_staff": plan_staff(example("staffing-8x7"), StaffSettings(cells=2, seconds=30)),
        "plan_floor": plan_floor(example("flows-19x12"), FloorSettings(seconds=0.2)),
        "simulate": simulate(example("staffing-8x7"), SimulationSettings(days=100, replications=2)),
        "schedule": schedule(example("plans-3x3"), ScheduleSettings(seconds=0.2)),
    }
    for call, result in results.items():
        yield from _field_facts(f"{call}()", result)


def option_facts():
    for name, app in get_commands().items():
        if app not in APPS:
            continue
        parser = ArgumentParser()
        load_command_class(app, name).add_arguments(parser)
        yield f"command {name} exists"
        required = [action.dest for action in parser._actions if action.required]
        yield f"command {name}{NEEDS}{', '.join(required) or 'nothing'}"
        for action in parser._actions:
            for option in action.option_strings or [action.dest]:
                yield f"command {name} takes {option}, with nargs {action.nargs}"
                for choice in action.choices or ():
                    yield f"command {name} takes {option} {choice}"


def json_facts(scratch):
    """It replaces the database, so it belongs in a test with real transactions."""
    new_parts = EXAMPLES / "fuzzy-6-parts-new.csv"
    for name, *arguments in (
        ("import_plant", EXAMPLES / "plans-3x3", "--plant", "Kept"),
        ("export_plant", "Kept", scratch / "exported"),
        ("form_cells", EXAMPLES / "flows-19x12", "--seconds", 0.1),
        ("group_parts", EXAMPLES / "fuzzy-6-parts", "--insert", new_parts),
        ("plan_staff", EXAMPLES / "staffing-8x7", "--cells", 2, "--seconds", 30),
        ("schedule", "Kept", "--seconds", 0.2),
        ("check_plant", EXAMPLES / "flows-19x12"),
        ("plan_floor", EXAMPLES / "flows-19x12", "--seconds", 0.2),
        ("simulate", EXAMPLES / "staffing-8x7", "--days", 100, "--replications", 2),
        ("backup", scratch / "backup"),
        ("restore", scratch / "backup"),
    ):
        yield from _key_facts(f"command {name}", command_json(name, *arguments))


def _property_names(schema, components, path=""):
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    for inner in [*schema.get("allOf", []), *schema.get("oneOf", [])]:
        yield from _property_names(inner, components, path)
    if "items" in schema:
        yield from _property_names(schema["items"], components, path)
    for key, inner in schema.get("properties", {}).items():
        yield path + key
        yield from _property_names(inner, components, f"{path}{key}.")


def api_facts():
    document = SchemaGenerator().get_schema(public=True)
    components = document["components"]["schemas"]
    for address, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {address}"
            yield f"{route} exists"
            for parameter in operation.get("parameters", []):
                yield f"{route} takes {parameter['name']} in the {parameter['in']}"
            bodies = {"takes": operation.get("requestBody", {})}
            for status, response in operation["responses"].items():
                if status.startswith("2"):
                    bodies[f"answers {status} with"] = response
            for verb, body in bodies.items():
                for content in body.get("content", {}).values():
                    for key in _property_names(content.get("schema", {}), components):
                        yield f"{route} {verb} {key}"


def page_facts(patterns=None, prefix=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(entry.pattern)
        if route.startswith("api/v1/"):
            continue
        if isinstance(entry, URLResolver):
            yield from page_facts(entry.url_patterns, route)
        else:
            # Of a parameter only its place counts, as what it accepts may grow.
            yield "page /" + re.sub(r"\(\?P<\w+>[^)]*\)|<[^>]+>", "*", route).replace("^", "")


def broken_promises(promised, today):
    """An argument that was required may become optional."""
    required = dict(fact.split(NEEDS) for fact in today if NEEDS in fact)
    for fact in promised:
        subject, _, then = fact.partition(NEEDS)
        if then and subject in required:
            if not set(required[subject].split(", ")) <= {"nothing", *then.split(", ")}:
                yield fact
        elif fact not in today:
            yield fact


def all_facts(names, scratch):
    sources = [name_facts(names), result_facts(), option_facts(), json_facts(scratch)]
    sources += [api_facts(), page_facts()]
    return sorted({fact for source in sources for fact in source})
