"""Bytes as text, whichever way they were saved."""

import codecs

from charset_normalizer import from_bytes

from plant.errors import InputError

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
# How much more garbled than the best guess, from 0 to 1, Western Windows may look and still win.
_WESTERN_HEAD_START = 0.02
_NOT_TEXT = "This is not a text file or a spreadsheet. Save it as CSV or xlsx."


class MixedEncoding(InputError):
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


def _legacy_encoding(content: bytes) -> str:
    """Short files give a detector little to go on, so Western Windows wins unless it reads ill."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    matches = from_bytes(b"\n".join(lines[:_SAMPLE_LINES]), cp_isolation=list(CODE_PAGES))
    best = matches.best()
    if best is None:
        return "cp1252"
    for match in matches:
        reads_well = match.chaos <= best.chaos + _WESTERN_HEAD_START
        if reads_well and "cp1252" in match.could_be_from_charset:
            return "cp1252"
    return best.encoding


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


def decode(content: bytes, chosen: str = "") -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    encoding = _evident_encoding(content) or chosen
    guessed = ""
    if not encoding:
        try:
            content.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError as error:
            _refuse_damaged_utf8(content, error.start)
            guessed = _legacy_encoding(content)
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
