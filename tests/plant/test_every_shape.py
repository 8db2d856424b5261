"""A random shop in any shape reads back equal, at once or after true answers to its questions."""

import csv
import io
from dataclasses import replace
from random import Random

import pytest

from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.parsing.dates import parse_days
from plant.files.read import read_files
from tests.plant.random_shops import FORMS, random_shop

SHOPS = 8


def as_files(sheets):
    files = []
    for name, rows in sheets.items():
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        files.append(File(f"{name}.csv", text.getvalue().encode()))
    return files


def read_answering(files, answers):
    options = ReadOptions()
    reading = read_files(files, options)
    while asked := (reading.report.questions.keys() & answers.keys()) - options.answers().keys():
        options = replace(options, **{option: answers[option] for option in asked})
        reading = read_files(files, options)
    reading.report.raise_unless_ok()
    return reading.plant


def kept_of_routes(routes, keeps):
    kept = {
        part: [step if "timed" in keeps else step[0] for step in route]
        for part, route in routes.items()
    }
    return {part: sorted(route) if "visits" in keeps else route for part, route in kept.items()}


def written_and_read(shop, plant, keeps):
    if keeps == "skills":
        written = {(person, machine) for person, known in shop.skills.items() for machine in known}
        return written, {(row.operator, row.machine) for row in plant.skills if row.qualified}
    if keeps == "hours":
        written = {
            (machine, parse_days("Mon-Fri"), *hours) for machine, hours in shop.hours.items()
        }
        read = {(row.machine, row.days, row.start.hour, row.end.hour) for row in plant.shifts}
        return written, read
    written = {part: list(route.items()) for part, route in shop.routes.items()}
    read = {
        part: [(row.machine, row.run_minutes) for row in route]
        for part, route in plant.usual_routes.items()
    }
    return kept_of_routes(written, keeps), kept_of_routes(read, keeps)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.write.__name__)
def test_a_random_shop_reads_back_equal_or_asks(form):
    for seed in range(SHOPS):
        shop = random_shop(Random(seed))
        plant = read_answering(as_files(form.write(shop)), form.answers)
        written, read = written_and_read(shop, plant, form.keeps)
        assert read == written, f"seed {seed}"
