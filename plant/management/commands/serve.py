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
from plant.site.backing_up import backing_up_daily
from plant.site.hosts import names_of

# A few long imports must leave threads for everyone else.
_REQUEST_THREADS = 8
# WSAEACCES, as for the ranges of ports that Hyper-V reserves.
_WINDOWS_ACCESS_DENIED = 10013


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
        if error.errno in (errno.EACCES, _WINDOWS_ACCESS_DENIED):
            raise CommandError(
                f"The system keeps port {port} for itself. Choose another with: serve --port NUMBER"
            ) from None
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None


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
        # With --port 0 the system has chosen one.
        listening_on, port = listener.getsockname()[:2]
        names = names_of(host, listening_on)
        settings.ALLOWED_HOSTS += names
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

        with supervising("runs"), backing_up_daily():
            server.run()
        self.stdout.write("Cellwright has stopped.")
