from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.accounts.first_user import setup_token
from plant.accounts.tokens import create_token
from plant.models import Plant, Role, User
from plant.web import account_forms
from plant.web.forms import posted

log_in = LoginView.as_view(
    template_name="accounts/login.html", extra_context={"awaits_setup": setup_token}
)


@login_not_required
@transaction.atomic
def setup(request: HttpRequest, token: str) -> HttpResponse:
    expected = setup_token()
    if expected is None:
        messages.info(request, "That link has been used already.")
        return redirect("plants")
    if not constant_time_compare(token, expected):
        raise Http404
    form = account_forms.FirstUserForm(posted(request), instance=User(role=Role.ADMINISTRATOR))
    if form.is_valid():
        login(request, form.save(), backend="django.contrib.auth.backends.ModelBackend")
        return redirect("plants")
    return render(request, "accounts/setup.html", {"form": form})


@needs(Role.ADMINISTRATOR)
def users(request: Request) -> HttpResponse:
    form = account_forms.NewUserForm(posted(request))
    form.fields["username"].widget.attrs.pop("autofocus")
    if form.is_valid():
        user = form.save()
        messages.success(request, f"{user} can now log in.")
        return redirect("users")
    context = {
        "form": form,
        "users": User.objects.order_by("username").prefetch_related("limited_plants"),
        "any_is_limited": Plant.objects.filter(limited=True).exists(),
    }
    return render(request, "accounts/users.html", context)


@needs(Role.ADMINISTRATOR)
def edit_user(request: Request, user_id: int) -> HttpResponse:
    user = get_object_or_404(User, pk=user_id)
    form = account_forms.UserForm(posted(request), instance=user)
    if form.is_valid():
        form.save()
        if user == request.user:
            update_session_auth_hash(request, user)
        messages.success(request, f"{user} was saved.")
        has_stepped_down = user == request.user and not user.can_manage_users
        return redirect("plants" if has_stepped_down else "users")
    context = {"form": form, "title": f"Edit {user}", "back": "/users/"}
    return render(request, "shared/form_page.html", context)


def change_password(request: Request) -> HttpResponse:
    form = PasswordChangeForm(request.user, posted(request))
    form.fields["new_password1"].help_text = account_forms.PASSWORD_HELP
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password was changed.")
        return redirect("account")
    context = {"form": form, "title": "Change your password", "back": "/account/"}
    return render(request, "shared/form_page.html", context)


@never_cache
def account(request: Request) -> HttpResponse:
    form = account_forms.TokenForm(posted(request))
    secret = None
    if form.is_valid():
        _, secret = create_token(request.user, form.cleaned_data["name"])
        form = account_forms.TokenForm()
    return render(request, "accounts/account.html", {"form": form, "secret": secret})


@require_POST
def revoke_token(request: Request, token_id: int) -> HttpResponse:
    get_object_or_404(request.user.tokens, pk=token_id).delete()
    messages.success(request, "The token was revoked.")
    return redirect("account")
