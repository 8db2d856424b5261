"""Who may open what."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode, urlsplit

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from plant.models import Plant, Role, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request as views get it: logged in, and with its plant if the address names one."""

    user: User
    htmx: HtmxDetails
    plant: Plant


class LoginRequired(LoginRequiredMiddleware):
    def handle_no_permission(self, request: Any, view_func: View) -> Any:
        if not request.htmx:
            return super().handle_no_permission(request, view_func)
        # A plain redirect would put the login page inside a fragment.
        back = urlencode({"next": urlsplit(request.htmx.current_url or "/").path})
        response: HttpResponse = HttpResponseClientRedirect(f"{reverse('login')}?{back}")
        return response


def require_role(user: User, role: Role) -> None:
    if not user.has_role(role):
        raise PermissionDenied(f"This needs the {role} role, and yours is {user.role}.")


def plant_or_404(user: User, plant_id: int) -> Plant:
    """A plant that the user cannot open is refused exactly as one that does not exist."""
    return get_object_or_404(Plant.objects.open_to(user), pk=plant_id)


def needs(role: Role) -> Callable[[View], View]:
    """Let in `role` and above. A `plant_id` in the address reaches the view as `plant`.

    The plant comes first, so that no refusal of a role shows that a limited plant exists.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, **arguments: Any) -> HttpResponseBase:
            if "plant_id" in arguments:
                request.plant = plant_or_404(request.user, arguments.pop("plant_id"))
                arguments["plant"] = request.plant
            require_role(request.user, role)
            return view(request, **arguments)

        return guarded

    return decorate
