import gc
import os
import re
import sys
from datetime import timedelta
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from plant.files.decoding.sources import MEGABYTE, MOST_BYTES
from plant.site.folder import data_folder, kernel_cache, secret_key
from plant.site.hosts import as_browsers_send, as_plain_refusal
from plant.site.time_zone import local_time_zone

# A large plant is millions of small objects, and the collector would keep going through them.
gc.set_threshold(50_000, 20, 20)

BASE_DIR = Path(__file__).resolve().parents[2]
DATA_FOLDER = data_folder()
os.environ.setdefault("NUMBA_CACHE_DIR", str(kernel_cache(DATA_FOLDER, BASE_DIR)))

# A wheel carries templates and static files in this package; a checkout has them at its top.
ASSETS = Path(__file__).parent if Path(__file__).with_name("templates").is_dir() else BASE_DIR

SECRET_KEY = secret_key(DATA_FOLDER)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += map(
    as_browsers_send, os.environ.get("CELLWRIGHT_HOSTS", "").replace(",", " ").split()
)

# The address that users open when a proxy stands in front.
PUBLIC_URL = os.environ.get("CELLWRIGHT_URL", "").rstrip("/")
PROXY_ADDRESS = os.environ.get("CELLWRIGHT_PROXY", "127.0.0.1")
if PUBLIC_URL:
    if not re.fullmatch(r"https?://[^/\s]+", PUBLIC_URL):
        sys.exit("CELLWRIGHT_URL must look like https://cells.example.com, with no path.")
    ALLOWED_HOSTS.append(as_browsers_send(urlsplit(PUBLIC_URL).hostname or ""))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https:"):
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = urlsplit(PUBLIC_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "plant",
    "cells",
    "scheduling",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "django_tables2",
    "django_tasks_db",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "plant.site.hosts.names_with_underscores",
    "django.middleware.security.SecurityMiddleware",
    "plant.site.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "plant.site.middleware.accountability",
    "django_htmx.middleware.HtmxMiddleware",
    "plant.accounts.access.LoginRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "plant.site.middleware.Refusals",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "plant.site.urls"
WSGI_APPLICATION = "plant.site.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["plant.templatetags.display"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "plant.site.navigation.navigation",
            ],
        },
    }
]
FORM_RENDERER = "plant.web.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "shared/table.html"

DATABASES: dict[str, Any] = {
    "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_FOLDER / "cellwright.sqlite3"}
}
if _url := os.environ.get("DATABASE_URL"):
    if not _url.startswith(("postgres://", "postgresql://", "sqlite:///")):
        sys.exit("DATABASE_URL must look like postgresql://user:password@host/database.")
    DATABASES["default"] = dj_database_url.parse(_url, conn_max_age=600, conn_health_checks=True)
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        # A writer that asks for the lock at once waits its turn instead of failing midway.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
RUN_KINDS = {
    "cells": "cells.services.layouts.FORM_CELLS",
    "every-method": "cells.services.layouts.TRY_EVERY_METHOD",
    "families": "cells.services.groupings.GROUP_PARTS",
    "staffing": "cells.services.staffing.PLAN_STAFF",
    "sweep": "cells.services.staffing.SWEEP",
    "floor": "cells.services.floor_plans.PLAN_FLOOR",
    "case": "cells.services.business_cases.MAKE_CASE",
    "simulation": "cells.services.simulations.SIMULATE",
    "schedule": "scheduling.services.schedules.SCHEDULE",
}

AUTH_USER_MODEL = "plant.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "plants"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=5)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "plant.accounts.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["plant.api.policies.HasRole"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "plant.api.policies.Pagination",
    "EXCEPTION_HANDLER": "plant.api.base.handle_exception",
    "DEFAULT_PARSER_CLASSES": [
        "plant.api.policies.ObjectParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "plant.api.policies.Negotiation",
    "DEFAULT_SCHEMA_CLASS": "plant.api.schema.Schema",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Cellwright",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["plant.api.policies.HasRole"],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
}
# A pasted table may be as large as a file, and a preview has two fields for each column.
DATA_UPLOAD_MAX_MEMORY_SIZE = MOST_BYTES + MEGABYTE
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

TIME_ZONE = local_time_zone()
USE_I18N = False

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True

LOG_FORMAT = "%(asctime)s %(levelname)s %(name)s: %(message)s"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": LOG_FORMAT}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "level": "WARNING"}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "plant": {"level": "INFO"},
        "django": {"handlers": [], "level": "ERROR"},
        "django.security.DisallowedHost": {"filters": [as_plain_refusal]},
        "waitress.queue": {"level": "ERROR"},
    },
}
