"""Name the cause of a failed installation, from what pip or venv printed."""

import re
from pathlib import Path

from launcher import pythons
from launcher.pythons import Python

_LINES_QUOTED = 6
USE_A_PACK = (
    "To install with no network, run `run.py pack` on a connected computer, "
    "and copy the folder `wheels` that it makes to beside run.py here."
)
_OF_THE_DISK = {
    r"No space left|Errno 28\]|WinError 112\]|Disk quota exceeded": (
        "The disk is full. Cellwright needs about 1.2 GB free while it installs, "
        "here and in the folder for temporary files."
    ),
    r"Long Path support|WinError 206\]|File name too long": (
        "A file's path is too long; Windows allows 260 characters. "
        "Move Cellwright's folder to a short path, such as C:\\Cellwright."
    ),
    r"WinError 32\]": (
        "A file is in use. Stop any Cellwright that is running from this folder, and start again."
    ),
    r"Permission denied|WinError 5\]|Read-only file system": (
        "A file cannot be written. Stop any Cellwright that is running from this folder. "
        "If none is, move the folder to one that you may write to."
    ),
}
# In this order, since pip ends each of these by saying that it found no such version.
_OF_THE_NETWORK = {
    r"CERTIFICATE_VERIFY_FAILED|problem confirming the ssl certificate": (
        "The package index's certificate is not trusted, as happens behind a company's proxy. "
        "Ask your IT department for its certificate, and set PIP_CERT to that file."
    ),
    r"ProxyError": (
        "The proxy cannot be reached, or refused. Check HTTPS_PROXY and pip's own setting."
    ),
    r"NewConnectionError|NameResolutionError|ConnectTimeoutError|Read timed out|ConnectionResetError"
    r"|IncompleteRead|incomplete-download": (
        "The package index cannot be reached. Connect to the network, "
        "or set HTTPS_PROXY if you need a proxy."
    ),
}


def _first_match(causes: dict[str, str], output: str) -> str | None:
    return next((cause for sign, cause in causes.items() if re.search(sign, output)), None)


def last_lines(output: str) -> str:
    return "\n".join(f"  {line}" for line in output.strip().splitlines()[-_LINES_QUOTED:])


def of_pip(output: str, way_round: str = "") -> str | None:
    """None if the cause is not one that we know. `way_round` is added if it lies with the index."""
    if cause := _first_match(_OF_THE_DISK, output):
        return cause
    not_found = re.search(r"No matching distribution found for (\S+)", output)
    # If pip lists other versions, it reached an index, whatever it had to retry on the way.
    reached_an_index = re.search(r"\(from versions: \d", output)
    if not reached_an_index and (cause := _first_match(_OF_THE_NETWORK, output)):
        return f"{cause}\n{way_round}".strip()
    if not_found:
        return (
            f"pip found no wheel of {not_found[1]} for this Python and system. "
            "If `pip config list` shows a mirror, or no-index, that source lacks it."
            f"\n{way_round}"
        ).strip()
    return None


def of_making(output: str, folder: Path, base: Python) -> str:
    cause = _first_match(_OF_THE_DISK, output)
    if re.search(r"ensurepip is not|No module named '?(venv|ensurepip)", output):
        package = f"python{pythons.short_version(base)}-venv"
        cause = f"This Python lacks its venv module. On Debian or Ubuntu, install {package}."
    return f"Python could not make an environment in {folder}.\n{cause or last_lines(output)}"


def of_writing(error: OSError, folder: Path) -> str:
    return f"{folder} cannot be set up: {error}\n{_first_match(_OF_THE_DISK, str(error)) or ''}"
