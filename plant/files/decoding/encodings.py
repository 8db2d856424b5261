"""Bytes as text, whichever way they were saved."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress

from charset_normalizer import from_bytes

from plant.errors import InputError
from plant.files.decoding.code_pages import likeliest, matching_codes
from plant.text import clean_text, listed

_BY_MARK = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western Windows",
    "cp1250": "Central European Windows",
    "cp1251": "Cyrillic Windows",
    "cp1254": "Turkish Windows",
    "cp850": "Western DOS",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
}
_SAMPLE_BYTES = 4096
_SAMPLE_LINES = 500
_CHARACTERS_SEARCHED_FOR_ACCENT = 2_000_000
_LONGEST_EXAMPLE = 40
# How much more garbled than the best guess, from 0 to 1, Western Windows may look and still win.
_WESTERN_HEAD_START = 0.02
_NOT_TEXT = "This is not a text file or a spreadsheet. Save it as CSV or xlsx."


class UnsureEncoding(InputError):
    """Only the user can say which encoding the file has."""


class MixedEncoding(UnsureEncoding):
    """Most of the file is UTF-8, and some of it is not."""


def _evident_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark or the zeros of UTF-16 give away. Blank if none does."""
    for mark, encoding in _BY_MARK:
        if content.startswith(mark):
            return encoding
    # In UTF-16, Latin letters have a zero in every other byte, and hardly any between.
    sample = content[:_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    many = len(sample) / 4
    few = len(sample) / 20
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    return ""


def first_accented_word(text: str) -> str:
    for word in re.split(r'[\s,;"]', text[:_CHARACTERS_SEARCHED_FOR_ACCENT]):
        if not word.isascii():
            return clean_text(word[:_LONGEST_EXAMPLE])
    return ""


def _detected(sample: bytes) -> str:
    """Short files give a detector little to go on, so Western Windows wins unless it reads ill."""
    matches = from_bytes(sample, cp_isolation=list(CODE_PAGES))
    best = matches.best()
    if best is None:
        return "cp1252"
    for match in matches:
        reads_well = match.chaos <= best.chaos + _WESTERN_HEAD_START
        if reads_well and "cp1252" in match.could_be_from_charset:
            return "cp1252"
    return best.encoding


def _legacy_encoding(content: bytes, codes: Collection[str]) -> str:
    """The plant's codes decide if they can, and otherwise how well the words read."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    readings = {}
    for page in CODE_PAGES:
        with suppress(UnicodeError):
            readings[page] = sample.decode(page)
    matching = matching_codes(readings, codes)
    if len(matching) == 1:
        return matching[0]
    detected = _detected(sample)
    if matching:
        readings = {page: readings[page] for page in matching}
        detected = detected if detected in matching else matching[0]
    pages = likeliest(readings, detected)
    if len(pages) > 1 and b"\0" not in content:
        ways = [
            f"'{first_accented_word(readings[page])}' in {CODE_PAGES[page]} ({page})"
            for page in pages
        ]
        raise UnsureEncoding(
            f"The file does not say how its letters are encoded. It reads {listed(ways, last='or')}. "
            "Choose the encoding, or save it as UTF-8 CSV."
        )
    return pages[0]


def _refuse_damaged_utf8(content: bytes, first_bad: int) -> None:
    """Read as a code page, a UTF-8 file with a few stray bytes would have all its accents garbled."""
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    sound = beyond_ascii - damaged
    if sound >= damaged:
        line = content.count(b"\n", 0, first_bad) + 1
        raise MixedEncoding(
            f"Line {line} is not in the UTF-8 encoding that the rest of the file has. "
            "Retype it, or choose the encoding."
        )


def decode(content: bytes, chosen: str = "", codes: Collection[str] = ()) -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed. `codes` are the plant's."""
    encoding = _evident_encoding(content) or chosen
    guessed = ""
    if not encoding:
        try:
            content.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(content, error.start)
            guessed = _legacy_encoding(content, codes)
            encoding = guessed
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if guessed:
            raise InputError(_NOT_TEXT) from None
        raise InputError(f"The file is not valid {encoding} text. Save it as UTF-8 CSV.") from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding called '{encoding}'.") from None
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    return text, guessed
