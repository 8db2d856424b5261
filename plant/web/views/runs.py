from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from plant.accounts.access import Request, needs, require_role
from plant.models import Plant, Role, Run, RunState
from plant.runs.control import stop_run, visible_runs
from plant.runs.kinds import run_kinds


def ids_in(request: Request, parameter: str) -> list[str]:
    return [pk for pk in request.GET.getlist(parameter) if pk.isdecimal() and len(pk) < 18]


def named_run(request: Request, plant: Plant, parameter: str, *kinds: str) -> Run | None:
    return plant.runs.filter(kind__in=kinds, pk__in=ids_in(request, parameter)).first()


def earlier_settings(request: Request, plant: Plant, kind: str) -> dict[str, Any]:
    """The settings of the run that a form's address names, so that a retry loses nothing."""
    run = named_run(request, plant, "again", kind)
    return run.settings if run else {}


def _curve(progress: dict[str, Any]) -> dict[str, Any] | None:
    """The best so far and its bound as steps in a box of 100 by 100, for an SVG that cannot flicker."""
    if not (points := progress.get("curve")):
        return None
    points = [*points, [progress["elapsed"], *points[-1][1:]]]
    top, bottom = max(point[1] for point in points), min(point[2] for point in points)

    def steps(column: int) -> str:
        heights = [100 * (top - point[column]) / (top - bottom or 1) for point in points]
        xs = [100 * point[0] / progress["seconds"] for point in points]
        return f"M{xs[0]:.2f} {heights[0]:.2f}" + "".join(
            f"H{x:.2f}V{y:.2f}" for x, y in zip(xs, heights, strict=True)
        )

    return {"best": steps(1), "bound": steps(2), "top": top, "bottom": bottom}


@needs(Role.VIEWER)
def run_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_runs(plant, request.user), pk=pk)
    if run.state == RunState.DONE:
        return (HttpResponseClientRedirect if request.htmx else redirect)(run.result_url)
    kind = run_kinds()[run.kind]
    context: dict[str, Any] = {
        "run": run,
        "kind": kind,
        "may_control": request.user.has_role(kind.start_role),
    }
    context["curve"] = _curve(run.progress)
    return render(request, "runs/progress.html" if request.htmx else "runs/run.html", context)


@require_POST
@needs(Role.ENGINEER)
def stop(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_runs(plant, request.user), pk=pk)
    require_role(request.user, run_kinds()[run.kind].start_role)
    stop_run(run)
    return redirect(run)
