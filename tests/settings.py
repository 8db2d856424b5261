import atexit
import os
import shutil
import tempfile
from pathlib import Path

from plant.site.folder import kernel_cache

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(tempfile.mkdtemp(prefix="cellwright-tests-"))
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
os.environ["CELLWRIGHT_HOME"] = str(HOME)
os.environ["NUMBA_CACHE_DIR"] = str(kernel_cache(ROOT / ".numba_cache", ROOT))
# The tests start dozens of processes, and each would spend a second compiling the same source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

from plant.site.settings import *  # noqa: E402, F403
from plant.site.settings import DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that tests with threads meet the locking that the product meets.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
