from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from plant.checkup.check import NOTHING_FOUND, check_plant
from plant.checkup.findings import Finding
from plant.management.base import Answer, SourceCommand
from plant.records.checkup import check_stored

MOST_PRINTED = 30


def _lines(findings: list[Finding]) -> Iterator[str]:
    if not findings:
        yield NOTHING_FOUND
    for finding in findings:
        yield f"{finding.title}. {finding.explanation}"
        for item in finding.first_items(MOST_PRINTED):
            proposal = f" Proposed: {item.proposed}." if item.proposed else ""
            yield f"  {item.subject}: {item.found}.{proposal}"
        if finding.count > MOST_PRINTED:
            yield f"  and {finding.count - MOST_PRINTED:,} more"
        yield ""


class Command(SourceCommand):
    help = "List what in a plant's data will distort results. Nothing is changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", help="A stored plant's name, or a file or folder.")
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        stored = self.stored_source(options)
        findings = check_stored(stored).findings if stored else check_plant(self.source(options))
        return Answer({"findings": [finding.as_json() for finding in findings]}, _lines(findings))
