from typing import Any, cast

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UserCreationForm
from django.db.models import Q
from django.http import QueryDict

from plant.models import ApiToken, Plant, Role, User
from plant.storage.limits import set_access
from plant.text import code_key

PASSWORD_HELP = "At least 8 characters, and not a common password."


class FirstUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_HELP
        self.fields["password2"].help_text = ""

    def clean_username(self) -> str:
        """Django leaves this to the database, which may take Özil and özil for two names."""
        name: str = self.cleaned_data["username"]
        if code_key(name) in map(code_key, User.objects.values_list("username", flat=True)):
            raise self.instance.unique_error_message(User, ["username"])
        return name


class NewUserForm(FirstUserForm):
    class Meta(FirstUserForm.Meta):
        fields = ["username", "role"]


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text="Blank keeps the present one.",
    )

    class Meta:
        model = User
        fields = ["role", "is_active"]
        labels = {"is_active": "May log in"}
        help_texts = {"is_active": ""}

    def clean_new_password(self) -> str:
        if password := self.cleaned_data["new_password"]:
            password_validation.validate_password(password, self.instance)
        return password

    def save(self, commit: bool = True) -> User:
        if password := self.cleaned_data["new_password"]:
            self.instance.set_password(password)
        return super().save(commit)


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ["name"]


class NamedUsersField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, user: User) -> str:
        note = user.role if user.is_active else f"{user.role}, may not log in"
        return f"{user} ({note})"


class AccessForm(forms.Form):
    who = forms.ChoiceField(
        label="Open to",
        choices=[("everyone", "Everyone who can log in"), ("named", "Only these users")],
        widget=forms.RadioSelect,
    )
    users = NamedUsersField(
        User.objects.none(),
        required=False,
        help_text="To all others the plant does not exist. With nobody ticked, only "
        "administrators can open it.",
    )

    def __init__(self, data: QueryDict | None, plant: Plant) -> None:
        named = list(plant.named_users.values_list("pk", flat=True))
        initial = {"who": "named" if plant.limited else "everyone", "users": named}
        super().__init__(data, initial=initial)
        self.plant = plant
        # An administrator needs no tick, but keeps the one from before they were appointed.
        offered = User.objects.filter(~Q(role=Role.ADMINISTRATOR) | Q(pk__in=named))
        cast(NamedUsersField, self.fields["users"]).queryset = offered.order_by("username")
        if not offered.exists():
            self.fields["who"].help_text = "There is nobody to name yet. Add people under Users."

    def save(self) -> None:
        limited = self.cleaned_data["who"] == "named"
        set_access(self.plant, limited, self.cleaned_data["users"] if limited else ())
