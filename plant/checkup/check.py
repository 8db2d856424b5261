"""All the checks, in the order of their weight."""

from plant.checkup.busy_machines import busy_machines, sharing
from plant.checkup.codes import near_duplicates
from plant.checkup.demand import missing_demand
from plant.checkup.facts import Facts, facts_of
from plant.checkup.findings import Finding
from plant.checkup.machine_types import missing_types
from plant.checkup.times import missing_times, wild_times
from plant.data import PlantData

NOTHING_FOUND = "Nothing was found that would distort the results."
# The most important first. The last two only the user can mend.
KINDS = (
    "busy-machines",
    "duplicate-machines",
    "duplicate-parts",
    "missing-demand",
    "wild-times",
    "missing-times",
    "machine-types",
    "duplicate-operators",
    "unknown-demand",
    "unknown-times",
)


def findings_in(facts: Facts) -> list[Finding]:
    busy = busy_machines(facts)
    findings = [
        *sharing(facts, busy),
        *near_duplicates(facts),
        *missing_demand(facts),
        *wild_times(facts),
        *missing_times(facts),
        # A machine that is about to be shared needs no type.
        *missing_types(facts, left_out=busy),
    ]
    found = [finding for finding in findings if finding.count]
    return sorted(found, key=lambda finding: KINDS.index(finding.kind))


def check_plant(plant: PlantData) -> list[Finding]:
    """What will distort this plant's results. An empty list means that nothing was found."""
    return findings_in(facts_of(plant))
