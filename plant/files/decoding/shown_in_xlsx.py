"""The errors and padded numbers of an xlsx file. A sheet is parsed only if a search finds any."""

import re
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from plant.files.decoding.shown import Shown, code_pattern
from plant.files.parsing.error_values import FailedFormula

_BYTES_AT_ONCE = 1 << 18
# More than the longest tag that is searched for.
_OVERLAP = 1000


@cache
def column_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _sheet_members(archive: ZipFile) -> dict[str, str]:
    """Where in the zip each sheet is, by its name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = targets[link]
        members[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def _code_patterns(archive: ZipFile) -> dict[str, str]:
    """The patterns of the styles that pad numbers, by the style's number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    by_format = {
        entry.get("numFmtId"): code_pattern(entry.get("formatCode", ""))
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(number): pattern
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (pattern := by_format.get(style.get("numFmtId")))
    }


def pieces_of(archive: ZipFile, member: str) -> Iterator[bytes]:
    """Overlapping pieces to search in, so that a large sheet takes no memory."""
    piece = b""
    with archive.open(member) as stream:
        while more := stream.read(_BYTES_AT_ONCE):
            piece = piece[-_OVERLAP:] + more
            yield piece


def member_holds(archive: ZipFile, member: str, searches: list[re.Pattern[bytes]]) -> bool:
    return any(search.search(piece) for piece in pieces_of(archive, member) for search in searches)


class _SheetReader:
    """Rows and cells may leave out their address, and then follow the one before."""

    def __init__(self, patterns: dict[str, str]) -> None:
        self.patterns = patterns
        self.shown = Shown()
        self.row = -1
        self.column = -1
        self.is_error = False
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "c":
            self._start_cell(attributes)
        elif name == "row":
            self.row = int(attributes.get("r", self.row + 2)) - 1
            self.column = -1
        elif name == "v" and self.is_error:
            self.parser.CharacterDataHandler = self._name_error
            self.parser.EndElementHandler = self._end_error

    def _start_cell(self, attributes: dict[str, str]) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        self.column = column_number(letters) - 1 if letters else self.column + 1
        self.is_error = attributes.get("t") == "e"
        if pattern := self.patterns.get(attributes.get("s", "0")):
            self.shown.formats[self.row, self.column] = pattern

    def _name_error(self, text: str) -> None:
        self.shown.texts[self.row, self.column] = FailedFormula(text.strip())

    def _end_error(self, _: str) -> None:
        self.parser.CharacterDataHandler = None
        self.parser.EndElementHandler = None


def shown_in_xlsx(archive: ZipFile) -> dict[str, Shown]:
    patterns = _code_patterns(archive)
    searches = [re.compile(rb"""t=["']e["']""")]
    if patterns:
        searches.append(re.compile(f"""s=["'](?:{"|".join(patterns)})["']""".encode()))
    shown = {}
    for name, member in _sheet_members(archive).items():
        if member in archive.namelist() and member_holds(archive, member, searches):
            reader = _SheetReader(patterns)
            with archive.open(member) as stream:
                reader.parser.ParseFile(stream)
            shown[name] = reader.shown
    return shown
