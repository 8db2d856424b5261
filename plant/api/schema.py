"""What the OpenAPI schema says beyond what it finds in views and serializers."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema

from plant.web.downloads import CONTENT_TYPES, DRAWING_TYPES

_REFUSALS = {
    "400": "The request is not sound. `detail`, or a list under each field's name, says why.",
    "401": "There is no token, or it was revoked.",
    "403": "Your role does not allow this.",
    "404": "There is no such plant, record or page, or the plant is limited to other users.",
    "409": "Something uses this record, or someone else has changed it.",
    "415": "The body is not of a type that this route takes.",
}
_REFUSALS_OF_WRITES_ONLY = ("409", "415")
SEARCH = OpenApiParameter("search", str, description="Words that the codes and names must contain.")


def describes_download(*parameters: OpenApiParameter, drawings: bool = False) -> Any:
    further = DRAWING_TYPES if drawings else {}
    suffix = OpenApiParameter(
        "suffix",
        str,
        "path",
        enum=["xlsx", "csv", *further],
        description="Several tables as CSV come in a zip.",
    )
    kinds = (kind.partition(";")[0] for kind in (CONTENT_TYPES | further).values())
    return extend_schema(
        parameters=[suffix, *parameters],
        responses={(200, kind): OpenApiTypes.BINARY for kind in kinds},
        filters=False,
    )


class Schema(AutoSchema):
    def get_tags(self) -> list[str]:
        """A route is listed under its first word, or under the one that follows its plant."""
        path = self.path.removeprefix("/api/v1/").removeprefix("plants/{plant_id}/")
        return [path.split("/")[0]]

    def map_parsers(self) -> list[Any]:
        """JSON, unless the route takes files."""
        return super().map_parsers()[:1]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if not operation:
            return operation
        content = {"application/json": {"schema": {"type": "object"}}}
        for status, description in _REFUSALS.items():
            if self.method == "GET" and status in _REFUSALS_OF_WRITES_ONLY:
                continue
            operation["responses"][status] = {"description": description, "content": content}
        return operation


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "plant.accounts.tokens.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
