import json
import os
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

from launcher import installing, pythons
from launcher.environment import Environment

REQUIREMENTS = """# Web
Django==5.2
ortools==9.15

# PostgreSQL
psycopg[binary]==3.3

# Tests
pytest==9.2
"""


def make_environment(folder):
    """A real environment, with the pretend pip."""
    venv.create(folder, symlinks=os.name != "nt")
    libraries = next(Path(folder).glob("[Ll]ib/**/site-packages"))
    (libraries / "pip").mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("pretend_pip.py"), libraries / "pip" / "__main__.py")
    (libraries / "pip-24.0.dist-info").mkdir()
    (libraries / "pip-24.0.dist-info" / "INSTALLER").write_text("pip")


class Checkout:
    def __init__(self, root):
        self.root = root
        self.made_with = []
        (root / "pip-calls").mkdir(parents=True)
        (root / "requirements.txt").write_text(REQUIREMENTS)

    @property
    def environment(self):
        return Environment(self.root / ".venv")

    def pip_calls(self):
        """Those since the last time that this was asked."""
        notes = list((self.root / "pip-calls").iterdir())
        calls = [json.loads(note.read_text()) for note in notes]
        for note in notes:
            note.unlink()
        return calls

    def asked_for(self):
        return sorted(word for call in self.pip_calls() for word in call if "==" in word)

    def pack(self, python):
        (self.root / "wheels").mkdir()
        tag = "cp" + pythons.short_version(python).replace(".", "")
        platforms = "win_amd64.manylinux_2_27_x86_64.manylinux_2_27_aarch64.macosx_12_0_arm64"
        (self.root / "wheels" / "django-5.2-py3-none-any.whl").touch()
        (self.root / "wheels" / f"ortools-9.15-{tag}-{tag}-{platforms}.whl").touch()


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path / "my shop")
    really_run = subprocess.run

    def run(command, **options):
        if command[1:3] != ["-m", "venv"]:
            return really_run(command, **options)
        checkout.made_with.append(command[0])
        make_environment(command[3])
        return subprocess.CompletedProcess(command, 0, "")

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(pythons, "suitable_others", lambda: iter(()))
    monkeypatch.setattr(installing, "FIRST_IMPORTS", ())
    monkeypatch.delenv("DATABASE_URL", raising=False)
    return checkout
