import pytest

from launcher import packing
from launcher.pins import Pin
from launcher.pythons import Python
from tests.launcher.conftest import REQUIREMENTS

WINDOWS = Python("python", (3, 13, 2), "", "win32", "x86_64", ())


@pytest.mark.parametrize(
    ("tags", "fits"),
    [
        ("py2.py3-none-any", True),
        ("cp313-cp313-win_amd64", True),
        ("cp39-abi3-win_amd64", True),
        ("cp314-abi3-win_amd64", False),
        ("cp312-cp312-win_amd64", False),
        ("cp313-cp313t-win_amd64", False),
        ("cp313-cp313-win_arm64", False),
        ("cp313-cp313-manylinux_2_27_x86_64.manylinux_2_28_x86_64", False),
    ],
)
def test_a_packed_wheel_counts_only_for_its_own_python(tmp_path, tags, fits):
    (tmp_path / "wheels").mkdir()
    (tmp_path / "wheels" / f"Rpds_py-1.0-{tags}.whl").touch()
    assert packing.packed_for(tmp_path, WINDOWS) == ({Pin("rpds-py", "1.0")} if fits else set())


def test_any_computer_packs_for_windows(checkout, monkeypatch):
    only_on_windows = "# Web\nmsvc-runtime==14.44;sys_platform=='win32'\n"
    (checkout.root / "requirements.txt").write_text(REQUIREMENTS + only_on_windows)
    # The pretend pip leaves its notes beside its environment.
    monkeypatch.setattr("tempfile.tempdir", str(checkout.root))
    packing.main(checkout.root, ["--for", "windows", "--python", "3.12"])
    (call,) = checkout.pip_calls()
    assert {"download", "--platform=win_amd64", "--python-version=3.12"} <= set(call)
    assert call[call.index("--dest") + 1] == str(checkout.root / "wheels")
    assert call[-4:] == ["django==5.2", "ortools==9.15", "psycopg==3.3", "msvc-runtime==14.44"]
