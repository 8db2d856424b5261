"""The data folder and what Cellwright generates in it."""

import hashlib
import os
import secrets
import sys
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

from plant.site.compiled_sources import compiled_sources
from plant.site.windows_folder import warn_if_in_store_package, windows_folder


def data_folder() -> Path:
    chosen = os.environ.get("CELLWRIGHT_HOME")
    if chosen:
        folder = Path(chosen).expanduser()
    else:
        folder = user_data_path("cellwright", appauthor=False)
        if sys.platform == "win32":
            folder = windows_folder(folder)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # This also follows the redirection of the Microsoft Store's Python.
    folder = folder.resolve()
    if chosen:
        warn_if_in_store_package(folder)
    return folder


def secret_key(folder: Path) -> str:
    """Made on the first start. Commands that start together all get the same one."""
    path = folder / "secret-key"
    with FileLock(folder / "secret-key.lock"):
        if not path.exists() or path.stat().st_size == 0:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text()


def kernel_cache(folder: Path, source_root: Path) -> Path:
    """Where numba keeps the kernels of this version of the source.

    Numba misses a change to what a kernel takes from another file, so each version gets a folder.
    """
    digest = hashlib.sha256()
    for source in compiled_sources(source_root):
        digest.update(source.read_bytes())
    return folder / "compiled" / digest.hexdigest()[:12]
