"""Which searches each method runs, and in what order."""

from scheduling.engine.model.problem import Problem
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.published.bottleneck import shifting_bottleneck
from scheduling.engine.published.limits import refuse_unsupported
from scheduling.engine.search import (
    crew,
    crew_replans,
    crew_starts,
    crew_tuning,
    evolution,
    exact,
    lateness,
    list_search,
    pool,
    starts,
)
from scheduling.engine.search.state import SearchState

# Shares of the budget: for the paper's stages when more follow, and for the first on its own.
BOTTLENECK_SHARE = 0.4
TABU_UNTIL = 0.6
BOTTLENECK_ALONE_SHARE = 0.9
# A short search gives CP-SAT its start.
SHARE_BEFORE_PROOF = {"auto": 0.02, "exact": 0.1}
LATEST_PROOF_START = 0.2
LIKELY_PROOF_SHARE = 0.9
UNLIKELY_PROOF_SHARE = 0.25
# With a pool of people, CP-SAT proves a small case at once and a larger one hardly ever.
POOL_PROOF_SHARE = 0.05
# Beyond so many options CP-SAT seldom proves lateness, and the search needs the time.
MOST_OPTIONS_TO_PROVE_LATENESS = 80
LATENESS_PROOF_SHARE = 0.05
# Of a search for lateness or with a pool: for choosing plans and the order of steps, where there is a choice.
ROUTING_SHARE = 0.5


def _require(problem: Problem, supported: frozenset[Requirement]) -> None:
    if missing := problem.requirements - supported:
        raise NotImplementedError(f"The search does not support {set(missing)}.")


def paper_search(state: SearchState, method: str) -> None:
    """The paper's three stages, up to the one that `method` names."""
    refuse_unsupported(state.problem, method)
    _require(state.problem, list_search.SUPPORTS)
    share = BOTTLENECK_ALONE_SHARE if method == "bottleneck" else BOTTLENECK_SHARE
    state.offer(shifting_bottleneck(state.problem, state.budget.share(share)))
    state.end_stage("Shifting bottleneck")
    if method != "bottleneck":
        list_search.by_tabu_search(state, 1.0 if method == "tabu" else TABU_UNTIL)
        state.end_stage("Tabu search")
    if method == "kangaroo":
        list_search.by_kangaroo(state)
        state.end_stage("Kangaroo")


def _proof_share(state: SearchState, method: str) -> float:
    if state.iteration_limit:
        # CP-SAT then has a limit of its own, which does not depend on the clock.
        return 1.0
    if method == "exact" and state.problem.requirements <= exact.PROVES:
        return LIKELY_PROOF_SHARE
    if method == "auto" and pool.people_in_pool(state.problem):
        return POOL_PROOF_SHARE
    is_large = len(state.problem.shop.options) > MOST_OPTIONS_TO_PROVE_LATENESS
    if method == "auto" and state.problem.by_tardiness and is_large:
        return LATENESS_PROOF_SHARE
    return UNLIKELY_PROOF_SHARE


def _has_routing_choices(problem: Problem) -> bool:
    """True if some job has several plans, or steps in free order."""
    return any(
        len(job.plans) > 1
        or any(before not in step.waits_for for before, step in enumerate(job.plans[0][1:]))
        for job in problem.jobs
    )


def _anneal(state: SearchState, until: float) -> None:
    """The list annealer takes whatever the search for lateness cannot, and breaks its ties."""
    problem = state.problem
    if pool.people_in_pool(problem):
        if _has_routing_choices(problem):
            crew.by_annealing(state, state.spent + ROUTING_SHARE * (until - state.spent))
        pool.PoolSearch(state, until).run()
        return
    if problem.crews:
        crew_tuning.by_tuning(state, until)
        crew.by_annealing(state, until)
        return
    is_supported = problem.requirements <= lateness.SUPPORTS and not problem.situation.is_replan
    if is_supported and not state.is_punctual:
        if _has_routing_choices(problem):
            list_search.by_annealing(state, state.spent + ROUTING_SHARE * (until - state.spent))
        lateness.reduce_lateness(state, until)
    list_search.by_annealing(state, until)


def portfolio_search(state: SearchState, method: str, try_proof: bool) -> None:
    """A first schedule, then the fastest search that supports the problem, with CP-SAT between."""
    problem = state.problem
    _require(problem, crew.SUPPORTS)
    published = None
    if problem.situation.is_replan:
        published = (crew_replans if problem.crews else starts).as_published(state)
        state.offer(published)
        state.end_stage("The published order")
    else:
        (crew_starts if problem.crews else starts).by_rules(state)
        state.end_stage("Priority rules")

    population = None
    if problem.requirements <= evolution.SUPPORTS:
        population = evolution.Evolution(state)

    def improve(until: float) -> None:
        if state.is_over:
            return
        if population:
            population.run(until)
            state.end_stage("Tabu search with path relinking")
        else:
            _anneal(state, until)
            state.end_stage("Annealing")

    if try_proof and problem.requirements <= exact.SUPPORTS:
        improve(min(LATEST_PROOF_START, state.spent + SHARE_BEFORE_PROOF[method]))
        if not state.meets_bound and state.budget.left:
            exact.prove(state, state.budget.share(_proof_share(state, method)))
            state.end_stage("CP-SAT")
    improve(1.0)
    if published:
        (crew_replans if problem.crews else starts).moved_back(state, published)
