"""The role rule, the paging and the formats of every API route."""

import json
from typing import Any

from rest_framework import exceptions, negotiation, pagination, parsers, permissions
from rest_framework.request import Request

from plant.accounts.access import require_role
from plant.models import Role, User


class HasRole(permissions.BasePermission):
    """A view may set `read_role` and `write_role`."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if request.method in permissions.SAFE_METHODS:
            require_role(request.user, getattr(view, "read_role", Role.VIEWER))
        else:
            require_role(request.user, getattr(view, "write_role", Role.ENGINEER))
        return True


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000


def _has_null_character(spelled_json: bytes) -> bool:
    # An escaped backslash before 'u0000' is plain text.
    return b"\\u0000" in spelled_json.replace(b"\\\\", b"")


class ObjectParser(parsers.JSONParser):
    """Takes only a JSON object whose values a database can store."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            given = super().parse(*args, **kwargs)
            # JSON can spell text and numbers that no database stores.
            spelled = json.dumps(given, ensure_ascii=False, allow_nan=False).encode()
        except (RecursionError, ValueError):
            raise exceptions.ParseError(
                "The JSON is too deep, or has a value out of range."
            ) from None
        if not isinstance(given, dict) or _has_null_character(spelled):
            raise exceptions.ParseError("Send a JSON object, with no null character in it.")
        return given


class Negotiation(negotiation.DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        """Whatever a client accepts, the address decides between JSON and a download."""
        renderer = renderers[0]
        return renderer, renderer.media_type
