"""The independent check of a staffing plan against the plant and the settings.

Of the plan it believes only the decisions: who is in which team, who works how long on what, and in
a redesign which machines share a cell. `needs` says what is required. Each function is one rule or
a few, so a new constraint needs a new function here.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cells.formation.layout import Layout
from cells.staffing.needs import Need, contract_hours, needs_by_machine, needs_by_team
from cells.staffing.plan import Duty, StaffPlan, Team
from cells.staffing.settings import StaffSettings
from plant.data import Operator, PlantData
from plant.text import code_key

# Hours may be out by a few seconds, and by the solver's own tolerance on a large figure.
HOURS_TOLERANCE = 1e-3
RELATIVE_HOURS_TOLERANCE = 1e-6
HALF_A_CENT = 0.005

DutiesByOperator = dict[str, list[Duty]]


def faults_in(
    plant: PlantData,
    plan: StaffPlan,
    settings: StaffSettings,
    designed: bool,
    layout: Layout | None = None,
) -> list[str]:
    """Every rule that the plan breaks, in words.

    `designed` says that the plan chose its own cells, so that their limits apply. `layout` is the
    one that it was to staff. Without it parts go their usual way, and a machine is in one team.
    """
    duties: DutiesByOperator = defaultdict(list)
    for duty in plan.duties:
        duties[duty.operator].append(duty)

    faults: list[str] = []
    if layout is not None:
        faults.extend(_faults_in_given_cells(plant, plan, settings, duties, layout))
    else:
        faults.extend(_faults_in_own_cells(plant, plan, settings, duties))
    faults.extend(_duty_faults(plant, plan))
    faults.extend(_headcount_faults(plant, plan, settings))
    faults.extend(_release_faults(plant, plan, settings))
    employed = _employed(plan)
    for operator in plant.operators:
        if operator.code in employed:
            faults.extend(_workload_faults(operator, duties[operator.code], settings))
    faults.extend(_training_faults(plant, plan, settings))
    if designed:
        faults.extend(_design_faults(plant, plan, settings))
    return faults


def _employed(plan: StaffPlan) -> Counter[str]:
    """Everyone who is in a team, with the number of teams that they are in."""
    return Counter(operator for team in plan.teams for operator in team.operators)


def _tolerance(hours: float) -> float:
    return HOURS_TOLERANCE + RELATIVE_HOURS_TOLERANCE * hours


def _same_hours(hours: float, needed: float) -> bool:
    return abs(hours - needed) <= _tolerance(needed)


def _faults_in_given_cells(
    plant: PlantData,
    plan: StaffPlan,
    settings: StaffSettings,
    duties: DutiesByOperator,
    layout: Layout,
) -> Iterator[str]:
    unmatched = list(plan.teams)
    for needs in needs_by_team(plant, layout, settings):
        if not needs.machines:
            continue
        named = [
            team for team in unmatched if (team.name, team.shared) == (needs.name, needs.shared)
        ]
        if not named:
            yield f"{needs.name} has no team."
            continue
        team = named[0]
        unmatched.remove(team)
        if sorted(post.machine for post in team.posts) != sorted(needs.machines):
            yield f"{team.name} does not have the machines that the layout gives it."
        yield from _team_faults(team, needs.machines, duties, settings)
    for team in unmatched:
        yield f"The layout has no work for {team.name}."


def _faults_in_own_cells(
    plant: PlantData, plan: StaffPlan, settings: StaffSettings, duties: DutiesByOperator
) -> Iterator[str]:
    needs = needs_by_machine(plant, settings)
    if sorted(post.machine for _, post in plan.posts()) != sorted(needs):
        yield "Not every machine is in exactly one cell."
    for team in plan.teams:
        own = {post.machine: needs[post.machine] for post in team.posts if post.machine in needs}
        yield from _team_faults(team, own, duties, settings)


def _team_faults(
    team: Team, needs: dict[str, Need], duties: DutiesByOperator, settings: StaffSettings
) -> Iterator[str]:
    hours_worked = defaultdict(list)
    for operator in team.operators:
        for duty in duties[operator]:
            hours_worked[duty.machine].append(duty.hours)
    for machine, need in needs.items():
        yield from _machine_faults(machine, need, hours_worked[machine], settings)
    # The report shows the posts' hours, so they too must be true.
    for post in team.posts:
        if post.machine in needs and not _same_hours(post.hours, needs[post.machine].hours):
            yield f"The plan misstates the hours of {post.machine}."


def _machine_faults(
    machine: str, need: Need, hours_by_operator: list[float], settings: StaffSettings
) -> Iterator[str]:
    fewest = max(need.min_operators, 2) if settings.two_per_machine else need.min_operators
    if not fewest <= len(hours_by_operator) <= need.max_operators:
        yield f"{machine} has {len(hours_by_operator)} operators."
    if settings.pay == "full":
        covered = all(_same_hours(hours, need.hours) for hours in hours_by_operator)
    else:
        covered = _same_hours(sum(hours_by_operator), need.hours)
    if not covered:
        yield f"The hours of {machine} are not covered."


def _duty_faults(plant: PlantData, plan: StaffPlan) -> Iterator[str]:
    taken = {(duty.operator, duty.machine) for duty in plan.duties}
    in_own_cell = {
        (operator, post.machine) for team, post in plan.posts() for operator in team.operators
    }
    skills = {(skill.operator, skill.machine) for skill in plant.skills}
    if not taken <= in_own_cell:
        yield "Someone works on a machine outside their cell."
    if not taken <= skills:
        yield "Someone works on a machine that they have no skill for."
    if len(taken) < len(plan.duties):
        yield "Someone is counted twice on one machine."
    if any(duty.hours < 0 for duty in plan.duties):
        yield "Someone works fewer than no hours."


def _headcount_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    employed = _employed(plan)
    known = {operator.code for operator in plant.operators}
    if len(employed) < settings.min_hired:
        yield "Too few are employed."
    for operator, team_count in employed.items():
        if operator not in known:
            yield f"The plant has no operator {operator}."
        if team_count > 1:
            yield f"{operator} is in more than one cell."


def _release_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    employed = _employed(plan)
    named = {code_key(name) for group in settings.keep for name in group}
    for operator in plant.operators:
        is_candidate = operator.employed is False
        must_stay = code_key(operator.code) in named or (settings.no_releases and not is_candidate)
        if must_stay and operator.code not in employed:
            yield f"{operator.code} was to be kept."


def _workload_faults(
    operator: Operator, duties: list[Duty], settings: StaffSettings
) -> Iterator[str]:
    too_few = len(duties) < (operator.min_machines or 0)
    too_many = operator.max_machines is not None and len(duties) > operator.max_machines
    if too_few or too_many:
        yield f"{operator.code} has {len(duties)} machines."
    most = _most_hours(operator, settings)
    if most is not None and sum(duty.hours for duty in duties) > most + _tolerance(most):
        yield f"{operator.code} works too many hours."


def _most_hours(operator: Operator, settings: StaffSettings) -> float | None:
    if settings.pay == "contract":
        return contract_hours(operator, settings) + (operator.overtime_hours or 0)
    return None if settings.pay == "full" else operator.hours


def _training_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    if settings.training_budget is None:
        return
    taken = {(duty.operator, duty.machine) for duty in plan.duties}
    training = sum(
        skill.training_cost or 0
        for skill in plant.skills
        if not skill.qualified and (skill.operator, skill.machine) in taken
    )
    if training > settings.training_budget + HALF_A_CENT:
        yield "Training is over its budget."


def _design_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    cells = [team for team in plan.teams if not team.shared]
    if settings.cells and len(cells) != settings.cells:
        yield f"There are {len(cells)} cells."
    for cell in cells:
        size = len(cell.posts)
        if size < settings.min_machines or (settings.max_machines and size > settings.max_machines):
            yield f"{cell.name} has {size} machines."
    shared = {machine.code for machine in plant.machines if machine.in_no_cell}
    for team, post in plan.posts():
        if team.shared != (post.machine in shared):
            yield f"{post.machine} does not belong in {team.name}."
