from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser
from django.contrib.auth.models import UserManager as DjangoUserManager
from django.core.exceptions import ValidationError
from django.db import models


class Role(models.TextChoices):
    """In rising order: each role may do all that the ones before it may."""

    VIEWER = "viewer"
    ENGINEER = "engineer"
    MANAGER = "manager"
    ADMINISTRATOR = "administrator"


class UserManager(DjangoUserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        return super().create_superuser(*args, **{"role": Role.ADMINISTRATOR, **fields})


class User(AbstractUser):
    role = models.CharField(
        max_length=20,
        choices=Role,
        default=Role.VIEWER,
        help_text="Viewers read. Engineers edit the plant and start runs. Managers also see and "
        "edit money. Administrators also manage users.",
    )

    objects: ClassVar[UserManager] = UserManager()

    def clean(self) -> None:
        super().clean()
        administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
        is_the_only_one = list(administrators.values_list("pk", flat=True)) == [self.pk]
        stays_one = self.role == Role.ADMINISTRATOR and self.is_active
        if is_the_only_one and not stays_one:
            raise ValidationError("This is the only administrator. Appoint another first.")

    def has_role(self, role: Role) -> bool:
        return Role.values.index(self.role) >= Role.values.index(role)

    @property
    def can_edit(self) -> bool:
        return self.has_role(Role.ENGINEER)

    @property
    def can_see_money(self) -> bool:
        return self.has_role(Role.MANAGER)

    @property
    def can_manage_users(self) -> bool:
        return self.has_role(Role.ADMINISTRATOR)


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField("what it is for", max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
