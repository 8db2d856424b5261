from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from plant.accounts.access import Request, needs, require_role
from plant.models import Plant, Role, Run, RunState
from plant.runs.control import stop_run, visible_runs
from plant.runs.kinds import run_kinds
from plant.runs.waiting import wait_of

# A longer number may not fit the database's 64-bit integers.
_LONGEST_ID = 17


def ids_in(request: Request, parameter: str) -> list[str]:
    given = request.GET.getlist(parameter)
    return [pk for pk in given if pk.isdecimal() and len(pk) <= _LONGEST_ID]


def named_run(request: Request, plant: Plant, parameter: str, *kinds: str) -> Run | None:
    return plant.runs.filter(kind__in=kinds, pk__in=ids_in(request, parameter)).first()


def earlier_settings(request: Request, plant: Plant, kind: str) -> dict[str, Any]:
    """The settings of the run that a form's address names, so that a retry loses nothing."""
    run = named_run(request, plant, "again", kind)
    return run_kinds()[kind].settings_for(run.settings, request.user) if run else {}


def _curve(progress: dict[str, Any]) -> dict[str, Any] | None:
    """The best so far and its bound as steps in a box of 100 by 100, for an SVG that cannot flicker."""
    points = progress.get("curve")
    if not points:
        return None
    _, last_best, last_bound = points[-1]
    now = [progress["elapsed"], last_best, last_bound]
    times, bests, bounds = zip(*points, now, strict=True)
    top = max(bests)
    bottom = min(bounds)
    span = (top - bottom) or 1

    def path_of(values: tuple[float, ...]) -> str:
        xs = [100 * time / progress["seconds"] for time in times]
        ys = [100 * (top - value) / span for value in values]
        start = f"M{xs[0]:.2f} {ys[0]:.2f}"
        steps = [f"H{x:.2f}V{y:.2f}" for x, y in zip(xs, ys, strict=True)]
        return start + "".join(steps)

    return {"best": path_of(bests), "bound": path_of(bounds), "top": top, "bottom": bottom}


@needs(Role.VIEWER)
def run_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_runs(plant, request.user), pk=pk)
    if run.state == RunState.DONE:
        if request.htmx:
            return HttpResponseClientRedirect(run.result_url)
        return redirect(run.result_url)
    kind = run_kinds()[run.kind]
    context: dict[str, Any] = {
        "run": run,
        "kind": kind,
        "may_control": request.user.has_role(kind.start_role),
        "curve": _curve(run.progress),
        "wait": wait_of(run),
    }
    return render(request, "runs/progress.html" if request.htmx else "runs/run.html", context)


@require_POST
@needs(Role.ENGINEER)
def stop(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_runs(plant, request.user), pk=pk)
    require_role(request.user, run_kinds()[run.kind].start_role)
    stop_run(run)
    return redirect(run)
