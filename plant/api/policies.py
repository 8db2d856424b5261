"""The role rule and the paging of every API route."""

from typing import Any

from rest_framework import pagination, permissions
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
