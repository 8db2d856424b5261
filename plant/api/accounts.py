from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from plant.accounts.tokens import create_token
from plant.models import ApiToken, Role, User


class UserSerializer(serializers.ModelSerializer):
    password = serializers.CharField(
        write_only=True, trim_whitespace=False, validators=[validate_password]
    )

    class Meta:
        model = User
        fields = ["id", "username", "role", "is_active", "last_login", "password"]
        read_only_fields = ["last_login"]

    def create(self, validated_data: dict[str, Any]) -> User:
        return self.update(User(), validated_data)

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        if password := validated_data.pop("password", None):
            instance.set_password(password)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        instance.full_clean()
        instance.save()
        return instance


class PasswordSerializer(serializers.Serializer):
    old_password = serializers.CharField(trim_whitespace=False)
    new_password = serializers.CharField(trim_whitespace=False, validators=[validate_password])


class UserViewSet(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    viewsets.GenericViewSet,
):
    """Users are not deleted, so that the history keeps their names: set `is_active` to false."""

    queryset = User.objects.order_by("username")
    serializer_class = UserSerializer
    lookup_value_converter = "int"
    filterset_fields = ["username", "role", "is_active"]
    read_role = Role.ADMINISTRATOR
    write_role = Role.ADMINISTRATOR

    @action(detail=False, read_role=Role.VIEWER)
    def me(self, request: Any) -> Response:
        """Whom this token belongs to."""
        return Response(UserSerializer(request.user).data)

    @extend_schema(request=PasswordSerializer, responses={204: None})
    @action(["post"], detail=False, url_path="me/password", write_role=Role.VIEWER)
    def password(self, request: Any) -> Response:
        """Change your own password."""
        given = PasswordSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        if not request.user.check_password(given.validated_data["old_password"]):
            raise serializers.ValidationError({"old_password": ["That is not your password."]})
        request.user.set_password(given.validated_data["new_password"])
        request.user.save(update_fields=["password"])
        return Response(status=status.HTTP_204_NO_CONTENT)


class TokenSerializer(serializers.ModelSerializer):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="It is not shown again.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(mixins.ListModelMixin, mixins.DestroyModelMixin, viewsets.GenericViewSet):
    """Your own tokens. Deleting one revokes it."""

    serializer_class = TokenSerializer
    lookup_value_converter = "int"
    write_role = Role.VIEWER

    def get_queryset(self) -> QuerySet[ApiToken]:
        user = self.request.user
        if not isinstance(user, User):  # The schema is being described.
            return ApiToken.objects.none()
        return ApiToken.objects.filter(user=user).order_by("pk")

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Any) -> Response:
        given = TokenSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        token, secret = create_token(request.user, given.validated_data["name"])
        return Response({**TokenSerializer(token).data, "token": secret}, status.HTTP_201_CREATED)
