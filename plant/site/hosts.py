"""The names under which the server answers, and the one that it prints."""

import logging
import re
import socket
import unicodedata
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port

EVERY_ADDRESS = ("0.0.0.0", "::")
_HOST_WITH_UNDERSCORE = re.compile(r"(?P<name>[A-Za-z0-9.-]*_[A-Za-z0-9._-]*)(:[0-9]+)?")


def as_browsers_send(name: str) -> str:
    """BÜRO-PC as xn--bro-pc-3ya. Python's "idna" codec would spell ß as ss, and browsers do not."""
    labels = unicodedata.normalize("NFKC", name).lower().split(".")
    return ".".join(
        label if label.isascii() else "xn--" + label.encode("punycode").decode() for label in labels
    )


def names_of(host: str, listening_on: str) -> list[str]:
    """The names by which a server on this host is reached, the surest first, as in an address."""
    if host not in EVERY_ADDRESS:
        name = _bracketed(host)
        addresses = [_bracketed(listening_on)]
    else:
        name = socket.gethostname()
        addresses = _addresses_of(name)
        if not addresses:
            return ["localhost", as_browsers_send(name)]
    is_valid, _ = split_domain_port(name)
    if is_valid:
        return [name, *addresses]
    # A name server or a proxy may refuse such a name too.
    surest = ["[::1]"] if host == "::" else []
    return [*surest, *addresses, as_browsers_send(name)]


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _addresses_of(name: str) -> list[str]:
    """Those that other computers can reach come first."""
    try:
        _, _, addresses = socket.gethostbyname_ex(name)
    except (OSError, UnicodeError):
        return []
    return sorted(addresses, key=lambda address: address.startswith(("127.", "169.254.")))


def as_plain_refusal(record: logging.LogRecord) -> bool:
    """Django logs a refused name with a traceback, and advises a setting that users do not have."""
    record.msg = "The name %r was refused. If it is this server's, add it to CELLWRIGHT_HOSTS."
    record.args = (vars(record)["request"].META.get("HTTP_HOST", ""),)
    record.exc_info = None
    return True


def names_with_underscores(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Windows allows a name like SHOP_PC1, which Django refuses even if ALLOWED_HOSTS has it.

    Such a name passes only if it stands there letter for letter: no pattern lets it in.
    """

    def handle(request: HttpRequest) -> HttpResponse:
        host = request.META.get("HTTP_HOST", "")
        match = _HOST_WITH_UNDERSCORE.fullmatch(host)
        if match and match["name"].lower() in map(str.lower, settings.ALLOWED_HOSTS):
            request.get_host = lambda: host  # type: ignore[method-assign]
        return get_response(request)

    return handle
