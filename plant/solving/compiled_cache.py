"""Remove damaged files from numba's cache, so that their kernels are compiled again.

Numba compiles what it does not find, but trusts what it does: an emptied file raises an error,
and damaged machine code can abort the process. So each file has to unpickle when it is first
seen, and to keep its checksum from then on.
"""

import json
import logging
import os
import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

logger = logging.getLogger(__name__)
# Numba keeps an index for each kernel, and a file of code for each signature in that index.
_INDEX_SUFFIX = ".nbi"
_CODE_SUFFIX = ".nbc"
_RECORDS_FILE = "checksums.json"

# A file's "inode" and "checksum".
Record = dict[str, int]


def discard_damaged_kernels() -> None:
    """Call it before kernels are loaded, and again after any may have been compiled."""
    cache = os.environ.get("NUMBA_CACHE_DIR")
    if not cache:
        return
    folder = Path(cache)
    earlier = _read_records(folder)
    records = {}
    for path in folder.glob("*/*"):
        if path.suffix not in (_INDEX_SUFFIX, _CODE_SUFFIX):
            continue
        name = path.relative_to(folder).as_posix()
        # Another process may be replacing or removing the same file.
        with suppress(OSError):
            record = _record_if_whole(path, earlier.get(name))
            if record:
                records[name] = record
            else:
                path.unlink()
                logger.warning("%s was damaged. Its kernel will be compiled again.", path)
    if records != earlier:
        _write_records(folder, records)


def _record_if_whole(path: Path, earlier: Record | None) -> Record | None:
    with path.open("rb") as file:
        record = {"inode": os.fstat(file.fileno()).st_ino, "checksum": zlib.crc32(file.read())}
    if record == earlier:
        return record
    # Numba replaces a file by a new one, and never writes into it. But it replaces an index so
    # often that a new one may have been given the inode of the old.
    changed_in_place = isinstance(earlier, dict) and earlier.get("inode") == record["inode"]
    if changed_in_place and path.suffix == _CODE_SUFFIX:
        return None
    return record if _unpickles(path) else None


def _unpickles(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            pickle.load(file)
            if path.suffix == _INDEX_SUFFIX:
                # That was numba's version, and the index itself follows.
                pickle.load(file)
        except Exception:  # A damaged pickle can raise any kind.
            return False
    return True


def _read_records(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / _RECORDS_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _write_records(folder: Path, records: dict[str, Record]) -> None:
    """A failure does no harm: the files then count as new at the next start."""
    partial = folder / f"{_RECORDS_FILE}.{os.getpid()}"
    with suppress(OSError):
        partial.write_text(json.dumps(records))
        partial.replace(folder / _RECORDS_FILE)
