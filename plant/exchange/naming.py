"""Name a new plant after the folder, zip or workbook that it came in."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from plant.files.columns import TABLES
from plant.text import clean_text

_CONTAINERS = (".zip", ".xlsx", ".xlsm", ".xls", ".ods")
# What programs call a file or folder that nobody has named, in English and German.
_STOCK_NAMES = """
    and archive book cellwright copy csv data daten desktop document dokumente download excel export
    file final folder import kopie list mappe neuer new of ordner output pasted query report sheet
    tabelle table temp template tmp untitled v workbook
"""
# Other names for our tables.
_TABLE_NAMES = "arbeitsplan center centre employee item maschinen operation route teile"
# "Work centres" and "work orders" are tables, where "Works" is a plant.
_WORD = re.compile(r"(?:work[ _-]?(?=cent|order))?([^\W\d_]+)")
_PIECE = re.compile(r"[^\W_]+|[\W_]+")
_SEPARATORS = " -_.,("


def _words(name: str) -> set[str]:
    return {word.removesuffix("s") for word in _WORD.findall(name.casefold())}


_SAYS_NOTHING = _words(" ".join([_STOCK_NAMES, _TABLE_NAMES, *TABLES]))


def _shared_start(names: Sequence[str]) -> str:
    """'Acme', of 'Acme - parts' and 'Acme - routings'. A single name is its own start."""
    shared = ""
    for pieces in zip(*map(_PIECE.findall, names), strict=False):
        if len(set(pieces)) > 1:
            break
        shared += pieces[0]
    return shared.rstrip(_SEPARATORS)


def plant_name_from(file_names: Sequence[str], folder: str = "") -> str | None:
    """None if the names say only what the files hold, as 'routings.csv' and 'Book1.xlsx' do."""
    paths = [PurePath(name) for name in file_names]
    containers = [path.stem for path in paths if path.suffix.lower() in _CONTAINERS]
    candidates = (folder, _shared_start([path.stem for path in paths]), _shared_start(containers))
    for candidate in map(clean_text, candidates):
        if _words(candidate) - _SAYS_NOTHING:
            return candidate
    return None
