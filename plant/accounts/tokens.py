"""Personal API tokens. Only a digest is stored, so a copy of the database reveals none."""

import hashlib
import secrets

from rest_framework import authentication, exceptions
from rest_framework.request import Request

from plant.models import ApiToken, User


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create_token(user: User, name: str) -> tuple[ApiToken, str]:
    secret = "cw_" + secrets.token_urlsafe(32)
    return user.tokens.create(name=name, digest=_digest(secret)), secret


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = ApiToken.objects.select_related("user").filter(user__is_active=True)
        token = tokens.filter(digest=_digest(secret.strip())).first()
        if token is None:
            raise exceptions.AuthenticationFailed("The token is unknown or has been revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
