from django.contrib.auth.views import LogoutView
from django.urls import path

from plant.web.views import accounts

urlpatterns = [
    path("login/", accounts.log_in, name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/<str:token>/", accounts.setup, name="setup"),
    path("account/", accounts.account, name="account"),
    path("account/password/", accounts.change_password, name="change-password"),
    path("account/tokens/<int:token_id>/revoke/", accounts.revoke_token, name="revoke-token"),
    path("users/", accounts.users, name="users"),
    path("users/<int:user_id>/", accounts.edit_user, name="edit-user"),
]
