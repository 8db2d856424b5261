import errno
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.urls import reverse
from waitress import create_server

from plant.accounts.first_user import setup_token
from plant.runs.logs import keep_log
from plant.runs.supervisor import supervising

EVERY_ADDRESS = ("0.0.0.0", "::")
# A few long imports must leave threads for everyone else.
_REQUEST_THREADS = 8


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OverflowError:
        raise CommandError("The port must be from 0 to 65535.") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is in use. Cellwright may be running already; "
                f"if not, choose another port with: serve --port {port + 1}"
            ) from None
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None


def _names_of(host: str) -> list[str]:
    """The names by which a server on this host is reached, as they stand in an address."""
    if host in EVERY_ADDRESS:
        return _own_names()
    is_ipv6 = ":" in host
    return [f"[{host}]" if is_ipv6 else host]


def _own_names() -> list[str]:
    name = socket.gethostname()
    try:
        _, _, addresses = socket.gethostbyname_ex(name)
    except OSError:
        return [name]
    return [name, *addresses]


def _proxy_options() -> dict[str, Any]:
    """Only the proxy's own address is believed about who the client is and whether it uses HTTPS."""
    if not settings.PUBLIC_URL:
        return {}
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    return {"trusted_proxy": settings.PROXY_ADDRESS, "trusted_proxy_headers": headers}


class Command(BaseCommand):
    help = "Start the web server and the background worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, **options: Any) -> None:
        from plant.site.wsgi import application

        host = options["host"]
        listener = _listen(host, options["port"])
        names = _names_of(host)
        settings.ALLOWED_HOSTS += names
        # With --port 0 the system has chosen one.
        port = listener.getsockname()[1]
        address = f"http://{names[0]}:{port}"
        server = create_server(
            application, sockets=[listener], threads=_REQUEST_THREADS, **_proxy_options()
        )
        keep_log("server")

        self.stdout.write(f"Cellwright is running at {address}/  (Ctrl-C stops it)")
        self.stdout.write(f"Data is kept in {settings.DATA_FOLDER}")
        if token := setup_token():
            link = (settings.PUBLIC_URL or address) + reverse("setup", args=[token])
            self.stdout.write(f"\nOpen this link once to create the administrator:\n{link}\n")
        self.stdout.flush()

        with supervising("runs"):
            server.run()
        self.stdout.write("Cellwright has stopped.")
