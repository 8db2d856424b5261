"""The one-time link that creates the first administrator. There is no default password."""

from django.utils.crypto import salted_hmac

from plant.models import User


def setup_token() -> str | None:
    """Only this installation's secret key gives it, and only while there is no user."""
    if User.objects.exists():
        return None
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:32]
