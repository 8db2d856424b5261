"""Files from a disk or a zip, within the limits that an import has."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from plant.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
MEGABYTE = 1024 * 1024
MOST_BYTES = 50 * MEGABYTE
MOST_UNPACKED_BYTES = 400 * MEGABYTE
MOST_ROWS = 1_000_000
MOST_CELLS = 20_000_000
MOST_FILES = 100
ZIP_SIGNATURE = b"PK\x03\x04"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
# What Python raises for a zip that is damaged or has a password.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)
CANNOT_OPEN = "The file cannot be opened. It may be damaged or protected by a password."


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def check_size(sizes: Iterable[int]) -> None:
    if (total := sum(sizes)) > MOST_BYTES:
        raise InputError(
            f"The files hold {total / MEGABYTE:,.1f} MB, and the limit is "
            f"{MOST_BYTES // MEGABYTE} MB. Import them in several goes."
        )


def check_extent(rows: int, cells: int) -> None:
    """`rows` includes a header."""
    if rows > MOST_ROWS + 1:
        raise InputError(f"It has more than {MOST_ROWS:,} rows, which is the limit. Split it.")
    if cells > MOST_CELLS:
        raise InputError(
            f"It spans more than {MOST_CELLS:,} cells, which is the limit. "
            "Delete stray cells far from the table, or split it."
        )


def _is_wanted(name: str) -> bool:
    """A spreadsheet, but not a hidden file, nor the lock that Excel keeps beside an open one."""
    return name.lower().endswith(SUFFIXES) and not name.startswith((".", "~$"))


def files_at(path: Path) -> list[File]:
    """The file at `path`, or the spreadsheets in the folder there."""
    try:
        paths = [path]
        if path.is_dir():
            paths = [child for child in sorted(path.iterdir()) if _is_wanted(child.name)]
        if not paths:
            raise InputError(f"{path} holds no CSV or Excel file.")
        check_size(child.stat().st_size for child in paths)
        return [File(child.name, child.read_bytes()) for child in paths]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from None


@contextmanager
def opened_zip(content: bytes) -> Iterator[zipfile.ZipFile]:
    """Python reads no more of a member than its declared size, so the cap holds if that lies."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = MOST_UNPACKED_BYTES // MEGABYTE
                raise InputError(f"It unpacks to more than {limit} MB, which is the limit.")
            yield archive
    except _DAMAGE:
        raise InputError(CANNOT_OPEN) from None


def unzipped(file: File) -> list[File]:
    """The spreadsheets in a zip. Any other file, a workbook too, comes back as it is."""
    if not file.content.startswith(ZIP_SIGNATURE):
        return [file]
    with opened_zip(file.content) as archive:
        if _WORKBOOK_MEMBERS & set(archive.namelist()):
            return [file]
        members = [
            member
            for member in archive.infolist()
            if _is_wanted(PurePosixPath(member.filename).name)
        ]
        if not 0 < len(members) <= MOST_FILES:
            raise InputError(f"A zip must hold from 1 to {MOST_FILES} CSV or Excel files.")
        return [File(member.filename, archive.read(member)) for member in members]
