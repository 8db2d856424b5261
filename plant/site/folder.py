"""The data folder and what Cellwright generates in it."""

import hashlib
import os
import secrets
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    chosen = os.environ.get("CELLWRIGHT_HOME")
    folder = Path(chosen).expanduser() if chosen else user_data_path("cellwright", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists() or not path.stat().st_size:
        path.touch(mode=0o600)
        path.write_text(secrets.token_urlsafe(50))
    return path.read_text()


def kernel_cache(folder: Path, source_root: Path) -> Path:
    """Numba misses a change to a kernel in another file, so each version gets its own folder."""
    digest = hashlib.sha256()
    for source in sorted(
        path
        for app in ("cells", "scheduling")
        for path in source_root.glob(f"{app}/*/kernels/*.py")
    ):
        digest.update(source.read_bytes())
    return folder / "compiled" / digest.hexdigest()[:12]
