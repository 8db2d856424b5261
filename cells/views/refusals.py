from functools import wraps
from typing import Any

from django.http import HttpResponseBase, JsonResponse

from plant.accounts.access import View
from plant.errors import Conflict, InputError


def refuses_in_json(view: View) -> View:
    """For a script that shows the refusal on its page, which keeps the user's work."""

    @wraps(view)
    def answering(*args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(*args, **kwargs)
        except InputError as error:
            status = 409 if isinstance(error, Conflict) else 400
            return JsonResponse({"refusal": str(error)}, status=status)

    return answering
