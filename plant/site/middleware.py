import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from plant.errors import Conflict, InputError
from plant.models.history import acting_user, current_request

logger = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponse]
SLOW_SECONDS = 2
# Plotly styles its charts inline, and draws them through an image when one is saved.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
        return response

    return handle


def accountability(get_response: Handler) -> Handler:
    """Let the history know who is acting, and log what changes data, is refused or is slow."""

    def handle(request: HttpRequest) -> HttpResponse:
        began = time.monotonic()
        token = current_request.set(request)
        try:
            response = get_response(request)
            seconds = time.monotonic() - began
            status = response.status_code
            if request.method != "GET" or status >= 400 or seconds > SLOW_SECONDS:
                # The link that creates the administrator is a secret.
                path = "/setup/" if request.path.startswith("/setup/") else request.get_full_path()
                who = acting_user() or request.META.get("REMOTE_ADDR")
                logger.info("%s %s by %s: %d in %.2f s", request.method, path, who, status, seconds)
            return response
        finally:
            current_request.reset(token)

    return handle


class Refusals(MiddlewareMixin):
    """A refusal that no form shows, such as of a plant that has just been deleted, gets a page."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, InputError):
            return None
        status = 409 if isinstance(error, Conflict) else 400
        return render(request, "shared/refusal.html", {"refusal": error}, status=status)
