"""What the OpenAPI schema says beyond what it finds in views and serializers."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema

from plant.web.downloads import CONTENT_TYPES

_REFUSALS = {
    "400": "The request is not sound. `detail`, or a list under each field's name, says why.",
    "401": "There is no token, or it was revoked.",
    "403": "Your role does not allow this.",
    "404": "There is no such plant, record or page.",
    "409": "Something uses this record, or someone else has changed it.",
    "415": "The body is not of a type that this route takes.",
}
SEARCH = OpenApiParameter("search", str, description="Words that the codes and names must contain.")


def describes_download(*parameters: OpenApiParameter) -> Any:
    suffix = OpenApiParameter(
        "suffix",
        str,
        "path",
        enum=["xlsx", "csv"],
        description="Several tables as CSV come in a zip.",
    )
    kinds = (kind.partition(";")[0] for kind in CONTENT_TYPES.values())
    return extend_schema(
        parameters=[suffix, *parameters],
        responses={(200, kind): OpenApiTypes.BINARY for kind in kinds},
        filters=False,
    )


class Schema(AutoSchema):
    def get_tags(self) -> list[str]:
        words = [word for word in self.path.split("/")[3:] if word and "{" not in word]
        is_in_plant = "{plant_id}" in self.path
        return [words[is_in_plant]]

    def map_parsers(self) -> list[Any]:
        """JSON, unless the route takes files."""
        return super().map_parsers()[:1]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        content = {"application/json": {"schema": {"type": "object"}}}
        for status, description in _REFUSALS.items() if operation else ():
            if status not in ("409", "415") or self.method != "GET":
                operation["responses"][status] = {"description": description, "content": content}  # type: ignore[index]
        return operation


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "plant.accounts.tokens.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
