"""The kinds of background run. Each app describes its own, and settings list them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from plant.errors import Conflict
from plant.models import Role, Run, User
from plant.solving.budget import ProgressCallback
from plant.solving.warm_ups import WarmUp


@dataclass(frozen=True)
class Outcome:
    result: dict[str, Any]
    url: str

    def kept_with(self, run: Run) -> "Outcome":
        """Call it inside `run.storing()`. A worker that then dies leaves the run nothing to redo."""
        if not run.claim.update(result=self.result, result_url=self.url):
            raise Conflict("The run is no longer this worker's.")
        return self


@dataclass(frozen=True)
class RunKind:
    title: str
    work: Callable[[Run, ProgressCallback], Outcome]
    # The name of the URL of the form that starts such a run.
    form_url: str
    # Each new worker calls it before it takes any run, so it must be quick.
    warm_up: Callable[[], None] = lambda: None
    start_role: Role = Role.ENGINEER
    view_role: Role = Role.VIEWER
    # Those of its settings that only managers may give or see.
    money_settings: tuple[str, ...] = ()
    # What its runs may need compiled, the most usual first. Workers do that between runs.
    solvers: tuple[WarmUp, ...] = ()

    def settings_for(self, chosen: dict[str, Any], user: User | None) -> dict[str, Any]:
        if user and user.can_see_money:
            return chosen
        return {name: value for name, value in chosen.items() if name not in self.money_settings}


def run_kinds() -> dict[str, RunKind]:
    return {name: import_string(path) for name, path in settings.RUN_KINDS.items()}
