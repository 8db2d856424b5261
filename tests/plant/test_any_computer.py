"""Computers with odd names, odd time zones or no C++ runtime, imitated."""

import socket
import sys
from datetime import datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pytest
import tzlocal
from django.test import Client

from plant.models import User
from plant.site import time_zone
from plant.site.hosts import names_of
from tests.helpers import run_python

ADDRESS = "192.0.2.7"


@pytest.fixture
def serve_as(db, monkeypatch, settings):
    """serve_as(name) allows what `serve --host 0.0.0.0` would, and gives the name that it prints."""

    def printed(name, error=None):
        def look_up(_):
            if error:
                raise error
            return name, [], ["127.0.1.1", ADDRESS]

        monkeypatch.setattr(socket, "gethostname", lambda: name)
        monkeypatch.setattr(socket, "gethostbyname_ex", look_up)
        settings.ALLOWED_HOSTS = names_of("0.0.0.0", "0.0.0.0")
        return settings.ALLOWED_HOSTS[0]

    return printed


@pytest.mark.parametrize(
    ("name", "error", "printed", "typed"),
    [
        ("SHOP-PC1", None, "SHOP-PC1", "shop-pc1"),
        ("SHOP_PC1", None, ADDRESS, "shop_pc1"),
        ("BÜRO-PC", None, ADDRESS, "xn--bro-pc-3ya"),
        ("Straße", None, ADDRESS, "xn--strae-oqa"),
        ("SHOP_PC1", socket.gaierror(), "localhost", "shop_pc1"),
        ("BÜRO-PC", UnicodeError(), "localhost", "xn--bro-pc-3ya"),
    ],
)
def test_the_printed_link_and_the_name_both_work(serve_as, client, name, error, printed, typed):
    assert serve_as(name, error) == printed
    for host in (printed, typed):
        assert client.get("/login/", HTTP_HOST=f"{host}:8000").status_code == 200


def test_one_can_log_in_under_a_name_with_an_underscore(serve_as):
    serve_as("SHOP_PC1")
    User.objects.create_user("ann", password="turning-and-milling")
    browser = Client(enforce_csrf_checks=True, HTTP_HOST="shop_pc1:8000")
    token = browser.get("/login/").cookies["csrftoken"].value
    form = {"username": "ann", "password": "turning-and-milling", "csrfmiddlewaretoken": token}
    assert browser.post("/login/", form, HTTP_ORIGIN="http://shop_pc2:8000").status_code == 403
    assert browser.post("/login/", form, HTTP_ORIGIN="http://shop_pc1:8000").status_code == 302


def test_other_names_are_still_refused(serve_as, client, settings):
    serve_as("SHOP_PC1")
    settings.ALLOWED_HOSTS += [".example.com"]
    for host in ("shop_pc2", "shop_pc1.test", "shop_pc1:80@a.test", "shop-pc1", "a_b.example.com"):
        page = client.get("/login/", HTTP_HOST=host)
        assert page.status_code == 400 and "CELLWRIGHT_HOSTS" in page.text, host


def test_a_refused_name_is_logged_with_its_remedy_and_no_traceback(db, client, caplog):
    client.get("/login/", HTTP_HOST="shop_pc2")
    assert "'shop_pc2' was refused" in caplog.text and "CELLWRIGHT_HOSTS" in caplog.text
    assert "Traceback" not in caplog.text


def imitate_zone(monkeypatch, answer, clock="UTC"):
    def name():
        if isinstance(answer, Exception):
            raise answer
        return answer

    def localtime(seconds):
        offset = datetime.fromtimestamp(seconds, ZoneInfo(clock)).utcoffset()
        return SimpleNamespace(tm_gmtoff=offset.total_seconds())

    monkeypatch.delenv("TZ", raising=False)
    monkeypatch.setattr(tzlocal, "get_localzone_name", name)
    monkeypatch.setattr(time_zone, "time", SimpleNamespace(localtime=localtime))


@pytest.mark.parametrize(
    ("answer", "clock"),
    [
        (ZoneInfoNotFoundError("Mitteleuropäische Zeit"), "Europe/Vienna"),
        (ZoneInfoNotFoundError("Multiple conflicting configurations:\na\nb"), "America/Chicago"),
        (PermissionError("The registry is closed"), "Asia/Tokyo"),
        ("Mars/Olympus", "Australia/Adelaide"),
        (None, "Europe/London"),
    ],
)
def test_an_unreadable_time_zone_gives_one_with_the_same_clock(monkeypatch, capsys, answer, clock):
    imitate_zone(monkeypatch, answer, clock)
    name = time_zone.local_time_zone()
    for days in (0, 91, 182, 273):
        moment = datetime.now(ZoneInfo(clock)) + timedelta(days=days)
        assert moment.astimezone(ZoneInfo(name)).utcoffset() == moment.utcoffset()
    (said,) = capsys.readouterr().err.splitlines()
    assert f"{name} is used" in said and "set TZ" in said


def test_a_good_tz_is_taken_and_a_bad_one_is_named(monkeypatch, capsys):
    imitate_zone(monkeypatch, "Europe/Rome")
    assert time_zone.local_time_zone() == "Europe/Rome"
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    assert time_zone.local_time_zone() == "Asia/Tokyo"
    assert not capsys.readouterr().err
    for bad in ("Europe", "../x", "Berlin"):
        monkeypatch.setenv("TZ", bad)
        assert time_zone.local_time_zone() == "Europe/Rome"
        assert f"TZ={bad} names no time zone" in capsys.readouterr().err


# Only cpp_runtime is told that this is Windows, and it finds the DLL only in an added folder.
WITHOUT_SYSTEM_RUNTIME = """
import ctypes, importlib, os, sys, types
import plant
from plant import cpp_runtime

added = []
os.add_dll_directory = added.append
def load(name):
    assert not {"numba", "ortools"} & set(sys.modules)
    if not any(os.path.exists(os.path.join(folder, name)) for folder in added):
        raise FileNotFoundError(name)
    print("loaded")
    sys.exit()
ctypes.WinDLL = load
cpp_runtime.sys = types.SimpleNamespace(**vars(sys) | {"platform": "win32", "prefix": sys.argv.pop()})
importlib.reload(plant)
from plant.site.cli import main
main()
"""


def test_the_cpp_runtime_comes_from_its_package_or_is_asked_for(tmp_path):
    missing = run_python("-c", WITHOUT_SYSTEM_RUNTIME, "check", tmp_path)
    assert missing.returncode == 1 and "Traceback" not in missing.stderr
    assert "vc_redist.x64.exe" in missing.stderr and sys.executable in missing.stderr
    (tmp_path / "msvcp140.dll").touch()
    assert run_python("-c", WITHOUT_SYSTEM_RUNTIME, "check", tmp_path).stdout == "loaded\n"
