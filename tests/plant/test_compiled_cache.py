"""Which source the cache of compiled kernels depends on, and what becomes of its damaged files."""

import importlib.util
import pickle

import pytest

from plant.site.compiled_sources import compiled_sources
from plant.site.folder import kernel_cache
from plant.solving.compiled_cache import discard_damaged_kernels
from tests.helpers import ROOT, run_python

COMPILED = {
    "plant/solving/jit.py": "from numba import njit\nkernel = njit(cache=True)\n",
    "cells/deep/down/search.py": (
        "from plant.solving.jit import kernel\n"
        "from plant.units import (\n    HOUR,  # (in minutes)\n)\n"
        "from . import rates\n"
        "@kernel\ndef cost(): return HOUR * rates.RATE\n"
    ),
    "cells/deep/down/rates.py": "RATE = 2\n",
    "plant/units/__init__.py": "import plant.minutes\nHOUR = 60 * plant.minutes.MINUTE\n",
    "plant/minutes.py": "MINUTE = 1\n",
    "scheduling/kernels/columns.py": "START = 0\n",
}
NOT_COMPILED = {
    "cells/solve.py": "from cells.deep.down.search import cost\n@property\ndef answer(): cost()\n",
    "cells/deep/down/__init__.py": '"""Speaks of numba, and imports none."""\n',
    "plant/text.py": "from plant.minutes import MINUTE\n",
}


def test_the_cache_changes_with_compiled_source_and_with_nothing_else(tmp_path):
    sources = COMPILED | NOT_COMPILED
    for name, text in sources.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for name, text in sources.items():
        before = kernel_cache(tmp_path, tmp_path)
        (tmp_path / name).write_text(text + "CHANGED = 1\n")
        has_changed = kernel_cache(tmp_path, tmp_path) != before
        assert has_changed == (name in COMPILED), name


def test_no_kernel_drags_pages_or_models_into_the_hash():
    sources = compiled_sources(ROOT)
    assert {path.relative_to(ROOT).parts[0] for path in sources} >= {"cells", "scheduling"}
    assert [path for path in sources if "django" in path.read_text("utf-8")] == []


@pytest.fixture
def cached_kernel(tmp_path, monkeypatch):
    """Gives a function that loads a real kernel afresh, and says whether it had to be compiled."""
    from numba import config, njit

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.syspath_prepend(tmp_path)

    def compiles(argument=21):
        discard_damaged_kernels()
        double = njit(cache=True)(module.double)
        assert double(argument) == 2 * argument
        discard_damaged_kernels()
        return not double.stats.cache_hits

    if config.DISABLE_JIT:
        pytest.skip("Nothing is compiled.")
    return compiles


def with_other_machine_code(content):
    """It still unpickles, so only a checksum can tell."""
    position = content.index(b"double") + 1
    changed = content[:position] + b"x" + content[position + 1 :]
    pickle.loads(changed)
    return changed


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:-9]),
        ("nbc", lambda content: b""),
        ("nbc", with_other_machine_code),
    ],
)
def test_a_damaged_kernel_is_compiled_again_once(cached_kernel, tmp_path, suffix, damage):
    assert cached_kernel()
    (path,) = tmp_path.glob(f"*/*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [cached_kernel(), cached_kernel()] == [True, False]


def test_a_new_signature_or_lost_checksums_cost_no_kernel(cached_kernel, tmp_path):
    assert [cached_kernel(21), cached_kernel(0.5)] == [True, True]
    (tmp_path / "checksums.json").write_bytes(b"")
    assert [cached_kernel(21), cached_kernel(0.5)] == [False, False]


def test_a_command_clears_the_cache_before_it_begins(tmp_path):
    emptied = tmp_path / "kernels" / "search.nbi"
    emptied.parent.mkdir()
    emptied.touch()
    # It fails, so only a check at its start can have removed the file.
    failed = run_python(
        "manage.py",
        "help",
        "no-such-command",
        NUMBA_CACHE_DIR=str(tmp_path),
        DJANGO_SETTINGS_MODULE="plant.site.settings",
    )
    assert failed.returncode == 1
    assert "compiled again" in failed.stderr
    assert not emptied.exists()


def test_every_solver_runs_with_its_kernels_uncompiled(tmp_path):
    solved = run_python(
        "-m", "tests.plant.uncompiled_solvers", NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path)
    )
    assert solved.stdout == "All solved.\n", solved.stderr
    assert list(tmp_path.iterdir()) == []
